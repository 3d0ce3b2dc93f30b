// Finding concepts in an import through its index, so that a search reads only what it returns.
import { codeKey, PARENT, propertyKey, wordKeys, type ConceptTable } from './concept-table';

/** A flag for each id of a table: whether to consider it. Undefined stands for all. */
export type Mask = Uint8Array | undefined;

const MOST_WORDS = 32;

export function idOf(table: ConceptTable, code: string): number | undefined {
  return table.idsWithKey(codeKey(code)).find((id) => table.concept(id).code === code);
}

/** The ids that match, best first, each with whether it was found by its words alone. An id may repeat. */
export function* matchesIn(table: ConceptTable, query: string, mask: Mask): Generator<[number, boolean]> {
  const { count } = table.header;
  function* among(ids: Iterable<number>, isByWords = false): Generator<[number, boolean]> {
    for (const id of ids) if (!mask || mask[id]) yield [id, isByWords];
  }
  if (query === '') return yield* among(idsMarked(mask ?? new Uint8Array(count).fill(1), 1));
  yield* among(table.idsWithKey(codeKey(query)));
  yield* among(table.idsNamed(query));
  const looksLikeCode = /\d/.test(query);
  if (looksLikeCode) yield* among(table.idsWithKeyPrefix(codeKey(query)));
  const keys = [...new Set(wordKeys(query))].slice(0, MOST_WORDS);
  if (keys.length > 0) {
    // Each word raises the marks of the concepts that had all the words before it.
    const marks = mask ? mask.slice() : new Uint8Array(count);
    let level = mask ? 1 : 0;
    for (const key of keys) raise(marks, table.idsWithKeyPrefix(key), level++);
    yield* among(idsMarked(marks, level), true);
  }
  if (!looksLikeCode) yield* among(table.idsWithKeyPrefix(codeKey(query)), true);
}

function raise(marks: Uint8Array, ids: Uint32Array, level: number): void {
  for (let at = 0; at < ids.length; at++) {
    const id = ids[at] ?? 0;
    if (marks[id] === level) marks[id] = level + 1;
  }
}

function* idsMarked(marks: Uint8Array, level: number): Generator<number> {
  for (let id = marks.indexOf(level); id >= 0; id = marks.indexOf(level, id + 1)) yield id;
}

/** The concepts of `table` to which any of `tables` gives one of these values. */
export function maskOfValues(
  table: ConceptTable,
  tables: readonly ConceptTable[],
  property: string,
  values: readonly string[],
): Mask {
  const mask = new Uint8Array(table.header.count);
  for (const value of values) {
    const key = propertyKey(property, value);
    if (key === undefined) return undefined;
    for (const owner of tables) {
      for (const id of owner.idsWithKey(key)) {
        const own = owner === table ? id : idOf(table, owner.concept(id).code);
        if (own !== undefined) mask[own] = 1;
      }
    }
  }
  return mask;
}

export function childrenIn(tables: readonly ConceptTable[], code: string): string[] {
  const key = propertyKey(PARENT, code) ?? '';
  return tables.flatMap((table) => Array.from(table.idsWithKey(key), (id) => table.concept(id).code));
}

export function intersection(masks: readonly Mask[]): Mask {
  return masks.reduce((a, b) => (a && b ? a.map((flag, id) => flag & (b[id] ?? 0)) : (a ?? b)), undefined);
}
