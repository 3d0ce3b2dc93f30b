import { readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { PackCache, userCacheFolder } from '../../server/src/host/packages/pack-cache';
import { PackWriter } from '../../server/src/host/packages/pack-writer';
import { folderWith } from './support';

const maker = (id = 'a.b') => vi.fn(async () => new PackWriter().finish({ id, dependencies: [] }, 'quick'));

it('packs the same content once, and other content anew', async () => {
  const folder = folderWith();
  const make = maker();
  await new PackCache(folder).packOf('one', make);
  expect((await new PackCache(folder).packOf('one', make)).id).toBe('a.b');
  expect(make).toHaveBeenCalledTimes(1);
  expect((await new PackCache(folder).packOf('two', maker('c.d'))).id).toBe('c.d');
});

it.each([
  ['emptied', () => Buffer.alloc(0)],
  ['cut', (bytes: Buffer) => bytes.subarray(0, -1)],
  ['altered', (bytes: Buffer) => Buffer.from(bytes.toString('latin1').replace('a.b', 'x.y'), 'latin1')],
])('mends a copy that was %s', async (_, damage) => {
  const folder = folderWith();
  const cache = new PackCache(folder);
  const make = maker();
  await cache.packOf('one', make);
  const file = join(folder, readdirSync(folder)[0]);
  writeFileSync(file, damage(readFileSync(file)));
  expect((await cache.packOf('one', make)).id).toBe('a.b');
  await cache.packOf('one', make);
  expect(make).toHaveBeenCalledTimes(2);
});

describe('a file', () => {
  function setUp(secondsLater: number) {
    const [folder, file] = [folderWith(), join(folderWith({ 'a.tgz': 'one' }), 'a.tgz')];
    vi.setSystemTime(Date.now() + 1000 * secondsLater);
    onTestFinished(() => void vi.useRealTimers());
    const read = vi.fn(() => readFileSync(file));
    const idOf = async () => (await new PackCache(folder).packOfFile(file, read, (bytes) => maker(`${bytes}`)())).id;
    return { folder, file, read, idOf };
  }

  it('is not read again until it changes', async () => {
    const { file, read, idOf } = setUp(60);
    expect([await idOf(), await idOf(), read.mock.calls.length]).toEqual(['one', 'one', 1]);
    writeFileSync(file, 'other');
    expect(await idOf()).toBe('other');
  });

  it('is read each time while it is so new that its times could hide a change', async () => {
    const { read, idOf } = setUp(0);
    expect([await idOf(), await idOf(), read.mock.calls.length]).toEqual(['one', 'one', 2]);
  });

  it.each(['.key', '.pack'])('is read again where its %s is damaged', async (ending) => {
    const { folder, read, idOf } = setUp(60);
    await idOf();
    writeFileSync(
      join(
        folder,
        readdirSync(folder).find((name) => name.endsWith(ending))!,
      ),
      'x',
    );
    expect([await idOf(), await idOf(), read.mock.calls.length]).toEqual(['one', 'one', 2]);
  });
});

it('works where it cannot write', async () => {
  const cache = new PackCache(join(folderWith({ file: '' }), 'file', 'packs'));
  expect((await cache.packOf('one', maker())).id).toBe('a.b');
});

it('removes its own old copies and nothing else', async () => {
  const names = [`${'0'.repeat(64)}.pack`, 'notes.txt'];
  const folder = folderWith(Object.fromEntries(names.map((name) => [name, ''])));
  for (const name of names) utimesSync(join(folder, name), 1, 1);
  await new PackCache(folder).packOf('one', maker());
  expect(readdirSync(folder).filter((name) => names.includes(name))).toEqual(['notes.txt']);
});

it('lies where each system wants it', () => {
  expect(userCacheFolder('h', {}, 'linux')).toBe(join('h/.cache/flint'));
  expect(userCacheFolder('h', { XDG_CACHE_HOME: resolve('/x') }, 'linux')).toBe(resolve('/x/flint'));
  expect(userCacheFolder('h', {}, 'darwin')).toBe(join('h/Library/Caches/flint'));
  expect(userCacheFolder('h', { LOCALAPPDATA: 'l' }, 'win32')).toBe(join('l/flint/Cache'));
});
