import { lenientSeverity } from '../../definitions/leniencies';
import type { FhirNode } from '../../model/fhir-node';
import { quote } from '../../util/text';
import type { CheckContext } from '../context';
import { isAbsoluteUrl } from '../references/resolver';
import { withArticle } from '../wording';
import { checkCodeExists, reportInvalid, sound, type SystemName, type Written } from './invalid-definition';

const STANDARD = 'http://hl7.org/fhir/concept-properties#';

/** The types of the properties that the specification defines. */
export const STANDARD_PROPERTIES: ReadonlyMap<string, string> = new Map([
  ['status', 'code'],
  ['inactive', 'boolean'],
  ['effectiveDate', 'dateTime'],
  ['deprecationDate', 'dateTime'],
  ['retirementDate', 'dateTime'],
  ['notSelectable', 'boolean'],
  ['parent', 'code'],
  ['child', 'code'],
  ['partOf', 'code'],
  ['synonym', 'code'],
  ['comment', 'string'],
  ['itemWeight', 'decimal'],
]);

const LEADS_TO_CONCEPT = new Set(['parent', 'child', 'partOf', 'synonym'].map((name) => STANDARD + name));

export function checkProperties(
  system: FhirNode,
  concepts: readonly FhirNode[],
  supplemented: SystemName | undefined,
  context: CheckContext,
): void {
  const declared = checkDeclarations(system, context);
  let codes: ReadonlySet<string | undefined> | undefined;
  const undeclared = new Set<string>();
  for (const property of concepts
    .filter((concept) => concept.child('property'))
    .flatMap((concept) => concept.all('property'))) {
    const [code, value] = [sound(property, 'code', context), property.child('value')];
    if (!code || !value || value.isMalformed) continue;
    const declaration = declared.get(code.value);
    const type = declaration && sound(declaration, 'type', context)?.value;
    if (!declaration && !undeclared.has(code.value)) {
      undeclared.add(code.value);
      reportInvalid(code, `The code system declares no property ${quote(code.value)}.`, context, {
        severity: 'warning',
      });
    } else if (type && type !== value.type.name) {
      const message = `The property ${quote(code.value)} is declared as ${withArticle(type)}, not as ${withArticle(value.type.name)}.`;
      const isSameText = value.type.name === 'string' && (type === 'code' || type === 'dateTime');
      reportInvalid(value, message, context, { severity: lenientSeverity('property-as-string', isSameText) });
    } else if (value.value !== undefined && type && LEADS_TO_CONCEPT.has(declaration.text('uri') ?? '')) {
      if (supplemented) checkCodeExists(value, value.value, supplemented, context);
      else if (!(codes ??= new Set(concepts.map((concept) => concept.text('code')))).has(value.value))
        reportInvalid(value, `This code system has no concept ${quote(value.value)}.`, context);
    }
  }
}

/** The declarations by their code. */
function checkDeclarations(system: FhirNode, context: CheckContext): Map<string, FhirNode> {
  const declared = new Map<string, FhirNode>();
  const uris = new Set<string>();
  for (const property of system.all('property')) {
    const [code, uri] = [sound(property, 'code', context), sound(property, 'uri', context)];
    if (!code) continue;
    if (declared.has(code.value))
      reportInvalid(code, `Another property has the code ${quote(code.value)} already.`, context);
    else declared.set(code.value, property);
    if (!uri) continue;
    if (!isAbsoluteUrl(uri.value)) reportInvalid(uri, "A property's URI must be absolute.", context);
    else if (uris.has(uri.value)) reportInvalid(uri, 'Another property has this URI already.', context);
    else if (uri.value.startsWith(STANDARD)) checkStandard(property, code, uri.value.slice(STANDARD.length), context);
    uris.add(uri.value);
  }
  return declared;
}

function checkStandard(property: FhirNode, code: Written, name: string, context: CheckContext): void {
  const wanted = STANDARD_PROPERTIES.get(name);
  const type = sound(property, 'type', context);
  if (!wanted) return;
  if (code.value !== name && STANDARD_PROPERTIES.has(code.value)) {
    const message = `The URI is that of the standard property ${quote(name)}, and the code that of another.`;
    reportInvalid(code, message, context, { suggestions: [name], identity: 'uri' });
  } else if (type && type.value !== wanted) {
    const message = `The standard property ${quote(name)} is not ${withArticle(type.value)}.`;
    reportInvalid(type, message, context, { suggestions: [wanted] });
  }
}
