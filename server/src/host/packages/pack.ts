import { createHash } from 'node:crypto';
import { openSync, readSync } from 'node:fs';
import { endianness } from 'node:os';
import { inflateSync } from 'node:zlib';
import { codeListOf, type CodeList } from '../../engine/definitions/code-lists';
import type {
  DefinitionEntry,
  DefinitionPackage,
  FhirVersion,
  PackageOrigin,
  PackageReference,
  StoredProfile,
} from '../../engine/definitions/package';
import type { Resource } from '../../engine/definitions/resources';
import { appended } from '../../engine/util/lists';
import { remember } from '../../engine/util/memo';
import {
  hashUrl,
  MAGIC,
  PREAMBLE_BYTES,
  RECORD,
  RECORD_BYTES,
  RECORD_FIELDS,
  type PackedCodeLists,
  type PackedProfile,
  type PackSummary,
} from './pack-format';
import { PackedSnapshot, Parts } from './packed-snapshot';

/** Most resources then inflate in one piece. */
const CHUNK_BYTES = 64 * 1024;

const LINE_FEED = 0x0a;
const MOST_FOUND_SINGLY = 200;

const NO_ENTRIES: readonly DefinitionEntry[] = [];
/** One URL is looked up in every pack in turn. */
let latest = { url: '', hash: hashUrl('') };

type ReadBytes = (start: number, bytes: number) => Buffer;

/** A package read from a pack, piece by piece as it is asked for. */
export class Pack implements DefinitionPackage {
  readonly id: string;
  readonly version?: string;
  readonly canonical?: string;
  readonly fhirVersion?: FhirVersion;
  readonly dependencies: readonly PackageReference[];
  readonly warnings: readonly string[];
  private readonly summary: PackSummary;
  private readonly indexStart: number;
  private readonly recordsBytes: number;
  private readonly partsStart: number;
  private parts: Parts | undefined;
  private indexBytes: Buffer | undefined;
  private records: Int32Array | undefined = undefined;
  private all: readonly DefinitionEntry[] | undefined;
  // An entry is always the same object, however it was reached: callers key their caches by it.
  private readonly byOrdinal = new Map<number, DefinitionEntry>();
  private readonly recordsByEntry = new Map<DefinitionEntry, number>();
  private readonly dictionaries = new Map<string, Buffer | undefined>();
  /** Every project reads the same few large code systems. */
  private readonly inflated = new Map<DefinitionEntry, WeakRef<Resource>>();

  /** The file stays open, so an update that replaces it does not disturb a running process. */
  static fromFile(file: string, origin: PackageOrigin): Pack {
    const descriptor = openSync(file, 'r');
    return new Pack(origin, (start, bytes) => {
      const buffer = Buffer.allocUnsafe(bytes);
      if (readSync(descriptor, buffer, 0, bytes, start) < bytes) throw new Error(`${file} is cut short`);
      return buffer;
    });
  }

  static fromBytes(buffer: Buffer, origin: PackageOrigin): Pack {
    return new Pack(origin, (start, bytes) => buffer.subarray(start, start + bytes), buffer);
  }

  private constructor(
    readonly origin: PackageOrigin,
    private readonly readBytes: ReadBytes,
    private readonly whole?: Buffer,
  ) {
    const preamble = readBytes(0, PREAMBLE_BYTES);
    if (preamble.toString('latin1', 0, MAGIC.length) !== MAGIC) throw new Error('it is not a pack of definitions');
    const summaryBytes = preamble.readUInt32LE(MAGIC.length);
    this.summary = JSON.parse(readBytes(PREAMBLE_BYTES, summaryBytes).toString()) as PackSummary;
    this.indexStart = PREAMBLE_BYTES + summaryBytes;
    this.recordsBytes = this.summary.count * RECORD_BYTES;
    this.partsStart = this.indexStart + this.recordsBytes + this.summary.entriesBytes;
    const { manifest } = this.summary;
    this.id = manifest.id;
    this.version = manifest.version;
    this.canonical = manifest.canonical;
    this.fhirVersion = manifest.fhirVersion;
    this.dependencies = manifest.dependencies;
    this.warnings = manifest.warnings ?? [];
  }

  /** Changes with the content. A pack that is read from its file ships with Flint, and its summary is enough. */
  digest(): string {
    return createHash('sha1')
      .update(this.whole ?? JSON.stringify(this.summary))
      .digest('hex');
  }

  entries(): readonly DefinitionEntry[] {
    this.all ??= (JSON.parse(this.index.toString('utf8', this.recordsBytes)) as DefinitionEntry[]).map(
      (entry, ordinal) => this.byOrdinal.get(ordinal) ?? entry,
    );
    return this.all;
  }

  find(url: string): readonly DefinitionEntry[] {
    if (url !== latest.url) latest = { url, hash: hashUrl(url) };
    const { hash } = latest;
    const { count } = this.summary;
    const records = (this.records ??= this.readRecords());
    let record = 0;
    for (let high = count; record < high;) {
      const middle = (record + high) >>> 1;
      if ((records[middle * RECORD_FIELDS] as number) < hash) record = middle + 1;
      else high = middle;
    }
    let found = NO_ENTRIES;
    for (; record < count && records[record * RECORD_FIELDS] === hash; record++) {
      const entry = this.entryAt(record);
      if (entry.url === url) found = appended(found, entry);
    }
    return found;
  }

  read(entry: DefinitionEntry): Resource {
    const inUse = this.inflated.get(entry)?.deref();
    if (inUse) return inUse;
    const record = this.recordOf(entry);
    const resource = this.inflate(entry, this.field(record, RECORD.dataStart), this.field(record, RECORD.dataBytes));
    if (entry.resourceType === 'CodeSystem') this.inflated.set(entry, new WeakRef(resource));
    return resource;
  }

  readBrief(entry: DefinitionEntry): Resource | undefined {
    return entry.resourceType === 'StructureDefinition' ? undefined : (this.compactCopy(entry) as Resource | undefined);
  }

  readProfile(entry: DefinitionEntry): StoredProfile | undefined {
    const packed = this.compactCopy(entry) as PackedProfile | undefined;
    if (!packed) return undefined;
    this.parts ??= new Parts(this.readBytes(this.partsStart, this.summary.partsBytes));
    return { header: packed.header, tree: new PackedSnapshot(packed, this.parts) };
  }

  readCodeLists(): readonly CodeList[] {
    const { start, bytes } = this.summary.codeLists;
    const packed = JSON.parse(inflateSync(this.data(start, bytes)).toString()) as PackedCodeLists;
    return packed.flatMap((list) =>
      typeof list === 'string' ? this.find(list).flatMap((entry) => codeListOf(this.read(entry)) ?? []) : list,
    );
  }

  storedInvariantKeys(): readonly string[] {
    const parts = this.readBytes(this.partsStart, this.summary.partsBytes).toString();
    return (parts.match(/(?<="key":)"(?:[^"\\]|\\.)*"/g) ?? []).map((key) => JSON.parse(key) as string);
  }

  entriesMentioning(text: string): readonly DefinitionEntry[] {
    const { index } = this;
    const wanted = Buffer.from(JSON.stringify(text).slice(1, -1));
    const urls = new Set<string>();
    for (let at = index.indexOf(wanted, this.recordsBytes + '[\n'.length); at >= 0;) {
      const end = index.indexOf(LINE_FEED, at);
      if (end < 0 || this.summary.count === 0) break;
      if (urls.size >= MOST_FOUND_SINGLY) return this.entries();
      // Each line ends in a comma or a space.
      const line = index.toString('utf8', index.lastIndexOf(LINE_FEED, at) + 1, end - 1);
      urls.add((JSON.parse(line) as DefinitionEntry).url);
      at = index.indexOf(wanted, end + 1);
    }
    return [...urls].flatMap((url) => this.find(url));
  }

  private compactCopy(entry: DefinitionEntry): unknown {
    const record = this.recordOf(entry);
    const bytes = this.field(record, RECORD.compactBytes);
    const start = this.field(record, RECORD.dataStart) + this.field(record, RECORD.dataBytes);
    return bytes > 0 ? JSON.parse(this.data(start, bytes).toString()) : undefined;
  }

  private recordOf(entry: DefinitionEntry): number {
    if (!this.recordsByEntry.has(entry)) this.find(entry.url);
    const record = this.recordsByEntry.get(entry);
    if (record === undefined) throw new Error(`${entry.url} is not in ${this.id}`);
    return record;
  }

  private inflate({ resourceType }: DefinitionEntry, start: number, bytes: number): Resource {
    const dictionary = remember(this.dictionaries, resourceType, () => {
      const place = this.summary.dictionaries.find((candidate) => candidate.resourceType === resourceType);
      return place && this.data(place.start, place.bytes);
    });
    const json = inflateSync(this.data(start, bytes), { chunkSize: CHUNK_BYTES, ...(dictionary && { dictionary }) });
    return JSON.parse(json.toString()) as Resource;
  }

  /** The records and the entries. */
  private get index(): Buffer {
    return (this.indexBytes ??= this.readBytes(this.indexStart, this.recordsBytes + this.summary.entriesBytes));
  }

  private data(start: number, bytes: number): Buffer {
    return this.readBytes(this.partsStart + this.summary.partsBytes + start, bytes);
  }

  private readRecords(): Int32Array {
    const copy = Buffer.from(new Uint8Array(this.index.subarray(0, this.recordsBytes)).buffer);
    return new Int32Array((endianness() === 'BE' ? copy.swap32() : copy).buffer);
  }

  private field(record: number, field: number): number {
    return (this.records ??= this.readRecords())[record * RECORD_FIELDS + field] as number;
  }

  private entryAt(record: number): DefinitionEntry {
    const ordinal = this.field(record, RECORD.ordinal);
    let entry = this.all?.[ordinal] ?? this.byOrdinal.get(ordinal);
    if (!entry) {
      const start = this.recordsBytes + this.field(record, RECORD.entryStart);
      const text = this.index.toString('utf8', start, start + this.field(record, RECORD.entryBytes));
      this.byOrdinal.set(ordinal, (entry = JSON.parse(text) as DefinitionEntry));
    }
    this.recordsByEntry.set(entry, record);
    return entry;
  }
}
