import { closeSync, fsyncSync, openSync, writeFileSync } from 'node:fs';
import { codeKey, PARENT, propertyKey, wordKeys } from '../../../engine/terminology/concept-table';
import type { ImportedEdition, TableHeader } from '../../../engine/terminology/concept-table';
import type { ConceptList, NewConcept } from '../concept-list';
import { FORMAT_VERSION, hashOfName, MAGIC, type ConceptRecord, type ListSection, type Trailer } from './layout';

const BATCH_BYTES = 1 << 20;
const REPORT_EVERY = 5000;

class Output {
  offset = 0;
  private batch: Uint8Array[] = [];
  private written = 0;

  constructor(private readonly descriptor: number) {}

  write(bytes: Uint8Array): void {
    this.batch.push(bytes);
    this.offset += bytes.length;
    if (this.offset - this.written > BATCH_BYTES) this.flush();
  }

  /** Gives the offset at which the next section begins. */
  align(): number {
    this.write(new Uint8Array(-this.offset & 3));
    return this.offset;
  }

  list<Item>(items: readonly Item[], bytesOf: (item: Item, at: number) => Uint8Array): ListSection {
    const data = this.align();
    const ends = new Uint32Array(items.length + 1);
    items.forEach((item, at) => {
      this.write(bytesOf(item, at));
      ends[at + 1] = this.offset - data;
    });
    const bounds = this.align();
    this.write(new Uint8Array(ends.buffer));
    return { data, bounds, count: items.length };
  }

  flush(): void {
    writeFileSync(this.descriptor, Buffer.concat(this.batch));
    this.batch = [];
    this.written = this.offset;
  }
}

/** Writes the concepts and their index, and returns once they are on the disk. */
export function writeTable(
  path: string,
  edition: ImportedEdition,
  list: ConceptList,
  report: (share: number) => void,
): TableHeader {
  const descriptor = openSync(path, 'w');
  try {
    const output = new Output(descriptor);
    output.write(Buffer.from(MAGIC));
    output.write(bytesOf([FORMAT_VERSION]));
    const trailer = writeSections(output, edition, list.all().sort(byUse), report);
    const text = Buffer.from(JSON.stringify(trailer));
    output.write(text);
    output.write(bytesOf([text.length]));
    output.flush();
    fsyncSync(descriptor);
    return trailer.header;
  } finally {
    closeSync(descriptor);
  }
}

/** A shorter display is nearer to the words that were typed, and is usually the more general concept. */
function byUse(a: NewConcept, b: NewConcept): number {
  const isRetired = ({ status }: NewConcept): number => Number(status === 'inactive' || status === 'deprecated');
  return isRetired(a) - isRetired(b) || a.rank - b.rank || (a.display?.length ?? 0) - (b.display?.length ?? 0);
}

function writeSections(
  output: Output,
  edition: ImportedEdition,
  all: readonly NewConcept[],
  report: (share: number) => void,
): Trailer {
  const index = new Map<string, number[]>();
  const properties = new Set<string>();
  // Each pair is one 64-bit number with the hash in its upper half, so that a numeric sort orders them by hash.
  const pairs = new Uint32Array(all.reduce((sum, { designations }) => sum + 2 + designations.length, 0));
  let pairCount = 0;

  const concepts = output.list(all, (concept, id) => {
    if (id % REPORT_EVERY === 0) report(id / all.length);
    const post = (key: string | undefined): void => {
      if (key === undefined) return;
      const ids = index.get(key);
      if (!ids) index.set(key, [id]);
      else if (ids.at(-1) !== id) ids.push(id);
    };
    const { code, display, status, designations, properties: own, position } = concept;
    post(codeKey(code));
    for (const name of new Set([display, ...designations.filter((_, at) => at % 2 === 1)])) {
      if (name === undefined) continue;
      wordKeys(name).forEach(post);
      pairs.set([id, hashOfName(name)], 2 * pairCount++);
    }
    for (let at = 0; at < own.length; at += 2) {
      properties.add(own[at] ?? '');
      post(propertyKey(own[at] ?? '', own[at + 1] ?? ''));
    }
    const record: ConceptRecord = [code, display ?? null, status ?? null, designations, own, position];
    return Buffer.from(JSON.stringify(record));
  });

  const children = output.list(all, ({ code }) => bytesOf(index.get(propertyKey(PARENT, code) ?? '') ?? []));
  const sorted = [...index.keys()].sort();
  const keys = output.list(sorted, (key) => Buffer.from(key));
  const postings = output.list(sorted, (key) => bytesOf(index.get(key) ?? []));
  const names = { data: output.align(), count: pairCount };
  new BigUint64Array(pairs.buffer, 0, pairCount).sort();
  output.write(new Uint8Array(pairs.buffer, 0, pairCount * 8));
  const header = { ...edition, count: all.length, properties: [...properties], importedAt: new Date().toISOString() };
  return { header, concepts, children, keys, postings, names };
}

function bytesOf(numbers: readonly number[]): Uint8Array {
  const bytes = Buffer.allocUnsafe(numbers.length * 4);
  numbers.forEach((number, at) => bytes.writeUInt32LE(number, at * 4));
  return bytes;
}
