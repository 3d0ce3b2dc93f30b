import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { writeCodeCache } from '../../scripts/code-cache';
import { cacheFileOf, loadProgram } from '../../server/src/cli/code-cache';
import { folderWith } from '../packages/support';

/** A program of its own each time, since V8 remembers what it has compiled. */
function cachedProgram() {
  const program = join(folderWith({ 'main.js': 'return () => "甲";' }), 'main.js');
  writeCodeCache(program);
  return program;
}
const resultOf = (program: string) => loadProgram(program).runInThisContext()()();

it('starts a program from the cache that the build wrote', () => {
  const program = cachedProgram();
  expect([loadProgram(program).cachedDataRejected, resultOf(program)]).toEqual([false, '甲']);
});

it('passes over the cache of another source of the same length', () => {
  const program = cachedProgram();
  writeFileSync(program, 'return () => "乙";');
  expect([loadProgram(program).cachedDataRejected, resultOf(program)]).toEqual([undefined, '乙']);
});

it.each(['versions', 'config'])('passes over the cache of a Node with other %s', (trait) => {
  const program = cachedProgram();
  const other = vi.spyOn(process, trait, 'get').mockReturnValue({ ...process[trait], node: '20.0.0' });
  const { cachedDataRejected } = loadProgram(program);
  other.mockRestore();
  expect([cachedDataRejected, loadProgram(program).cachedDataRejected]).toEqual([undefined, false]);
});

it.each([
  ['emptied', () => Buffer.alloc(0)],
  ['cut', (bytes: Buffer) => bytes.subarray(0, -8)],
  ['blanked in the middle', (bytes: Buffer) => bytes.fill(0, bytes.length >> 1, (bytes.length >> 1) + 64)],
])('passes over a cache that was %s', (_, damage) => {
  const program = cachedProgram();
  writeFileSync(cacheFileOf(program), damage(readFileSync(cacheFileOf(program))));
  expect([loadProgram(program).cachedDataRejected, resultOf(program)]).toEqual([undefined, '甲']);
});
