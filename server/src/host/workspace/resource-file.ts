import { closeSync, openSync, readSync } from 'node:fs';
import { formatOf, guessResourceType } from '../../engine/document';
import type { StoredProfile } from '../../engine/definitions/package';
import type { Resource } from '../../engine/definitions/resources';
import { decodeText } from '../text-encoding';
import {
  DEFINITION_TYPE,
  DEFINITION_TYPES,
  definitionsIn,
  readResourceFile,
  scanResourceFile,
} from '../packages/definition-file';
import { readLimited } from '../packages/files';
import type { Specifications } from '../packages/xml-definition';
import { skim, type Skimmed } from './skim';
import type { PackedDefinitions } from './unpacked-package';

const HEAD_BYTES = 8192;
const HELD_DEFINITION = new RegExp(`"resourceType"\\s*:\\s*"(${DEFINITION_TYPES})"|<(${DEFINITION_TYPES})[\\s>]`);
const IDENTITY_KEYS = new Set(['resourceType', 'id']);
/** What a package's index needs, and what describes the package itself. */
const INDEX_KEYS = new Set(
  'resourceType id url version name title type kind derivation abstract context content supplements valueSet fhirVersion'.split(
    ' ',
  ),
);

export interface OwnDefinition {
  /** At least the properties that a package's index holds. */
  readonly summary: Resource;
  read(): Resource;
  /** Set for a packed definition; see `DefinitionPackage`. */
  readProfile?(): StoredProfile | undefined;
  readBrief?(): Resource | undefined;
  /** Its codes alone. Set for FSH, where `read` costs a compile. */
  sketch?(): Resource;
}

/** A file of a project that holds a resource. */
export interface ResourceFile {
  readonly file: string;
  readonly resourceType: string;
  /** Where it stands near the start of the file. */
  readonly id?: string;
  /** Kept for a file of definitions, which must outlive what happens on disk, and for an unsaved one. */
  readonly bytes?: Buffer;
  /** Set for FSH, whose `bytes` cost a compile. */
  readonly details?: { readonly id: string; readonly url?: string; readonly label: string };
  readonly definitions: readonly OwnDefinition[];
  /** Set where the file sets out to define something, and cannot be read. */
  readonly fault?: string;
}

function readHead(file: string): Buffer {
  const descriptor = openSync(file, 'r');
  try {
    const head = Buffer.allocUnsafe(HEAD_BYTES);
    return head.subarray(0, readSync(descriptor, head));
  } finally {
    closeSync(descriptor);
  }
}

function identityIn(bytes: Buffer): { resourceType?: unknown; id?: unknown } {
  const skimmed = skim(bytes, IDENTITY_KEYS);
  if (skimmed && (skimmed.isWhole || skimmed.values.resourceType)) return skimmed.values;
  const { text } = decodeText(bytes);
  if (formatOf(text) !== 'json') return { resourceType: guessResourceType(text) };
  // A head that ends before the root's type may show the type of a contained resource.
  if (skimmed && bytes.length === HEAD_BYTES) return {};
  return /^\s*\[/.test(text) ? {} : { resourceType: guessResourceType(text) };
}

/** Reads as little of a file as it takes to say what it holds. Undefined where that is not FHIR, or cannot be read. */
export function sniffResourceFile(
  file: string,
  unsaved: string | undefined,
  specifications: Specifications,
  isStrict: boolean,
  packed?: PackedDefinitions,
): ResourceFile | undefined {
  try {
    const given = unsaved === undefined ? undefined : Buffer.from(unsaved);
    const head = given?.subarray(0, HEAD_BYTES) ?? readHead(file);
    let bytes = given ?? (head.length < HEAD_BYTES ? head : undefined);
    let identity = identityIn(head);
    if (!identity.resourceType && head.length === HEAD_BYTES && formatOf(decodeText(head).text) === 'json') {
      bytes ??= readLimited(file);
      if (bytes.includes('resourceType')) identity = identityIn(bytes);
    }
    const { resourceType, id } = identity;
    if (typeof resourceType !== 'string' || !/^[A-Z]\w*$/.test(resourceType)) return undefined;
    const known = { file, resourceType, id: typeof id === 'string' ? id : undefined };
    const mayDefine =
      DEFINITION_TYPE.test(resourceType) || (resourceType === 'Bundle' && HELD_DEFINITION.test(decodeText(head).text));
    if (!mayDefine) return { ...known, bytes: given, definitions: [] };
    const copy = known.id && resourceType !== 'Bundle' && packed?.(resourceType, known.id);
    if (copy) return { ...known, definitions: [copy] };
    bytes ??= readLimited(file);
    return { ...known, bytes, ...definitionsOf(file, bytes, specifications, isStrict || resourceType === 'Bundle') };
  } catch {
    return undefined;
  }
}

function definitionsOf(
  file: string,
  bytes: Buffer,
  specifications: Specifications,
  needsParsing: boolean,
): Pick<ResourceFile, 'definitions' | 'fault'> {
  const skimmed = needsParsing ? undefined : skim(bytes, INDEX_KEYS);
  if (skimmed?.isWhole) {
    let resource: Resource | undefined;
    const read = (): Resource =>
      (resource ??= readResourceFile(file, withoutNarrative(bytes, skimmed), () => undefined, specifications));
    return { definitions: definitionsIn(skimmed.values as Resource).map((summary) => ({ summary, read })) };
  }
  let warning: string | undefined;
  const resource = scanResourceFile(file, bytes, (message) => (warning = message), specifications);
  if (!resource) return { definitions: [], fault: warning ?? `${file} was skipped: it is not well-formed.` };
  const definitions = definitionsIn(resource).filter(({ resourceType }) => DEFINITION_TYPE.test(resourceType));
  return { definitions: definitions.map((summary) => ({ summary, read: () => summary })) };
}

/** A published definition's narrative is a quarter of its file, and is never read. */
function withoutNarrative(bytes: Buffer, { narrative }: Skimmed): Buffer {
  if (!narrative) return bytes;
  // Its line breaks stay, for the line number in a message about broken JSON.
  const lines = bytes.toString('latin1', ...narrative).split('\n').length - 1;
  return Buffer.concat([
    bytes.subarray(0, narrative[0]),
    Buffer.from(`{${'\n'.repeat(lines)}}`),
    bytes.subarray(narrative[1]),
  ]);
}

/** Undefined where the file cannot be read. */
export function textOfFile({ file, bytes }: Pick<ResourceFile, 'file' | 'bytes'>): string | undefined {
  try {
    return decodeText(bytes ?? readLimited(file)).text;
  } catch {
    return undefined;
  }
}
