import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { GuideLoader } from '../../server/src/host/packages/guide-loader';
import { labelOf } from '../../server/src/host/packages/manifest';
import { PackCache } from '../../server/src/host/packages/pack-cache';
import { PackageCache, pickVersion } from '../../server/src/host/packages/package-cache';
import { resolvePackages } from '../../server/src/host/packages/package-resolver';
import { SetupError } from '../../server/src/host/packages/setup-error';
import { bundled } from '../support/engine';
import { cached, definition, folderWith, packageFiles, tarballOf, urlOf, write } from './support';

async function load(home: string, ...texts: string[]) {
  const loader = new GuideLoader(new PackCache(join(home, '.cache')), bundled.specification);
  const sources = texts.map((text) => ({ text, base: home }));
  const resolved = await resolvePackages(sources, { home, bundled, cache: new PackageCache(home), loader });
  const names = resolved.packages.flatMap((source) => source.entries().map(({ name }) => name));
  return { ...resolved, names, labels: resolved.packages.map(labelOf) };
}

describe('a package', () => {
  const files = {
    ...packageFiles('a.b#1.0.0'),
    'package/.index.json': { files: [{ filename: 'gone.json', url: urlOf('gone') }] },
    'package/example/A.json': definition('copy', { url: urlOf('a.b') }),
    'package/example/Questionnaire-q.json': definition('q', { resourceType: 'Questionnaire' }),
    'package/example/Patient-p.json': { resourceType: 'Patient' },
    'package/other/x.json': definition('other'),
  };

  it.each(['g.tgz', 'g', 'g/package', 'g/package/package.json', '~/g'])('is the same from %s', async (source) => {
    const home = folderWith({ 'g.tgz': await tarballOf(files) });
    write(join(home, 'g'), files);
    for (const run of [await load(home, source), await load(home, source)]) {
      expect(run).toMatchObject({ labels: ['a.b#1.0.0'], names: ['a.b', 'copy', 'q'], warnings: [] });
      expect(run.packages[0]).toMatchObject({ origin: 'package', fhirVersion: '4.0.1' });
    }
  });

  it('is read again when its content changes under one id and version', async () => {
    const home = folderWith();
    for (const name of ['first', 'other build']) {
      const build = { ...packageFiles('a.b#1.0.0'), 'package/z.json': definition(name) };
      write(home, { 'g.tgz': await tarballOf(build), ...build });
      expect((await load(home, 'g.tgz', 'package')).names).toEqual(['a.b', name, 'a.b', name]);
    }
  });

  it('loses only its broken file, and says so on every run', async () => {
    const home = folderWith({ ...packageFiles('a.b#1.0.0'), 'package/v.json': '{"resourceType":"ValueSet",\n"url":' });
    const warnings = ['a.b#1.0.0: v.json was skipped: it is not valid JSON (line 2).'];
    expect(await load(home, '.')).toMatchObject({ names: ['a.b'], warnings });
    expect(await load(home, '.')).toMatchObject({ names: ['a.b'], warnings });
  });
});

describe('loose files', () => {
  it('are read however they were saved, at any depth', async () => {
    const text = (name: string) => `\uFEFF${JSON.stringify(definition(name))}`;
    const home = folderWith({
      'p/package.json': { name: 'some-web-app' },
      'p/a.json': text('bom'),
      'p/b/c/d.JSON': Buffer.from(text('utf16'), 'utf16le'),
      'p/e.json': `// Draft\n${JSON.stringify(definition('comment'))}`,
      'p/f.json': { resourceType: 'Bundle', entry: [null, {}, { resource: definition('entry') }] },
      'p/half-typed.json': '{"resourceType": "Patient", ',
      'p/list.json': [],
      'p/node_modules/x.json': definition('module'),
      'p/.hidden/x.json': definition('hidden'),
    });
    symlinkSync(join(home, 'p'), join(home, 'p/b/loop'), 'junction');
    const { names, warnings, packages } = await load(home, 'p');
    expect([names, warnings]).toEqual([['bom', 'utf16', 'comment', 'entry'], []]);
    expect(packages[0].origin).toBe('project');
    expect(packages[0].locate!(packages[0].entries()[0])).toBe(pathToFileURL(join(home, 'p/a.json')).href);
  });

  it('warn of what cannot be used as it is', async () => {
    const home = folderWith({
      'p/a.json': Buffer.from(JSON.stringify(definition('a', { title: 'café' })), 'latin1'),
      'p/b.xml': '<ValueSet xmlns="http://hl7.org/fhir">',
      'p/pom.xml': '<project/>',
      'patient.json': { resourceType: 'Patient' },
    });
    expect((await load(home, 'p', 'patient.json')).warnings).toEqual([
      expect.stringMatching(/a\.json:1: This file is not UTF-8/),
      expect.stringMatching(/b\.xml was skipped: .*XML/),
      expect.stringMatching(/patient\.json defines nothing/),
    ]);
  });
});

describe('dependencies', () => {
  it('come from the other sources, the bundled guides and the cache, in that order', async () => {
    const dependencies = {
      'hl7.fhir.r4.core': '4.0.1',
      'hl7.terminology': '5.0.0',
      'hl7.fhir.uv.extensions.r4': '1.0.0',
      'b.b': '1.0.0',
      'hl7.fhir.us.mcode': '4.0.0',
      'old@npm:c.c': '2.1.x',
    };
    const home = folderWith({
      'a.tgz': await tarballOf(packageFiles('a.a#1.0.0', { dependencies })),
      'b.tgz': await tarballOf(packageFiles('b.b#1.0.0', { canonical: 'given' })),
      ...cached('b.b#1.0.0'),
      ...cached('hl7.fhir.us.mcode#4.0.0'),
      ...cached('c.c#2.1.3', { dependencies: { 'a.a': '1.0.0' } }),
      ...cached('c.c#2.2.0'),
    });
    const { labels, packages, missing } = await load(home, 'a.tgz', 'b.b#1.0.0', 'b.tgz');
    expect(labels).toEqual(['a.a#1.0.0', 'b.b#1.0.0', 'hl7.fhir.us.mcode#4.0.0', 'c.c#2.1.3']);
    expect([packages[1].canonical, packages[2].origin]).toEqual(['given', 'bundled']);
    expect(missing.map(({ id }) => id)).toEqual(['hl7.fhir.uv.genomics-reporting', 'hl7.fhir.us.core']);
  });

  it('may be two versions of one package, or fall back to a loaded one', async () => {
    const home = folderWith({
      ...cached('a.a#1.0.0', { dependencies: { 'c.c': '1.0.0' } }),
      ...cached('b.b#1.0.0', { dependencies: { 'c.c': '2.0.0', 'a.a': '9.0.0' } }),
      ...cached('c.c#1.0.0'),
      ...cached('c.c#2.0.0'),
    });
    expect(await load(home, 'a.a', 'b.b@1.0.0')).toMatchObject({
      labels: ['a.a#1.0.0', 'b.b#1.0.0', 'c.c#1.0.0', 'c.c#2.0.0'],
      missing: [],
    });
  });

  it('warn once where another version stands in, whenever that one is loaded', async () => {
    const home = folderWith({
      ...cached('a.a#1.0.0', { dependencies: { 'c.c': '2.0.0', 'b.b': '1.0.0' } }),
      ...cached('b.b#1.0.0', { dependencies: { 'c.c': '2.0.0', 'd.d': '1.0.0' } }),
      ...cached('d.d#1.0.0', { dependencies: { 'c.c': '1.0.0' } }),
      ...cached('c.c#1.0.0'),
      ...cached('e.e#1.0.0', { dependencies: { 'hl7.fhir.us.mcode': '3.0.0' } }),
    });
    const warnings = [
      'The dependency c.c#2.0.0 is not in the package cache, so c.c#1.0.0 stands in for it; "flint install c.c#2.0.0" gets it.',
    ];
    expect((await load(home, 'a.a', 'c.c')).warnings).toEqual(warnings);
    expect((await load(home, 'a.a')).warnings).toEqual(warnings);
    expect((await load(home, 'e.e')).warnings).toEqual([
      expect.stringMatching(/so hl7\.fhir\.us\.mcode#4\.0\.0 stands in/),
    ]);
  });

  it('do not warn of the core, a version that fits, an unpublished build, or where nothing stands in', async () => {
    const dependencies = {
      'hl7.terminology.r4': '1.0.0',
      'b.b': '1.0.x',
      'c.c': 'current',
      'd.d': 'dev',
      'x.y': '1.0.0',
    };
    const home = folderWith({
      ...cached('a.a#1.0.0', { dependencies }),
      ...cached('b.b#1.0.3'),
      ...cached('c.c#1.0.0'),
      ...cached('d.d#1.0.0'),
    });
    expect((await load(home, 'a.a', 'b.b', 'c.c', 'd.d')).warnings).toEqual([]);
  });

  it('are missing, with their canonical prefix, where absent or corrupt', async () => {
    const dependsOn = [{ packageId: 'x.y', version: '1.0.0', uri: 'http://x.test/y/ImplementationGuide/x.y' }];
    const guide = { resourceType: 'ImplementationGuide', url: urlOf('guide'), dependsOn };
    const home = folderWith({
      ...packageFiles('a.a#1.0.0', { dependencies: { 'x.y': '1.0.0', 'bad.one': '1.0.0' } }),
      'package/guide.json': guide,
      '.fhir/packages/bad.one#1.0.0/package/package.json': '{',
    });
    const absent = { id: 'x.y', version: '1.0.0', canonical: 'http://x.test/y' };
    expect(await load(home, 'package')).toMatchObject({
      missing: [absent, { id: 'bad.one' }],
      warnings: [expect.stringMatching(/bad\.one#1\.0\.0 .*package\.json cannot be read/)],
    });
    expect((await load(home, 'package/guide.json')).missing).toEqual([absent]);
  });
});

it.each([
  ['1.2.x', '1.2.10'],
  ['1.2', '1.2.10'],
  ['latest', '1.10.0'],
  [undefined, '1.10.0'],
  ['2.0.0-ballot', '2.0.0-ballot'],
  ['2.0.0', undefined],
  ['dev', 'current'],
  ['^1.2.9', '1.10.0'],
  ['~1.2.0', '1.2.10'],
  ['1.0.0 - 1.2.9', '1.2.9'],
  ['0.x || >=1.11', '2.0.0-ballot'],
  ['>=3', undefined],
  ['1.2.1', undefined],
])('takes the version %s to mean %s', (wanted, picked) => {
  expect(pickVersion(wanted, ['1.2.9', '1.2.10', 'current', '2.0.0-ballot', '1.10.0'])).toBe(picked);
});

it.each([
  ['nowhere', /no such file or folder/],
  ['gone.tgz', /no such file or folder/],
  ['a.a#2.0.0', /not in the package cache, .*which has 1\.0\.0/],
  ['cut.tgz', /damaged or cut short/],
  ['bare.tgz', /has no package\.json/],
  ['broken.json', /not valid JSON \(line 1\)/],
  ['other.json', /not a FHIR resource/],
  ['profile.xml', /XML/],
  ['https://flint.test/package.tgz', /web address/],
])('refuses the source %s', async (source, message) => {
  const home = folderWith({
    ...cached('a.a#1.0.0'),
    'cut.tgz': (await tarballOf(packageFiles('a.a#1.0.0'))).subarray(0, 60),
    'bare.tgz': await tarballOf({ 'a.json': definition('a') }),
    'broken.json': '{',
    'other.json': {},
    'profile.xml': '<StructureDefinition xmlns="http://hl7.org/fhir">',
  });
  const error = await load(home, source).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(SetupError);
  expect(error.message).toContain(source);
  expect(error.message).toMatch(message);
});

it('reads XML definitions that lie beside a package.json', async () => {
  const home = folderWith({
    'lib/package.json': { name: 'a.lib', version: '1.0.0', fhirVersions: ['4.0.1'] },
    'lib/Wards.xml': `<ValueSet xmlns="http://hl7.org/fhir"><url value="${urlOf('wards')}"/><name value="Wards"/></ValueSet>`,
  });
  expect(await load(home, 'lib')).toMatchObject({ names: ['Wards'], labels: ['a.lib#1.0.0'] });
});
