import type { CodeList } from '../../engine/definitions/code-lists';
import type { Links, ProfileHeader } from '../../engine/definitions/snapshot-tree';
import type { FhirVersion, PackageReference } from '../../engine/definitions/package';

// A pack is one package in one file, laid out so that a URL is found, and a resource read, without parsing the rest:
//
//   magic, length of the summary (u32), summary (JSON)
//   records   one for each resource, sorted by the hash of its URL
//   entries   a JSON array of index entries, one a line, in the package's own order
//   parts     the JSON values that packed snapshots refer to by offset, one a line, each once however many elements have it
//   data      the compression dictionaries, the `PackedCodeLists` as deflated JSON, then each resource as JSON, deflated
//             by itself; a StructureDefinition with a snapshot is followed by its `PackedProfile` as JSON, and a small
//             CodeSystem or ValueSet by a brief copy

/** Its last character is the format's version. */
export const MAGIC = 'FLINTPK3';
export const PREAMBLE_BYTES = MAGIC.length + 4;

/** A record's fields, of 32 bits each. `entryStart` counts from the entries, `dataStart` from the data. */
export const RECORD = {
  hash: 0,
  ordinal: 1,
  entryStart: 2,
  entryBytes: 3,
  dataStart: 4,
  dataBytes: 5,
  /** Of the `PackedProfile` or the brief copy. */
  compactBytes: 6,
} as const;
export const RECORD_FIELDS = 7;
export const RECORD_BYTES = 4 * RECORD_FIELDS;

/** What a package says of itself. */
export interface Manifest extends PackageReference {
  readonly fhirVersion?: FhirVersion;
  readonly dependencies: readonly PackageReference[];
  /** What could not be read when the package was packed. */
  readonly warnings?: readonly string[];
}

export interface PackSummary {
  readonly manifest: Manifest;
  readonly count: number;
  readonly entriesBytes: number;
  readonly partsBytes: number;
  readonly dictionaries: readonly { resourceType: string; start: number; bytes: number }[];
  readonly codeLists: { start: number; bytes: number };
}

/** The codes that each resource mentions. A URL stands for a resource that is little else, and is not stored twice. */
export type PackedCodeLists = readonly (CodeList | string)[];

/** All that validation reads of a StructureDefinition. */
export interface PackedProfile extends Links {
  readonly header: ProfileHeader;
  /** For each element, the offset of its `WrittenHead` among the parts. */
  readonly heads: readonly number[];
  /** And that of the rest of it. */
  readonly contents: readonly number[];
}

/** FNV-1a, signed, since the engine keeps such a number without allocating. */
export function hashUrl(url: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < url.length; at++) hash = Math.imul(hash ^ url.charCodeAt(at), 0x01000193);
  return hash | 0;
}
