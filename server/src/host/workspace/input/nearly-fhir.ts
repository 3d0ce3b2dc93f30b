// Tells a file that was meant to be FHIR from another tool's, among those that a search of a folder passes over.
import { distance } from 'fastest-levenshtein';
import { FHIR_NAMESPACE, rootTagOf } from '../../../engine/syntax/xml/sniff';
import type { JsonNode, ParsedDocument, Span } from '../../../engine/syntax/tree';
import { quote } from '../../../engine/util/text';

/** Why a file that is not FHIR may have been meant to be. */
export interface Suspicion extends Span {
  readonly cause: string;
  /** Where set, the suspicion holds only if this is a resource type. */
  readonly typeName?: string;
}

const EMPTY: Suspicion = { start: 0, end: 0, cause: 'it is empty' };
const MOST_ITEMS_READ = 10;
const STRING_OR_COMMENT = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|\/\/.*|\/\*[^]*?(?:\*\/|$)/g;
/** As in `Patient/1`, `fhir:Patient` and the URL of the type's definition. */
const DECORATED_TYPE =
  /^(?:fhir[:.]|https?:\/\/hl7\.org\/fhir\/(?:StructureDefinition\/)?)?([A-Z][A-Za-z]+)(?:\/[\w.-]*|\.)?$/;

export function suspicionOfJson({ text, root, faults }: ParsedDocument): Suspicion | undefined {
  if (/^[\s\0]*$/.test(text)) return EMPTY;
  if (!root || faults.some(({ isRefusal }) => isRefusal)) return undefined;
  if (faults.length > 0 && /^\s*[[{]/.test(text) && hasOpenBracket(text)) return cutOff(text);
  if (root.kind === 'object') return suspicionOfObject(root);
  const declared = root.children
    .slice(0, MOST_ITEMS_READ)
    .flatMap(({ children }) => children.find(isTypeProperty) ?? []);
  const cause = 'it is an array of resources. Put them in a Bundle, or one on each line of an .ndjson file';
  return declared[0] && { ...openingOf(root), cause, typeName: declared[0].text };
}

function suspicionOfObject(root: JsonNode): Suspicion | undefined {
  const declared = root.get('resourceType');
  if (declared) {
    const typeName = DECORATED_TYPE.exec(declared.text)?.[1];
    if (!typeName) return undefined;
    const cause = `its resourceType is ${quote(declared.text)}, where FHIR has ${quote(typeName)} alone`;
    return { start: declared.start, end: declared.end, cause, typeName };
  }
  const misspelt = root.children.find(isTypeProperty);
  if (misspelt) {
    const cause = `it has ${quote(misspelt.key ?? '')}, where FHIR has "resourceType"`;
    return { start: misspelt.keyStart, end: misspelt.keyEnd, cause, typeName: misspelt.text };
  }
  const lacking = { ...openingOf(root), cause: 'it looks like a resource, but has no "resourceType"' };
  if (root.get('meta')?.get('profile')?.children[0]?.text.includes('/StructureDefinition/')) return lacking;
  const typeName = root.get('entry')?.children[0]?.get('resource')?.string('resourceType');
  return typeName ? { ...lacking, typeName } : undefined;
}

function isTypeProperty({ key, kind }: JsonNode): boolean {
  if (key === undefined || kind !== 'string' || key.length > 20) return false;
  return distance(key.toLowerCase().replace(/[^a-z]/g, ''), 'resourcetype') <= 2;
}

function hasOpenBracket(text: string): boolean {
  let depth = 0;
  for (const character of text.replace(STRING_OR_COMMENT, '')) {
    if (character === '{' || character === '[') depth++;
    else if (character === '}' || character === ']') depth--;
  }
  return depth > 0;
}

/** For XML whose root is not in FHIR's namespace. */
export function suspicionOfXml(text: string): Suspicion | undefined {
  const tag = rootTagOf(text);
  if (!tag) return text.includes('<!--') && text.trimEnd().endsWith('-->') ? undefined : cutOff(text);
  const { name, namespace, start, end } = tag;
  if (end === text.length) return cutOff(text);
  const place = { start, end, typeName: name };
  if (namespace) {
    const isNear = /fhir/i.test(namespace) || distance(namespace, FHIR_NAMESPACE) <= 3;
    const cause = `its namespace is ${quote(namespace)}, and FHIR's is "${FHIR_NAMESPACE}"`;
    return isNear ? { ...place, cause } : undefined;
  }
  // Many formats have a <Task> or a <Group>, but few keep their data in `value` attributes.
  const isLikeFhir = /\svalue\s*=|hl7\.org\/fhir/.test(text.slice(start, end + 1000));
  return isLikeFhir ? { ...place, cause: `its root lacks xmlns="${FHIR_NAMESPACE}"` } : undefined;
}

const openingOf = ({ start }: JsonNode): Span => ({ start, end: start + 1 });

function cutOff(text: string): Suspicion {
  const end = text.trimEnd().length;
  return { start: end - 1, end, cause: 'it is cut off' };
}
