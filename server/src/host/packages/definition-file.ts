import { getNodeValue, parseTree, type ParseError } from 'jsonc-parser';
import { formatOf, guessResourceType, mayBeFhir, parseAs } from '../../engine/document';
import type { Resource } from '../../engine/definitions/resources';
import { decodeText } from '../text-encoding';
import { LIMITS } from '../../engine/syntax/limits';
import { messageOf } from '../../engine/util/text';
import { isObject } from '../../engine/definitions/json-kinds';
import { mayFixDecimals, noteWrittenDecimals } from '../../engine/definitions/written-decimals';
import { objectsIn } from './slim';
import { breakingFault } from '../../engine/syntax/tree-queries';
import { valueOfXml, type Specifications } from './xml-definition';

type Warn = (message: string) => void;

export const DEFINITION_FILE = /\.(jsonc?|xml)$/i;

export const DEFINITION_TYPES =
  'StructureDefinition|ValueSet|CodeSystem|ConceptMap|Questionnaire|Measure|ImplementationGuide';
export const DEFINITION_TYPE = new RegExp(`^(${DEFINITION_TYPES})$`);

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}

/** JSON as people save it: comments and trailing commas pass. */
export function parseLenientJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    const errors: ParseError[] = [];
    const root = parseTree(text, errors, { allowTrailingComma: true });
    if (root && errors.length === 0) return getNodeValue(root);
    throw new Error(`it is not valid JSON (line ${lineAt(text, errors[0]?.offset ?? 0)})`, { cause });
  }
}

/** The one place where a file's text becomes a value, whatever its format. */
function parseByFormat(text: string, specifications: Specifications | undefined): unknown {
  if (!specifications || formatOf(text) !== 'xml') {
    const value = parseLenientJson(text);
    if (isDeeperThan(LIMITS.depth, value)) throw new Error(`it is nested more than ${LIMITS.depth} levels deep`);
    if (mayFixDecimals(text)) noteWrittenDecimals(value, parseAs(text, 'json').root);
    return value;
  }
  if (!mayBeFhir(text, 'xml')) return undefined;
  const untyped = parseAs(text, 'xml');
  const fault = breakingFault(untyped);
  if (!fault) return valueOfXml(untyped, specifications);
  throw new Error(`its XML cannot be read (line ${lineAt(text, fault.start)}: ${fault.message})`);
}

function isDeeperThan(levels: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (levels === 0) return true;
  for (const key in value) if (isDeeperThan(levels - 1, (value as Record<string, unknown>)[key])) return true;
  return false;
}

function isResource(value: unknown): value is Resource {
  return isObject(value) && typeof value.resourceType === 'string';
}

/** The resource in a file that was named by itself. Throws the reason where there is none. */
export function readResourceFile(name: string, bytes: Buffer, warn: Warn, specifications: Specifications): Resource {
  const { text, fault } = decodeText(bytes);
  const value = parseByFormat(text, specifications);
  if (!isResource(value)) throw new Error('it is not a FHIR resource');
  if (fault) warn(`${name}:${lineAt(text, fault.offset)}: ${fault.message}`);
  return value;
}

/** The resource in one of many files. A broken file is only worth a warning if it sets out to be a definition. */
export function scanResourceFile(
  name: string,
  bytes: Buffer,
  warn: Warn,
  specifications?: Specifications,
): Resource | undefined {
  const { text, fault } = decodeText(bytes);
  try {
    const value = parseByFormat(text, specifications);
    if (!isResource(value)) return undefined;
    if (fault && definitionsIn(value).length > 0) warn(`${name}:${lineAt(text, fault.offset)}: ${fault.message}`);
    return value;
  } catch (error) {
    if (DEFINITION_TYPE.test(guessResourceType(text) ?? '')) warn(`${name} was skipped: ${messageOf(error)}.`);
    return undefined;
  }
}

/** What a loose file offers: its resource, or a Bundle's entries, where they have a canonical URL. */
export function definitionsIn(resource: Resource | undefined): Resource[] {
  if (!resource) return [];
  const offered: unknown[] =
    resource.resourceType === 'Bundle' ? objectsIn(resource.entry).map((entry) => entry.resource) : [resource];
  return offered.filter(isResource).filter(({ url }) => typeof url === 'string');
}
