import type { Definitions } from '../definitions/definitions';
import { withDefinitions } from './with-definitions';
import type { ParsedDocument } from './tree';
import { readResource, type FormFault, type FormFaultKind } from '../model/read-resource';
import { quote } from '../util/text';
import { jsonKeyMark } from '../validation/marks';
import { ConversionError } from './conversion-error';
import { writeJson } from './json/write';
import { writeTurtle } from './turtle/write';
import { writeXml } from './xml/write';

export const FORMATS = ['json', 'xml', 'turtle'] as const;
export type Format = (typeof FORMATS)[number];

const OBSTACLES: Readonly<Record<FormFaultKind, string>> = {
  'unknown-property': 'is not an element here',
  'duplicate-key': 'is given twice',
  'needs-array': 'must be an array',
  'needs-single': 'must not be an array',
  'wrong-json-type': 'has the wrong kind of value',
  null: 'is null',
  empty: 'is empty',
  misaligned: 'does not line up with its values',
  'no-resource-type': 'is not a resource',
  'unknown-resource-type': 'is not a resource type',
};

/** The resource need not be valid. Throws a `ConversionError` where some of it would be lost. */
export function convert(source: ParsedDocument, { definitions }: { definitions: Definitions }, to: Format): string {
  const document = withDefinitions(source, definitions);
  const [syntax] = document.faults;
  if (syntax) throw new ConversionError(syntax.message, syntax.start);
  if (!document.root) throw new ConversionError('The document is empty.', 0);
  const { root, faults } = readResource(document.root, definitions);
  const [fault] = faults;
  if (fault) throw new ConversionError(describe(fault, definitions), jsonKeyMark(fault.json).start);
  if (!root) throw new ConversionError('The document is not a resource.', 0);
  if (to === 'json') return writeJson(document.root);
  return to === 'xml' ? writeXml(root) : writeTurtle(root, definitions.fhirVersion);
}

function describe({ kind, json }: FormFault, { fhirVersion }: Definitions): string {
  const name = kind === 'unknown-resource-type' ? json.text : (json.key ?? json.parent?.key);
  const version = kind.startsWith('unknown') ? ` in FHIR ${fhirVersion}` : '';
  return `${name === undefined ? 'The document' : quote(name)} ${OBSTACLES[kind]}${version}.`;
}
