import { deflateSync } from 'node:zlib';
import { codeListOf, type CodeList } from '../../engine/definitions/code-lists';
import { entryOf, type DefinitionEntry } from '../../engine/definitions/package';
import type { Resource } from '../../engine/definitions/resources';
import { remember } from '../../engine/util/memo';
import { hashUrl, MAGIC, PREAMBLE_BYTES, RECORD, RECORD_BYTES, type Manifest, type PackSummary } from './pack-format';
import { briefOf, packProfile } from './pack-definition';

/** The most that deflate can look back. */
const DICTIONARY_BYTES = 32 * 1024;
const DICTIONARY_SAMPLES = 16;
const MOST_CODES_COPIED = 10_000;

interface Item {
  readonly entry: DefinitionEntry;
  readonly json: Buffer;
  readonly compact: Buffer | undefined;
}

/** Gathers resources into a pack. */
export class PackWriter {
  private readonly items: Item[] = [];
  private readonly parts = new Section();
  private readonly partStarts = new Map<string, number>();
  private readonly codeLists: (CodeList | string)[] = [];

  /** Of a resource without a canonical URL, such as an example, only the codes are kept. */
  add(resource: Resource): void {
    const entry = entryOf(resource);
    this.addCodesOf(resource, entry?.url);
    if (!entry) return;
    const profile = packProfile(resource, (part) =>
      remember(this.partStarts, JSON.stringify(part), (text) => this.parts.append(Buffer.from(`${text}\n`))),
    );
    const text = profile ? JSON.stringify(profile) : briefOf(resource);
    this.items.push({
      entry,
      json: Buffer.from(JSON.stringify(resource)),
      compact: text === undefined ? undefined : Buffer.from(text),
    });
  }

  /** `storedUrl` is given where the resource itself is in the pack. */
  addCodesOf(resource: Resource, storedUrl?: string): void {
    const codeList = codeListOf(resource);
    if (!codeList) return;
    const isLong = codeList.bySystem.some(([, codes]) => codes.length > MOST_CODES_COPIED);
    this.codeLists.push(isLong && storedUrl ? storedUrl : codeList);
  }

  finish(manifest: Manifest, aim: 'small' | 'quick'): Buffer {
    const data = new Section();
    const dictionaries = aim === 'small' ? dictionariesOf(this.items) : new Map<string, Buffer>();
    const places = [...dictionaries].map(([resourceType, bytes]) => ({
      resourceType,
      start: data.append(bytes),
      bytes: bytes.length,
    }));
    const codeLists = deflateSync(JSON.stringify(this.codeLists), { level: aim === 'small' ? 9 : 1 });
    const codeListsStart = data.append(codeLists);

    const entries = new Section();
    entries.append(Buffer.from('[\n'));
    const records = this.items.map(({ entry, json, compact }, ordinal) => {
      if (ordinal > 0) entries.append(Buffer.from(',\n'));
      const text = Buffer.from(JSON.stringify(entry));
      const dictionary = dictionaries.get(entry.resourceType);
      const options = { level: aim === 'small' ? 9 : 1, ...(dictionary && { dictionary }) };
      const deflated = deflateSync(json, options);
      const record = Buffer.alloc(RECORD_BYTES);
      const write = (field: number, value: number): unknown => record.writeInt32LE(value, 4 * field);
      write(RECORD.hash, hashUrl(entry.url));
      write(RECORD.ordinal, ordinal);
      write(RECORD.entryStart, entries.append(text));
      write(RECORD.entryBytes, text.length);
      write(RECORD.dataStart, data.append(deflated));
      write(RECORD.dataBytes, deflated.length);
      if (compact) {
        data.append(compact);
        write(RECORD.compactBytes, compact.length);
      }
      return record;
    });
    entries.append(Buffer.from(' \n]'));
    records.sort((a, b) => a.readInt32LE(RECORD.hash) - b.readInt32LE(RECORD.hash));

    const summary: PackSummary = {
      manifest,
      count: records.length,
      entriesBytes: entries.bytes,
      partsBytes: this.parts.bytes,
      dictionaries: places,
      codeLists: { start: codeListsStart, bytes: codeLists.length },
    };
    const summaryText = Buffer.from(JSON.stringify(summary));
    const preamble = Buffer.alloc(PREAMBLE_BYTES, MAGIC);
    preamble.writeUInt32LE(summaryText.length, MAGIC.length);
    return Buffer.concat([preamble, summaryText, ...records, ...entries.pieces, ...this.parts.pieces, ...data.pieces]);
  }
}

class Section {
  readonly pieces: Buffer[] = [];
  bytes = 0;

  /** Returns where the piece starts. */
  append(piece: Buffer): number {
    this.pieces.push(piece);
    this.bytes += piece.length;
    return this.bytes - piece.length;
  }
}

/** Resources of one type repeat each other, so samples of them win back what deflating each by itself loses. */
function dictionariesOf(items: readonly Item[]): Map<string, Buffer> {
  const byType = new Map<string, Buffer[]>();
  for (const { entry, json } of items) remember(byType, entry.resourceType, () => []).push(json);
  const dictionaries = new Map<string, Buffer>();
  for (const [resourceType, texts] of byType) {
    if (texts.length < 4 * DICTIONARY_SAMPLES) continue;
    const step = Math.floor(texts.length / DICTIONARY_SAMPLES);
    const samples = texts.filter((_, at) => at % step === 0).map((text) => text.subarray(0, DICTIONARY_BYTES / 4));
    dictionaries.set(resourceType, Buffer.concat(samples).subarray(-DICTIONARY_BYTES));
  }
  return dictionaries;
}
