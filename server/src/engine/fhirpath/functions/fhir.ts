import { isAccepted } from '../../definitions/leniencies';
import { FhirNode } from '../../model/fhir-node';
import { FhirPathError } from '../error';
import type { FhirPathHost } from '../host';
import { only, onlyText, valueOf, type Item, type Items } from '../items';
import type { Scope } from '../scope';
import { listing, scalar, volatile, type FunctionDefinition, type FunctionTable } from './definition';

const htmlChecks = volatile(
  scalar(0, 0, (input, _first, _second, { environment }) => {
    const item = only(input);
    return item instanceof FhirNode ? environment.host.htmlChecks(item) : undefined;
  }),
);

const isCoded = (item: Item | undefined): item is FhirNode =>
  item instanceof FhirNode && (item.type.name === 'Coding' || item.type.name === 'CodeableConcept');

function subsumption(
  ask: (host: FhirPathHost, own: FhirNode, given: FhirNode) => boolean | undefined,
): FunctionDefinition {
  return volatile(
    scalar(1, 1, (input, others, _second, { environment }) => {
      const [own] = input;
      if (input.length !== 1 || others.length === 0) return undefined;
      if (!isCoded(own) || !others.every(isCoded)) {
        throw new FhirPathError('subsumes() and subsumedBy() compare Codings or CodeableConcepts');
      }
      const answers = others.map((given) => ask(environment.host, own, given));
      return answers.includes(true) || (answers.includes(undefined) ? undefined : false);
    }),
  );
}

export const FHIR_FUNCTIONS: FunctionTable = {
  extension: listing(1, 1, (input, url) => extensionsOf(input, onlyText(url))),
  hasExtension: scalar(1, 1, (input, url) => extensionsOf(input, onlyText(url)).length > 0),
  hasValue: scalar(0, 0, hasValue),
  getValue: scalar(0, 0, (input) => (hasValue(input) && input[0] !== undefined ? valueOf(input[0]) : undefined)),
  resolve: volatile(
    listing(0, 0, (input, _first, _second, scope) => input.flatMap((item) => targetOf(item, scope) ?? [])),
  ),
  memberOf: volatile(
    listing(1, 1, (input, valueSetItems, _second, { environment }) => {
      const valueSet = onlyText(valueSetItems);
      if (valueSet === undefined) return [];
      if (!isAccepted('member-of-many')) only(input);
      return input.flatMap(
        (item) => environment.host.memberOf(item instanceof FhirNode ? item : item.toString(), valueSet) ?? [],
      );
    }),
  ),
  conformsTo: volatile(
    scalar(1, 1, (input, profileItems, _second, { environment }) => {
      const [item, profile] = [only(input), onlyText(profileItems)];
      return item instanceof FhirNode && profile !== undefined ? environment.host.conformsTo(item, profile) : undefined;
    }),
  ),
  subsumes: subsumption((host, own, given) => host.subsumes(own, given)),
  subsumedBy: subsumption((host, own, given) => host.subsumes(given, own)),
  htmlChecks,
  htmlchecks: htmlChecks,
};

export function hasValue(input: Items): boolean {
  const item = input[0];
  return input.length === 1 && (!(item instanceof FhirNode) || item.value !== undefined);
}

function extensionsOf(input: Items, url: string | undefined): Items {
  return url === undefined ? [] : input.flatMap((item) => (item instanceof FhirNode ? item.extensions(url) : []));
}

function targetOf(item: Item, { environment, contextNode }: Scope): FhirNode | undefined {
  if (!(item instanceof FhirNode)) {
    return typeof item === 'string' && contextNode ? environment.host.resolve(item, contextNode) : undefined;
  }
  const holder = item.type.name === 'CodeableReference' ? item.child('reference') : item;
  const reference = holder?.value ?? holder?.text('reference');
  return holder && reference !== undefined ? environment.host.resolve(reference, holder) : undefined;
}
