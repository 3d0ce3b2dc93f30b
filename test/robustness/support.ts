import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect } from 'vitest';
import { parseXml } from '../../server/src/engine/syntax/xml/parse';
import { applyEdits } from '../../server/src/engine/syntax/edits';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import { fixAll } from '../../server/src/engine/features/fixes';
import * as flint from '../../server/src/engine';
import { tidy } from '../../server/src/engine/features/tidy';
import { Service } from '../../server/src/engine/service';

/** `FLINT_FUZZ=100` runs a hundred times as many cases. */
const FACTOR = Number(process.env.FLINT_FUZZ ?? 1);
export const runs = (count: number) => ({ seed: FACTOR, numRuns: count * FACTOR, endOnFailure: true });

export const anyNumber = fc.noBias(fc.nat());
export const oneOf = <Item>(items: readonly Item[]) => fc.noBias(fc.constantFrom(...items));

export const filesUnder = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.json'))
    .sort()
    .map((file) => join(folder, file))
    .map((file) => ({ file, text: readFileSync(file, 'utf8') }))
    .filter(({ text }) => text.includes('"resourceType"'));

/** Names that every JavaScript object has. */
export const INHERITED = ['__proto__', 'constructor', 'toString', 'hasOwnProperty', 'valueOf'];
export const ODD_VALUES = [null, true, 0, -1, 1.5, 1e99, '', 'x', '*', '#', '__proto__', 'constructor'].flatMap(
  (value) => [value, [value]],
) as unknown[];
ODD_VALUES.push({}, [], [{}], [[]], { toString: 1 }, [{ toString: 1 }]);

/** The keys that lead to each value but the root. */
export function pathsIn(value: any): string[][] {
  if (typeof value !== 'object' || value === null) return [];
  return Object.keys(value).flatMap((key) => [[key], ...pathsIn(value[key]).map((path) => [key, ...path])]);
}

/** A copy with one value replaced, or left out for undefined. */
export function withValue(whole: any, [key, ...rest]: string[], value: unknown): any {
  if (key === undefined) return value;
  const copy = Array.isArray(whole) ? [...whole] : { ...whole };
  copy[key] = withValue(whole[key], rest, value);
  return JSON.parse(JSON.stringify(copy));
}

const parse = (text: string) => (text.trimStart().startsWith('<') ? parseXml(text) : parseJson(text));
const QUERIES = [
  'descendants()',
  'children().ofType(Reference).resolve()',
  'descendants().toString()',
  'extension.value',
];

/** Uses every feature on a text. It throws where one crashes, or gives a range that is not in the text. */
export function useEveryFeature(service: Service, text: string, cursors: number[], settings = {}) {
  const analyze = (source: string) => service.analyze(parse(source), settings);
  const analysis = analyze(text);
  const check = (feature: string, ...spans: ({ start: number; end: number } | undefined)[]) => {
    for (const span of spans) {
      if (!span || (span.start >= 0 && span.start <= span.end && span.end <= text.length)) continue;
      throw new Error(`${feature} gives ${span.start}..${span.end} in a text of ${text.length}`);
    }
  };
  expect(analysis.problems.filter(({ code }) => code === 'internal-error').map(({ message }) => message)).toEqual([]);

  for (const [at, problem] of analysis.problems.entries()) {
    check(problem.code, problem, ...(problem.related ?? []));
    for (const { title, edits } of at < 20 ? flint.fixesFor(analysis, problem) : []) check(title, ...edits);
  }
  const fixed = fixAll(text, analyze);
  check('fixAll', ...fixed.edits);
  expect(applyEdits(text, fixed.edits) === fixed.text).toBe(true);
  const tidied = tidy(analysis);
  if ('edits' in tidied) check('tidy', ...tidied.edits);
  for (const { offset } of flint.inlayHints(analysis)) check('hints', { start: offset, end: offset });
  const symbols = flint.documentSymbols(analysis);
  for (const symbol of symbols) {
    check('symbols', symbol, symbol.selection);
    symbols.push(...symbol.children);
  }
  const rows: any[] = [flint.profileTree(analysis, { depth: 2 })].filter(Boolean);
  for (const row of rows) {
    check('profile tree', row.span);
    rows.push(...(row.children ?? []));
  }
  for (const expression of QUERIES) {
    const answer = flint.query(analysis, expression);
    for (const { span } of 'results' in answer ? answer.results : []) check('query', span);
  }
  for (const format of flint.FORMATS) {
    try {
      flint.convert(parse(text), service, format);
    } catch (error) {
      if (!(error instanceof flint.ConversionError)) throw error;
    }
  }

  for (const offset of cursors) {
    for (const [at, item] of flint.complete(analysis, offset).items.slice(0, 60).entries()) {
      check(`completing ${item.label}`, item.edit, ...(item.additionalEdits ?? []));
      applyEdits(text, [item.edit, ...(item.additionalEdits ?? [])]);
      if (at < 3) item.documentation?.();
    }
    check('hover', flint.hover(analysis, offset));
    const target: any = flint.definitionAt(analysis, offset);
    check('definition', target?.origin, target?.target);
    flint.fhirPathAt(analysis, offset);
    const resource = flint.resourceAt(analysis, offset);
    if (resource) {
      check('references', resource.origin, resource.declaration, ...flint.referencesTo(analysis, resource));
      const renamed = flint.renameId(analysis, resource, 'renamed');
      if ('edits' in renamed) check('rename', ...renamed.edits);
    }
    if (rows.length > 0) check('insertion', ...flint.insertAt(analysis, rows[offset % rows.length].id));
  }
  return analysis;
}
