import { existsSync, readFileSync, readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { installPackages, type InstallOptions } from '../../server/src/host/packages/install/install';
import { DEFAULT_REGISTRIES, chooseRegistries, registriesFrom } from '../../server/src/host/packages/install/registry';
import { parseInstallRequest } from '../../server/src/host/packages/install/request';
import { proxyFor } from '../../server/src/host/packages/proxy';
import { startMockRegistry, type MockRegistryOptions } from '../support/mock-registry';
import { reply, startMockProxy } from '../support/mock-server';
import { folderWith, packageFiles, tarballOf, write } from './support';

const packed = (label: string, dependencies = {}) => tarballOf(packageFiles(label, { dependencies }));

/** Each package is given as its tarball or as its dependencies. */
async function registryOf(packages: Record<string, object> = { 'a.guide#1.0.0': {} }, options?: MockRegistryOptions) {
  const tarballs: Record<string, Buffer> = {};
  for (const [label, given] of Object.entries(packages)) {
    tarballs[label] = Buffer.isBuffer(given) ? given : await packed(label, given);
  }
  const registry = await startMockRegistry(tarballs, options);
  onTestFinished(registry.close);
  return registry;
}

function cacheFor(...registries: { url: string; token?: string }[]) {
  const home = folderWith();
  const cacheFolder = join(home, 'packages');
  const install = (texts: string | string[], options: Partial<InstallOptions> = {}) =>
    installPackages(
      [texts].flat().map((text) => parseInstallRequest(text, home)!),
      { registries, cacheFolder, env: {}, backoffMs: 1, ...options },
    );
  return { home, cacheFolder, install, names: () => (existsSync(cacheFolder) ? readdirSync(cacheFolder).sort() : []) };
}

describe('resolving', () => {
  it.each([
    ['a.guide', '1.10.0'],
    ['a.guide#latest', '1.10.0'],
    ['a.guide#1.2.x', '1.2.11'],
    ['a.guide@1.2.3', '1.2.3'],
    ['a.guide#2.0.0-ballot', '2.0.0-ballot'],
  ])('takes %s for %s', async (text, version) => {
    const versions = ['1.2.11', '1.10.0', '2.0.0-ballot', '1.2.3'].map((own) => [`a.guide#${own}`, {}]);
    const { install, names } = cacheFor(await registryOf(Object.fromEntries(versions)));
    await install(text);
    expect(names()).toEqual([`a.guide#${version}`]);
  });

  it.each([
    ['a.guide#3.0.0', /there is 1\.0\.0/],
    ['a.guide#current', /unpublished build.*package\.tgz/],
    ['no.guide', /not on http:\/\/127/],
    ['absent.tgz', /no such file/],
    ['http://flint.test/StructureDefinition/x', /no registry knows it/],
  ])('says why %s cannot be had, and installs the rest', async (text, reason) => {
    const { install, names } = cacheFor(await registryOf());
    expect((await install([text, 'a.guide'])).failures).toEqual([expect.stringMatching(reason)]);
    expect(names()).toEqual(['a.guide#1.0.0']);
  });

  it('follows dependencies through cycles, cached and bundled packages, and warns of a lost one', async () => {
    const registry = await registryOf({
      'a.guide#1.0.0': { 'hl7.fhir.r4.core': '4.0.1', 'b.guide': '1.0.x', 'own.guide': '4.0.0', 'lost.guide': '1.0.0' },
      'c.guide#1.0.0': { 'a.guide': '1.0.0', '../out': '1.0.0' },
      'd.guide#1.0.0': {},
    });
    const { install, names, cacheFolder } = cacheFor(registry);
    write(
      cacheFolder,
      packageFiles('b.guide#1.0.2', { dependencies: { 'c.guide': '1.0.0' } }, 'b.guide#1.0.2/package/'),
    );
    const bundled = [{ id: 'own.guide', version: '4.0.0', dependencies: [{ id: 'd.guide', version: '1.0.0' }] }];
    const { failures, warnings } = await install('a.guide#1.0.0', { bundled });
    expect(failures).toEqual([]);
    expect(warnings).toEqual([
      expect.stringMatching(/lost.guide#1.0.0, which a.guide/),
      expect.stringMatching(/not a package id/),
    ]);
    expect(names()).toEqual(['a.guide#1.0.0', 'b.guide#1.0.2', 'c.guide#1.0.0', 'd.guide#1.0.0']);
    expect(registry.log.filter(({ path }) => /core|b\.guide|own|out/.test(path))).toEqual([]);
  });

  it.each([true, false])('finds a package by canonical (capital keys: %s)', async (hasCapitalKeys) => {
    const canonicals = { 'http://flint.test/a': ['a.guide'], 'http://flint.test/b': ['b.one', 'b.two'] };
    const packages = { 'a.guide#1.0.0': {}, 'a.guide#2.0.0': {} };
    const { install, names } = cacheFor(await registryOf(packages, { canonicals, hasCapitalKeys }));
    const { failures } = await install([
      'http://flint.test/a/StructureDefinition/x|1.0.0',
      'http://flint.test/b/ValueSet/y',
    ]);
    expect(names()).toEqual(['a.guide#1.0.0']);
    expect(failures).toEqual([expect.stringContaining('b.one or b.two')]);
    expect((await install('http://flint.test/a/StructureDefinition/x|7')).warnings[0]).toMatch(/^Took a.guide#2.0.0/);
  });

  it("tries the next registry, then the guide's own site, which must have the version", async () => {
    const [broken, second, site] = [await registryOf(), await registryOf(), await registryOf({ 'b.guide#0.2.0': {} })];
    broken.intercept = (_, response) => reply(response, 200, '<html>Sign in</html>');
    const { install, names } = cacheFor(broken, second);
    const siteOf = () => `${site.url}/b.guide/0.2.0`;
    const { failures } = await install(['a.guide', 'b.guide#0.1.0', 'b.guide'], { siteOf });
    expect(failures).toEqual([expect.stringContaining('holds b.guide#0.2.0')]);
    expect(names()).toEqual(['a.guide#1.0.0', 'b.guide#0.2.0']);
  });

  it('lets named registries replace the public ones, which never get the token', () => {
    expect(registriesFrom(['https://a.test'], 't')).toEqual([{ url: 'https://a.test', token: 't' }]);
    expect(registriesFrom(['default', 'https://a.test', 'https://b.test'], 't').map(({ token }) => token)).toEqual([
      undefined,
      undefined,
      't',
      undefined,
    ]);
    expect(registriesFrom([], 't')).toEqual(DEFAULT_REGISTRIES);
  });

  it("keeps the environment's token for the environment's registry", () => {
    const env = { FLINT_REGISTRY: 'https://a.test, default', FLINT_REGISTRY_TOKEN: 't' };
    const own = { url: 'https://a.test', token: 't' };
    expect(chooseRegistries([], env)).toEqual([own, ...DEFAULT_REGISTRIES]);
    expect(chooseRegistries(['https://b.test', own.url], env)).toEqual([{ url: 'https://b.test' }, own]);
  });
});

describe('the network', () => {
  it('sends a token to its registry alone', async () => {
    const packages = {
      'a.guide#1.0.0': await packed('a.guide#1.0.0', { 'b.guide': '1.0.0', 'c.guide': '1.0.0' }),
      'c.guide#1.0.0': {},
    };
    const own = await registryOf(packages, { token: 'secret' });
    const other = await registryOf({ ...packages, 'b.guide#1.0.0': {} });
    own.intercept = ({ path }, response) =>
      (path === '/a.guide/1.0.0' && reply(response, 302, '', { location: other.url + path })) ||
      (path === '/c.guide/1.0.0' && reply(response, 200, {})) ||
      (path === '/c.guide' &&
        reply(response, 200, { Versions: { '1.0.0': { Dist: { Tarball: `${other.url}/c.guide/1.0.0` } } } }));
    const { install, names } = cacheFor({ url: own.url, token: 'secret' }, other);
    expect((await install('a.guide#1.0.0')).failures).toEqual([]);
    expect(other.log.length).toBeGreaterThan(0);
    expect(JSON.stringify(other.log)).not.toContain('secret');
    expect(names()).toEqual(['a.guide#1.0.0', 'b.guide#1.0.0', 'c.guide#1.0.0']);
  });

  it('does not take a public package when a private registry refuses', async () => {
    const other = await registryOf();
    const { install } = cacheFor({ url: (await registryOf(undefined, { token: 'right' })).url, token: 'wrong' }, other);
    expect((await install('a.guide')).failures[0]).toMatch(/HTTP 401: check the token/);
    expect(other.log).toEqual([]);
  });

  it('tries again after a busy answer and a cut download, and reports progress', async () => {
    const registry = await registryOf();
    registry.intercept = (_, response) => {
      if (registry.log.length === 1) return reply(response, 429, '', { 'retry-after': '0' });
      if (registry.log.length !== 3) return false;
      response.writeHead(200, { 'content-length': 999 }).write('\x1f', () => response.destroy());
      return true;
    };
    const { install, names } = cacheFor(registry);
    const steps = new Set();
    await install('a.guide', { onProgress: ({ step }) => steps.add(step) });
    expect(names()).toEqual(['a.guide#1.0.0']);
    expect([...steps]).toEqual(['resolving', 'downloading', 'unpacking']);
  });

  it('does not come back before a long Retry-After', async () => {
    const registry = await registryOf();
    registry.intercept = (_, response) => reply(response, 503, '', { 'retry-after': '3600' });
    expect((await cacheFor(registry).install('a.guide')).failures[0]).toContain('HTTP 503');
    expect(registry.log).toHaveLength(1);
  });

  it('gives up on a silent registry once, says what to do, and makes do with the cache', async () => {
    const registry = await registryOf();
    const { install } = cacheFor(registry);
    await install('a.guide');
    registry.log.length = 0;
    registry.intercept = () => true;
    const result = await install(['b.guide', 'a.guide'], { timeoutMs: 20, attempts: 1 });
    expect(result.failures[0]).toMatch(/cannot be reached \(it did not answer in time\).*Offline, copy/);
    expect(result.packages).toMatchObject([{ id: 'a.guide', state: 'cached' }]);
    expect(registry.log).toHaveLength(1);
  });

  it('goes through a proxy', async () => {
    const registry = await registryOf();
    const proxy = await startMockProxy(registry.url);
    onTestFinished(proxy.close);
    const vias = async (options: Partial<InstallOptions>) => {
      expect((await cacheFor(registry).install('a.guide', options)).failures).toEqual([]);
      return registry.log.splice(0).map(({ headers }) => headers.via);
    };
    expect(await vias({ proxy: proxy.url })).toEqual(['mock-proxy', 'mock-proxy']);
    expect(await vias({ env: { HTTP_PROXY: proxy.url } })).toEqual(['mock-proxy', 'mock-proxy']);
    expect(await vias({ env: { HTTP_PROXY: proxy.url, NO_PROXY: '127.0.0.1' } })).toEqual([undefined, undefined]);
  });

  it.each([
    ['', 'http://secure.test:1'],
    ['other.test, .a.test', undefined],
    ['a.test:443', undefined],
    ['a.test:80,ww.a.test', 'http://secure.test:1'],
    ['*', undefined],
  ])('reads NO_PROXY=%s', (no_proxy, expected) => {
    const env = { HTTPS_PROXY: 'secure.test:1', HTTP_PROXY: 'http://plain.test', no_proxy };
    expect(proxyFor(new URL('https://www.a.test'), { env })).toBe(expected);
  });
});

describe('the cache stays sound', () => {
  it.each(['downloading', 'unpacking'])('when cancelled while %s', async (at) => {
    const { install, names } = cacheFor(await registryOf());
    const cancel = new AbortController();
    const onProgress = ({ step }: { step: string }) => step === at && cancel.abort(new Error('Stop'));
    await expect(install('a.guide', { signal: cancel.signal, onProgress })).rejects.toThrow('Stop');
    expect(names()).toEqual([]);
  });

  it('under several installs at once', async () => {
    const { install, names, cacheFolder } = cacheFor(await registryOf());
    const results = await Promise.all([1, 2, 3, 4].map(() => install('a.guide')));
    expect(results.flatMap(({ failures }) => failures)).toEqual([]);
    expect(names()).toEqual(['a.guide#1.0.0']);
    expect(readdirSync(join(cacheFolder, names()[0], 'package'))).toHaveLength(2);
  });

  it.each([
    [/cut short/, async () => (await packed('a.guide#1.0.0')).subarray(0, -30)],
    [/holds b\.guide/, () => packed('b.guide#1.0.0')],
    [/not a package id/, () => packed('../a.guide#1.0.0')],
    [/not a package id/, () => packed('a.guide#1.0.0/../../x')],
    [/no package\/package\.json/, () => tarballOf({ 'package/a.json': {} })],
  ])('with a tarball that gives %s', async (reason, make) => {
    const { install, names } = cacheFor(await registryOf({ 'a.guide#1.0.0': await make() }));
    expect((await install('a.guide')).failures[0]).toMatch(reason);
    expect(names()).toEqual([]);
  });

  it.each([{ shasum: 'ab12' }, { integrity: 'sha512-ab12' }])(
    'with a download that does not match %o',
    async (dist) => {
      const registry = await registryOf();
      registry.intercept = ({ path }, response) =>
        path === '/a.guide' && reply(response, 200, { versions: { '1.0.0': { dist } } });
      const { install, names } = cacheFor(registry);
      expect((await install('a.guide')).failures[0]).toContain('checksum');
      expect(names()).toEqual([]);
    },
  );

  it('with links and paths that lead out', async () => {
    const { install, home } = cacheFor();
    const files = { ...packageFiles('a.guide#1.0.0'), 'package/../../../out.json': {} };
    write(home, { 'a.tgz': await tarballOf(files, { 'package/link': '../..' }) });
    await install('a.tgz');
    const found = readdirSync(home, { recursive: true }).map((path) => String(path).split(/[\\/]/).at(-1));
    expect(found.sort()).toEqual([
      'StructureDefinition-own.json',
      'a.guide#1.0.0',
      'a.tgz',
      'package',
      'package.json',
      'packages',
    ]);
  });

  it("after a killed install, and leaves other tools' files alone", async () => {
    const { install, names, cacheFolder } = cacheFor(await registryOf());
    const kept = ['.flint-install-running', 'packages.ini'];
    write(cacheFolder, {
      '.flint-install-old/a': '',
      [`${kept[0]}/a`]: '',
      [kept[1]]: '',
      'a.guide#1.0.0/package/half': '',
    });
    for (const name of ['.flint-install-old', kept[1]]) utimesSync(join(cacheFolder, name), 0, 0);
    expect((await install('a.guide')).packages[0].state).toBe('installed');
    expect(names()).toEqual([kept[0], 'a.guide#1.0.0', kept[1]]);
  });

  it('and another build of a cached version replaces it only when forced', async () => {
    const { install, home, cacheFolder } = cacheFor(await registryOf());
    await install('a.guide');
    write(home, { 'a.tgz': await tarballOf(packageFiles('a.guide#1.0.0', { title: 'Rebuilt' })) });
    const manifest = () => readFileSync(join(cacheFolder, 'a.guide#1.0.0/package/package.json'), 'utf8');
    await install('a.tgz');
    expect(manifest()).not.toContain('Rebuilt');
    await install('a.tgz', { force: true });
    expect(manifest()).toContain('Rebuilt');
  });
});
