import type { Definitions } from '../../engine/definitions/definitions';
import { FHIR_VERSIONS } from '../../engine/definitions/package';
import type { ParsedDocument } from '../../engine/syntax/tree';
import { nearestWords } from '../../engine/util/text';

/** `undecided` is a document whose `resourceType` is only begun: it gets completion, and no marks. */
export type Standing = 'fhir' | 'undecided' | 'excluded' | 'other';

const KEY = 'resourceType';
/** Rules out `AWS::S3::Bucket` and `Microsoft.Web/sites` before any definition is read. */
const TYPE_NAME = /^[\w ]{0,64}$/;

/** For a document that is past a limit, and so has no tree. */
const OPENING = /^\s*\{\s*"resourceType"\s*:\s*"(\w{1,64})"/;

const AT_MOST_ONE_WORD = /^(?:\{\s*"?(\w*)"?\s*\}?)?$/;

/** An empty document, or an object with no more in it than the first letters of `resourceType`. */
export function isUnstarted(text: string): boolean {
  const match = text.length < 100 && AT_MOST_ONE_WORD.exec(text.trim());
  return !!match && KEY.startsWith(match[1] ?? '');
}

/** A `resourceType` with nothing beside it may be the words that a profile is being searched by. */
export function hasTypeAlone({ root }: ParsedDocument): boolean {
  return root?.children.length === 1 && root.children[0]?.key === KEY;
}

/** The test that costs no parse. */
export function mayBeFhir(text: string, wasFhir: boolean): boolean {
  return wasFhir || text.includes(`"${KEY}"`) || isUnstarted(text);
}

/** The root's `resourceType`: empty where it is yet to be typed, undefined where the document is surely not FHIR. */
export function claimedType({ text, root, faults }: ParsedDocument, wasFhir: boolean): string | undefined {
  if (faults.some(({ isRefusal }) => isRefusal)) return OPENING.exec(text)?.[1] ?? (wasFhir ? '' : undefined);
  if (!root) return undefined;
  const type = root.kind === 'object' ? root.get(KEY) : undefined;
  if (type?.kind === 'string' && TYPE_NAME.test(type.text)) return type.text;
  if (type?.kind === 'missing') return '';
  if (!wasFhir) return undefined;
  const keys = root.children.map(({ key }) => key ?? '');
  const isKeyMistyped = !type && nearestWords(KEY, keys).length > 0;
  return faults.length > 0 || isKeyMistyped ? '' : undefined;
}

export function standingOf(type: string, definitions: Definitions, wasFhir: boolean): Standing {
  const names = definitions.resourceTypes();
  if (names.includes(type) || nearestWords(type, names).length > 0) return 'fhir';
  const typed = type.toLowerCase();
  if (names.some((name) => name.toLowerCase().startsWith(typed))) return wasFhir ? 'fhir' : 'undecided';
  const isOfOtherVersion = FHIR_VERSIONS.some(
    (version) =>
      version !== definitions.fhirVersion && definitions.otherVersion(version)?.resourceTypes().includes(type),
  );
  return isOfOtherVersion ? 'fhir' : 'other';
}
