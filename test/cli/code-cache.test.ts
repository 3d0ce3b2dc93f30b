import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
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

it.each([0, 25, -8])('runs with a cache that is cut at %d', (end) => {
  const program = cachedProgram();
  writeFileSync(cacheFileOf(program), readFileSync(cacheFileOf(program)).subarray(0, end));
  expect(resultOf(program)).toBe('甲');
});
