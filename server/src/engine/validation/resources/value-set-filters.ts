import { splitCanonical } from '../../definitions/canonical';
import { CORE_DEFINITIONS } from '../../definitions/resources';
import { partsOf, type Expression } from '../../fhirpath/ast';
import { compileFhirPath } from '../../fhirpath/compile';
import type { FhirNode } from '../../model/fhir-node';
import { objectsOf, type CodeSystemResource } from '../../terminology/resources';
import { messageOf, nearestWords, quote } from '../../util/text';
import type { CheckContext } from '../context';
import { withArticle } from '../wording';
import { STANDARD_PROPERTIES } from './concept-properties';
import { checkCodeExists, reportInvalid, sound, type SystemName } from './invalid-definition';

const PARAMETER = 'http://hl7.org/fhir/tools/StructureDefinition/valueset-parameter';
const COMPARATOR = /^(eq|ne|gt|lt|ge|le|sa|eb|ap)/;
const FORMATS: ReadonlyMap<string, RegExp> = new Map([
  ['boolean', /^(true|false)$/],
  ['integer', /^[+-]?\d+$/],
  ['decimal', /^[+-]?\d+(\.\d+)?([eE][+-]?\d+)?$/],
  ['dateTime', /^\d{4}(-\d\d(-\d\d(T\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?)?)?)?$/],
]);

export function checkFilter(filter: FhirNode, system: SystemName, context: CheckContext): void {
  const [property, op, value] = [filter.text('property'), filter.text('op'), filter.child('value')];
  if (property === undefined || !op || !value || context.hasError(filter)) return;
  if (value.value === undefined) return checkExpression(value, context);
  if (op === 'regex') {
    if (property === 'concept') reportInvalid(value, 'A regex filter applies to "code", not to "concept".', context);
    return;
  }
  const type = op === 'exists' ? 'boolean' : typeOf(property, system, context);
  for (const text of op === 'in' || op === 'not-in' ? value.value.split(',') : [value.value]) {
    if (type === 'concept') checkCodeExists(value, text.trim(), system, context);
    else if (type === 'Coding') checkCoding(value, text, context);
    else if (type && FORMATS.get(type)?.test(type === 'boolean' ? text : text.replace(COMPARATOR, '')) === false) {
      reportInvalid(value, `This filter takes ${withArticle(type)}, and ${quote(text)} is not one.`, context, {
        identity: text,
      });
    }
  }
}

function typeOf(property: string, { url, version }: SystemName, context: CheckContext): string | undefined {
  const found = context.definitions.find<CodeSystemResource>(version ? `${url}|${version}` : url, 'CodeSystem');
  const declared = objectsOf<{ code?: string; type?: string }>(found?.resource.property).find(
    ({ code }) => code === property,
  );
  if (declared) return declared.type;
  if (property === 'concept') return 'concept';
  return STANDARD_PROPERTIES.get(property) === 'boolean' ? 'boolean' : undefined;
}

function checkCoding(value: FhirNode, text: string, context: CheckContext): void {
  const hash = text.indexOf('#');
  if (hash > 0) checkCodeExists(value, text.slice(hash + 1), splitCanonical(text.slice(0, hash)), context);
  else reportInvalid(value, 'The property is a Coding, so the value is written as system#code.', context);
}

function variablesIn(expression: Expression): string[] {
  return expression.kind === 'variable' ? [expression.name] : partsOf(expression).flatMap(variablesIn);
}

/** A value that is computed from the value set's parameters. */
function checkExpression(value: FhirNode, context: CheckContext): void {
  const computed = value.extensions(`${CORE_DEFINITIONS}cqf-expression`)[0]?.child('value');
  const expression = computed?.text('language') === 'text/fhirpath' && sound(computed, 'expression', context);
  if (!expression) return;
  const finding = { path: value.parent?.path };
  let used: string[];
  try {
    // A parameter's name may have hyphens, which FHIRPath would read as minus signs.
    used = variablesIn(compileFhirPath(expression.value.replace(/%(\w+(-\w+)+)/g, '%`$1`')).ast);
  } catch (error) {
    return reportInvalid(expression, `The expression cannot be read (${messageOf(error)}).`, context, finding);
  }
  const declared = value.resource
    .extensions(PARAMETER)
    .flatMap((parameter) => parameter.extensions('name')[0]?.text('value') ?? []);
  for (const name of used.filter((variable) => !declared.includes(variable))) {
    const suggestions = nearestWords(name, declared).map((meant) => expression.value.replace(`%${name}`, `%${meant}`));
    reportInvalid(expression, `The value set declares no parameter ${quote(name)}.`, context, {
      ...finding,
      suggestions,
      identity: name,
    });
  }
}
