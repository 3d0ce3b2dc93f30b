import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { LIMITS } from '../../server/src/host/packages/limits';
import { filesOfTarball } from '../../server/src/host/packages/tarball';
import { packageFiles, tarballOf } from './support';

async function pathsIn(tarball: Buffer, limits = {}) {
  const paths = [];
  for await (const { path } of filesOfTarball(tarball, () => true, { ...LIMITS, ...limits })) paths.push(path);
  return paths;
}

it('passes over links and paths that lead out', async () => {
  const names = ['./package/a.json', '../b.json', 'package/../../c.json', '/d.json', 'C:\\e.json', 'package\\f.json'];
  const tarball = await tarballOf(Object.fromEntries(names.map((name) => [name, '{}'])), {
    'package/g.json': 'a.json',
  });
  expect(await pathsIn(tarball)).toEqual(['package/a.json', 'package/f.json']);
});

it.each([
  [{ files: 1 }, /limit of 1 files/],
  [{ fileBytes: 2 ** 20 }, /big\.json is larger than the limit of 1 MB/],
  [{ unpackedBytes: 2 ** 20 }, /unpacks to more than the limit of 1 MB/],
])('refuses what is past %o', async (limits, message) => {
  const tarball = await tarballOf({ 'a.json': '{}', 'big.json': Buffer.alloc(3 * 2 ** 20) });
  await expect(pathsIn(tarball, limits)).rejects.toThrow(message);
});

it('names what is no tarball', async () => {
  await expect(pathsIn(Buffer.from('<html>Sign in</html>'))).rejects.toThrow(/not a gzipped tar/);
  await expect(pathsIn(gzipSync('text '.repeat(500)))).rejects.toThrow(/damaged/);
});

it('notices a tarball cut anywhere', async () => {
  const tarball = await tarballOf(packageFiles('a.b#1.0.0'));
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 2, max: tarball.length - 1 }), async (length) => {
      await expect(pathsIn(tarball.subarray(0, length))).rejects.toThrow(/cut short/);
    }),
    { seed: 1, numRuns: 40 },
  );
});
