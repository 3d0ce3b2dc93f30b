// The requests of $validate-code and $expand, and what their answers mean.
import { createHash } from 'node:crypto';
import type { Resource } from '../../../engine/definitions/resources';
import type { CodeQuestion, Concept, SearchResult } from '../../../engine/terminology/concepts';
import { implicitValueSet } from '../../../engine/terminology/implicit-value-sets';
import { objectsOf, textOf, type ConceptSet, type ValueSetResource } from '../../../engine/terminology/resources';
import { isObject } from '../../../engine/definitions/json-kinds';
import { objectsIn } from '../slim';

export type Parameter = { readonly name: string } & Readonly<Record<string, unknown>>;

export interface Operation {
  readonly path: string;
  readonly parameters: readonly Parameter[];
}

/** A value set as a request names it, and a key that changes with its definition. */
export interface NamedValueSet {
  readonly key: string;
  readonly parameters: readonly Parameter[];
}

export interface Verdict {
  /** Undefined where the server cannot tell. */
  readonly result?: boolean;
  /** The server's own display of the code. */
  readonly display?: string;
}

const given = (name: string, type: string, value: unknown): Parameter[] =>
  value === undefined ? [] : [{ name, [`value${type}`]: value }];

/** Only what decides membership: no narrative, description, display or extension. */
function definitionOf({ id, url, version, compose }: ValueSetResource): ValueSetResource {
  const some = <Item>(items: Item[]): Item[] | undefined => (items.length > 0 ? items : undefined);
  const part = (set: ConceptSet): ConceptSet => ({
    system: set.system,
    version: set.version,
    concept: some(objectsOf(set.concept).map(({ code }) => ({ code }))),
    filter: some(objectsOf(set.filter).map(({ property, op, value }) => ({ property, op, value }))),
    valueSet: set.valueSet,
  });
  const [include, exclude] = [compose?.include, compose?.exclude].map((sets) => some(objectsOf(sets).map(part)));
  const rules = { inactive: compose?.inactive, include, exclude };
  return { resourceType: 'ValueSet', id, url, version, status: 'active', compose: rules };
}

/** A server knows the value sets that a code system's rules define. Any other may be unknown to it. */
const needsDefinition = ({ url, compose }: ValueSetResource): boolean =>
  compose !== undefined && !(typeof url === 'string' && implicitValueSet(url));

export function nameValueSet(valueSet: ValueSetResource, imports: readonly Resource[]): NamedValueSet {
  let parameters = [...given('url', 'Uri', valueSet.url), ...given('valueSetVersion', 'String', valueSet.version)];
  if (needsDefinition(valueSet)) {
    const imported = imports.filter(needsDefinition).map(definitionOf);
    const own = definitionOf(valueSet);
    const references = new Set(
      [own, ...imported].flatMap(({ compose }) =>
        [...(compose?.include ?? []), ...(compose?.exclude ?? [])].flatMap((set) => set.valueSet ?? []),
      ),
    );
    const contained = imported.filter(({ id }) => references.has(`#${id}`));
    parameters = [
      { name: 'valueSet', resource: { ...own, ...(contained.length > 0 && { contained }) } },
      ...imported.filter(({ url }) => url).map((resource) => ({ name: 'tx-resource', resource })),
    ];
  }
  return { key: createHash('sha256').update(JSON.stringify(parameters)).digest('base64'), parameters };
}

export function validateCode(
  { system, code, version }: CodeQuestion,
  valueSet?: NamedValueSet,
  display?: string,
): Operation {
  const coded = [...given('code', 'Code', code), ...given('display', 'String', display)];
  if (!valueSet) {
    const parameters = [...given('url', 'Uri', system), ...given('version', 'String', version), ...coded];
    return { path: 'CodeSystem/$validate-code', parameters };
  }
  const origin = system === undefined ? given('inferSystem', 'Boolean', true) : given('system', 'Uri', system);
  const parameters = [...valueSet.parameters, ...origin, ...given('systemVersion', 'String', version), ...coded];
  return { path: 'ValueSet/$validate-code', parameters };
}

export function expansionOf(valueSet: NamedValueSet, filter: string, count: number): Operation {
  const limits = [...given('count', 'Integer', count), ...given('activeOnly', 'Boolean', true)];
  const parameters = [...valueSet.parameters, ...given('filter', 'String', filter || undefined), ...limits];
  return { path: 'ValueSet/$expand', parameters };
}

const IGNORANT_ISSUE = /^(not-found|not-supported|too-costly|exception|vs-invalid|cannot-infer)$/;
/** For servers that say it in words alone. */
const IGNORANT_MESSAGE =
  /(unknown|unsupported|find|resolve|locate)( the| a)? (code ?system|value ?set|system)|(?<!(in|from|of) (the )?)(code ?system|value ?set)( \S+){0,4} (is unknown|is not known|is not supported|could not be (found|resolved)|(was )?not found)|unable to (expand|validate|provide|check)|(cannot|can't) be validated/i;

/** Whether an OperationOutcome says that the server lacks what it would need. */
export function admitsIgnorance(outcome: unknown): boolean {
  return objectsIn(isObject(outcome) ? outcome.issue : undefined).some(({ severity, code, details, diagnostics }) => {
    const concept = isObject(details) ? details : {};
    const codes = [code, ...objectsIn(concept.coding).map((coding) => coding.code)];
    if (severity === 'information') return false;
    if (codes.some((each) => IGNORANT_ISSUE.test(String(each)))) return true;
    return [concept.text, diagnostics].some((text) => saysUnknown(text));
  });
}

function saysUnknown(text: unknown): boolean {
  return typeof text === 'string' && IGNORANT_MESSAGE.test(text.slice(0, 2000));
}

/** Undefined where this is not an answer of $validate-code. */
export function readVerdict(answer: Record<string, unknown>): Verdict | undefined {
  const named = (name: string): Record<string, unknown> | undefined =>
    objectsIn(answer.parameter).find((parameter) => parameter.name === name);
  const result = named('result')?.valueBoolean;
  if (answer.resourceType !== 'Parameters' || typeof result !== 'boolean') return undefined;
  // A server also says "false" of a code whose system it does not have, which is no fault of the code.
  const isIgnorant =
    named('x-unknown-system') !== undefined ||
    named('x-caused-by-unknown-system') !== undefined ||
    admitsIgnorance(named('issues')?.resource) ||
    saysUnknown(named('message')?.valueString);
  return !result && isIgnorant ? {} : { result, display: textOf(named('display')?.valueString) };
}

/** Undefined where this is not an answer of $expand. */
export function readExpansion(answer: Record<string, unknown>, count: number): SearchResult | undefined {
  const { expansion } = answer;
  if (answer.resourceType !== 'ValueSet' || !isObject(expansion)) return undefined;
  const concepts: Concept[] = [];
  const items = objectsIn(expansion.contains);
  for (const item of items) {
    for (const child of objectsIn(item.contains)) items.push(child);
    const [system, code, display] = [item.system, item.code, item.display].map(textOf);
    if (!system || !code || item.abstract === true) continue;
    concepts.push({ system, code, display, designations: [], isInactive: item.inactive === true, isAbstract: false });
  }
  const isCut = typeof expansion.total === 'number' ? expansion.total > items.length : items.length >= count;
  return { concepts: concepts.slice(0, count), isIncomplete: isCut || concepts.length > count };
}
