import { Readable, Writable } from 'node:stream';
import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { byteLines } from '../../server/src/host/workspace/input/byte-lines';
import { Output } from '../../server/src/cli/output';
import { excerptOf } from '../../server/src/cli/report/excerpt';

describe('excerptOf', () => {
  it.each([
    ['\t', 4],
    ['陳，', 4],
    ['𠀀😀', 4],
    ['👩‍⚕️', 2],
    ['e\u0301', 1],
    ['\x1b', 1],
  ])('counts %j as %d columns', (before, columns) => {
    expect(excerptOf(`${before}陳x`, before.length, before.length + 1).underline).toBe(`${' '.repeat(columns)}^^`);
  });

  it('cuts a long line around the mark, and not within a character', () => {
    const side = '😀'.repeat(100_000);
    const { source, underline } = excerptOf(`${side}-bad-${side}`, side.length + 1, side.length + 4);
    expect(source).toBe(`...${'😀'.repeat(20)}-bad-${'😀'.repeat(9)}...`);
    expect(underline).toBe(`${' '.repeat(44)}^^^`);
  });
});

it('byteLines finds the same lines wherever the chunks end', async () => {
  const chunk = fc.string({ unit: fc.constantFrom('a', '陳', '\r', '\n'), maxLength: 4 });
  const property = fc.asyncProperty(fc.array(chunk), async (chunks) => {
    const lines = [];
    for await (const line of byteLines(Readable.from(chunks.map((text) => Buffer.from(text)))))
      lines.push(String(line));
    const expected = chunks.join('').split(/\r\n?|\n/);
    expect(lines).toEqual(expected.at(-1) === '' ? expected.slice(0, -1) : expected);
  });
  await fc.assert(property, { seed: 3, numRuns: 300 });
});

describe('Output', () => {
  afterEach(() => vi.unstubAllEnvs());

  it.each([
    [true, '', true],
    [true, '1', false],
    [false, '', false],
  ])('with isTTY %s and NO_COLOR %j has colour: %s', (isTTY, noColour, expected) => {
    vi.stubEnv('NO_COLOR', noColour).stubEnv('TERM', 'xterm');
    expect(new Output(Object.assign(new Writable(), { isTTY })).hasColour).toBe(expected);
  });

  it('does not pass over a full disk', async () => {
    const full = Object.assign(new Error('no space left'), { code: 'ENOSPC' });
    const output = new Output(new Writable({ write: (_chunk, _encoding, done) => done(full) }));
    output.write('report');
    await expect(output.flush()).rejects.toThrow('Cannot write the output: no space left');
  });
});
