import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import type { ConceptTable, StoredConcept, TableHeader } from '../../../engine/terminology/concept-table';
import { remember } from '../../../engine/util/memo';
import { FORMAT_VERSION, hashOfName, MAGIC, type ConceptRecord, type ListSection, type Trailer } from './layout';

const PAGE_BYTES = 4096;
const MOST_PAGES = 2048;
const DAMAGED = 'it is damaged. Import it again';

/** A file stays open while anything can read it, so a check that is under way outlives its replacement. */
const openFiles = new FinalizationRegistry<number>((descriptor) => closeSync(descriptor));

/** One stored import, read by its index. */
export class TableFile implements ConceptTable {
  readonly header: TableHeader;
  readonly bytes: number;
  private readonly descriptor: number;
  private readonly trailer: Trailer;
  private readonly pages = new Map<number, Buffer>();

  /** Throws where the file cannot be read, with a clause that says why. */
  constructor(readonly path: string) {
    this.descriptor = openSync(path, 'r');
    openFiles.register(this, this.descriptor);
    this.bytes = fstatSync(this.descriptor).size;
    if (this.bytes < MAGIC.length + 8 || this.read(0, MAGIC.length).toString() !== MAGIC) throw new Error(DAMAGED);
    if (this.numberAt(MAGIC.length) > FORMAT_VERSION) throw new Error('a later version of Flint wrote it');
    const length = this.numberAt(this.bytes - 4);
    if (length > this.bytes - 4) throw new Error(DAMAGED);
    try {
      this.trailer = JSON.parse(this.read(this.bytes - 4 - length, length).toString()) as Trailer;
      this.header = this.trailer.header;
    } catch {
      throw new Error(DAMAGED);
    }
    if (typeof this.header?.url !== 'string') throw new Error(DAMAGED);
  }

  concept(id: number): StoredConcept {
    try {
      const record = JSON.parse(this.items(this.trailer.concepts, id).toString()) as ConceptRecord;
      const [code, display, status, designations, properties, position] = record;
      return { code, display: display ?? undefined, status: status ?? undefined, designations, properties, position };
    } catch (cause) {
      throw new Error(`Cannot read the imported terminology ${this.path}: ${DAMAGED}.`, { cause });
    }
  }

  idsWithKey(key: string): Uint32Array {
    const at = this.firstKeyFrom(key);
    const isFound = at < this.trailer.keys.count && this.keyAt(at) === key;
    return isFound ? numbersIn(this.items(this.trailer.postings, at)) : new Uint32Array();
  }

  idsWithKeyPrefix(prefix: string): Uint32Array {
    const [start, end] = [this.firstKeyFrom(prefix), this.firstKeyFrom(`${prefix}\uffff`)];
    return numbersIn(this.items(this.trailer.postings, start, end));
  }

  idsNamed(display: string): number[] {
    const { data, count } = this.trailer.names;
    const hash = hashOfName(display);
    const hashAt = (at: number): number => this.numberAt(data + at * 8 + 4);
    const ids: number[] = [];
    for (let at = firstWhere(count, (own) => hashAt(own) >= hash); at < count && hashAt(at) === hash; at++)
      ids.push(this.numberAt(data + at * 8));
    return ids;
  }

  subtreeOf(id: number): Uint8Array {
    const { children } = this.trailer;
    const bounds = numbersIn(this.read(children.bounds, (children.count + 1) * 4));
    const ids = numbersIn(this.items(children, 0, children.count));
    const flags = new Uint8Array(children.count);
    const waiting = [id];
    for (let next = waiting.pop(); next !== undefined; next = waiting.pop()) {
      if (flags[next]) continue;
      flags[next] = 1;
      for (let at = (bounds[next] ?? 0) / 4; at < (bounds[next + 1] ?? 0) / 4; at++) waiting.push(ids[at] ?? 0);
    }
    return flags;
  }

  private firstKeyFrom(key: string): number {
    return firstWhere(this.trailer.keys.count, (at) => this.keyAt(at) >= key);
  }

  private keyAt(at: number): string {
    return this.items(this.trailer.keys, at).toString();
  }

  private items({ data, bounds }: ListSection, start: number, end = start + 1): Buffer {
    const from = this.numberAt(bounds + start * 4);
    return this.read(data + from, this.numberAt(bounds + end * 4) - from);
  }

  private numberAt(offset: number): number {
    return this.read(offset, 4).readUInt32LE();
  }

  /** Short reads go through a cache, since every binary search begins on the same few pages. */
  private read(offset: number, length: number): Buffer {
    const within = offset % PAGE_BYTES;
    if (within + length > PAGE_BYTES) return this.readFromDisk(offset, length);
    if (this.pages.size >= MOST_PAGES) this.pages.clear();
    const page = remember(this.pages, offset - within, (start) => this.readFromDisk(start, PAGE_BYTES));
    return page.subarray(within, within + length);
  }

  private readFromDisk(offset: number, length: number): Buffer {
    const buffer = Buffer.allocUnsafeSlow(Math.min(length, this.bytes));
    return buffer.subarray(0, readSync(this.descriptor, buffer, 0, buffer.length, offset));
  }
}

/** Sections begin at multiples of 4, so their numbers can be read in place. */
function numbersIn(bytes: Buffer): Uint32Array {
  return new Uint32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
}

function firstWhere(count: number, holds: (at: number) => boolean): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
