// Some properties of an ElementDefinition make sense only for certain types, or must name a certain kind of thing.
import type { ElementRule } from '../../definitions/element-rule';
import { CORE_DEFINITIONS } from '../../definitions/resources';
import { compileFhirPath, FhirPathError } from '../../fhirpath/compile';
import type { FhirNode } from '../../model/fhir-node';
import { listOf, quote } from '../../util/text';
import type { CheckContext } from '../context';
import { reportInvalid, sound } from './invalid-definition';

const ORDERED = /^(?:integer|integer64|decimal|date|dateTime|instant|time|Quantity|Money)$/;
const WRITTEN = /^(?:string|uri|integer|integer64|decimal|date|dateTime|instant|time)$/;

/** The types that each limit can apply to, with those derived from them. Some limits are extensions. */
const LIMITED_TYPES: Readonly<Record<string, RegExp>> = {
  minValue: ORDERED,
  maxValue: ORDERED,
  maxLength: WRITTEN,
  minLength: WRITTEN,
  maxSize: /^(?:base64Binary|Attachment)$/,
  maxDecimalPlaces: /^(?:decimal|dateTime|instant|time|Quantity|Money)$/,
};

/** `inherited` is the base's element, where that is known. */
export function checkElementProperties(
  element: FhirNode,
  inherited: ElementRule | undefined,
  context: CheckContext,
): void {
  checkLimits(element, inherited, context);
  for (const constraint of element.all('constraint')) checkExpression(constraint.child('expression'), context);
  checkSlicing(element, context);
  const binding = element.child('binding');
  const valueSet = binding && sound(binding, 'valueSet', context);
  const { definitions } = context;
  if (valueSet && !definitions.find(valueSet.value, 'ValueSet') && definitions.find(valueSet.value, 'CodeSystem')) {
    reportInvalid(valueSet, 'This is a code system, and a binding names a value set.', context);
  }
}

export function checkExpression(expression: FhirNode | undefined, context: CheckContext): void {
  if (expression?.value === undefined || context.hasError(expression)) return;
  try {
    compileFhirPath(expression.value);
  } catch (error) {
    if (!(error instanceof FhirPathError)) throw error;
    reportInvalid(expression, `This is not FHIRPath (${error.message}).`, context);
  }
}

function checkLimits(element: FhirNode, inherited: ElementRule | undefined, context: CheckContext): void {
  const written = element.all('type').flatMap((type) => type.text('code') ?? []);
  const codes = written.length > 0 ? written : (inherited?.types.map(({ code }) => code) ?? []);
  if (codes.length === 0) return;
  for (const [name, types] of Object.entries(LIMITED_TYPES)) {
    const limit = element.child(name) ?? element.extensions(CORE_DEFINITIONS + name)[0];
    const fits = (code: string): boolean =>
      context.definitions.type(code)?.lineage.some((one) => types.test(one)) ?? true;
    if (!limit || codes.some(fits)) continue;
    // HL7's validator objects only where the element states its types.
    const severity = written.length > 0 ? undefined : 'warning';
    reportInvalid(limit, `${name} has no effect on the type ${listOf(codes, 'or', 6)}.`, context, { severity });
  }
}

function checkSlicing(element: FhirNode, context: CheckContext): void {
  const slicing = element.child('slicing');
  if (!slicing) return;
  for (const discriminator of slicing.all('discriminator')) checkExpression(discriminator.child('path'), context);
  // It is the specification's cardinality that counts: a profile may slice what its base has narrowed to one.
  const path = element.text('path') ?? '';
  const core = context.definitions.type(path.split('.', 1)[0] ?? '')?.profile.rule(path);
  if (core?.parent && core.max === 1 && !core.isChoice) {
    reportInvalid(slicing, `${quote(path)} neither repeats nor is a choice, so it cannot be sliced.`, context);
  }
}
