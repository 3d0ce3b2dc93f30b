import { describe, expect, it } from 'vitest';
import { FHIR_VERSIONS } from '../../server/src/engine/definitions/package';
import { BundledPackages } from '../../server/src/host/packages/bundled';
import { Pack } from '../../server/src/host/packages/pack';
import { hashUrl } from '../../server/src/host/packages/pack-format';
import { PackWriter } from '../../server/src/host/packages/pack-writer';
import { bundled } from '../support/engine';
import { definition, folderWith, urlOf } from './support';

function bytesOf(resources: any[], aim: 'small' | 'quick' = 'quick') {
  const writer = new PackWriter();
  for (const resource of resources) writer.add(resource);
  return writer.finish({ id: 'a.b', dependencies: [] }, aim);
}
const packOf = (resources: any[], aim?: 'small' | 'quick') => Pack.fromBytes(bytesOf(resources, aim), 'package');

describe('a pack', () => {
  it.each(['small', 'quick'] as const)('gives back every resource when made %s', (aim) => {
    const resources = Array.from({ length: 200 }, (_, at) => definition(`長照${at}`, { title: '🙂'.repeat(at) }));
    const pack = packOf(resources, aim);
    expect(resources.map(({ url }) => pack.read(pack.find(url)[0]))).toEqual(resources);
    expect(pack.entries().map(({ url }) => url)).toEqual(resources.map(({ url }) => url));
    expect(pack.find(urlOf('other'))).toEqual([]);
  });

  it("gives a snapshot's rules without its prose", () => {
    const constraint = [{ key: 'ele-1' }, { key: 'own-1' }];
    const element = [{ path: 'Patient' }, { path: 'Patient.name', min: 1, short: '姓名', comment: 'Long', constraint }];
    const pack = packOf([definition('a', { resourceType: 'StructureDefinition', snapshot: { element } })]);
    const [entry] = pack.entries();
    const { tree } = pack.readProfile(entry)!;
    expect(tree.head(1)).toEqual({ name: 'name', isChoice: false, min: 1, max: Infinity });
    expect(tree.content(1).definition).toEqual({ constraint: [{ key: 'own-1' }] });
    expect(pack.read(entry).snapshot).toEqual({ element });
  });

  it('shares what elements have in common, across profiles', () => {
    const profileOf = (type: string) =>
      definition(type, {
        resourceType: 'StructureDefinition',
        snapshot: { element: [{ path: type }, { path: `${type}.note`, short: type, type: [{ code: 'string' }] }] },
      });
    const pack = packOf([profileOf('Goal'), profileOf('Task')]);
    const [goal, task] = pack.entries().map((entry) => pack.readProfile(entry)!.tree);
    expect(goal.content(1)).toBe(task.content(1));
    expect(goal.content(0)).not.toBe(task.content(0));
  });

  it.each([
    ['first', ['first']],
    ['last', ['last']],
    ['長"照', ['middle']],
    ['st', ['first', 'last']],
    ['', ['first', 'middle', 'last']],
    ['nothing', []],
  ])('finds the entries that mention %j', (text, names) => {
    const resources = ['first', 'middle', 'last'].map((name) => ({ resourceType: 'Measure', url: name, name }));
    const pack = packOf(resources.map((one, at) => (at === 1 ? { ...one, title: '長"照' } : one)));
    expect(pack.entriesMentioning(text).map(({ name }) => name)).toEqual(names);
    expect(packOf([]).entriesMentioning(text)).toEqual([]);
  });

  it('has a brief copy of a value set, unless that is large or malformed', () => {
    const compose = (count: number) => ({
      include: [{ concept: Array.from({ length: count }, () => ({ code: 'a' })) }],
    });
    const valueSets = [compose(1), compose(500), { include: 'all' }].map((own, at) => ({
      resourceType: 'ValueSet',
      url: `v${at}`,
      description: 'Long',
      compose: own,
    }));
    const pack = packOf(valueSets);
    expect(pack.entries().map((entry) => pack.readBrief(entry))).toEqual([
      { resourceType: 'ValueSet', url: 'v0', compose: compose(1) },
      undefined,
      undefined,
    ]);
  });

  it('keeps apart the versions of one URL, and URLs with one hash', () => {
    expect(hashUrl('costarring')).toBe(hashUrl('liquid'));
    const pack = packOf([
      definition('a', { url: 'liquid', version: '1' }),
      definition('b', { url: 'costarring' }),
      definition('c', { url: 'liquid', version: '2' }),
    ]);
    expect(pack.find('liquid').map((entry) => pack.read(entry).name)).toEqual(['a', 'c']);
  });

  it('has one object for an entry, however it is reached', () => {
    const pack = packOf([definition('a'), definition('b')]);
    const [early] = pack.find(urlOf('a'));
    expect(pack.entries()[0]).toBe(early);
    expect(pack.find(urlOf('b'))[0]).toBe(pack.entries()[1]);
  });

  it('may be empty', () => {
    const pack = packOf([{ resourceType: 'Patient' }]);
    expect([pack.entries(), pack.find('x')]).toEqual([[], []]);
  });

  it('throws on a damaged resource and still reads the others', () => {
    const bytes = bytesOf([definition('a'), definition('b')]);
    bytes[bytes.length - 10] ^= 0xff;
    const pack = Pack.fromBytes(bytes, 'package');
    expect(() => pack.read(pack.entries()[1])).toThrow();
    expect(pack.read(pack.entries()[0]).name).toBe('a');
  });
});

describe('the bundled packages', () => {
  it.each(FHIR_VERSIONS)('hold the specification of %s with its texts and without its bulk', (version) => {
    const specification = bundled.core(version)[2];
    const patient: any = specification.read(specification.find('http://hl7.org/fhir/StructureDefinition/Patient')[0]);
    const gender = patient.snapshot.element.find(({ id }: any) => id === 'Patient.gender');
    expect([specification.fhirVersion, patient.fhirVersion]).toEqual([version, version]);
    expect([patient.text, patient.differential, gender.mapping]).toEqual([undefined, undefined, undefined]);
    expect(Object.keys(gender)).toEqual(expect.arrayContaining(['short', 'definition', 'comment', 'requirements']));
  });

  it('list extensions, terminology and specification, once', () => {
    const ids = bundled.core('4.0.1').map(({ id }) => id);
    expect(ids).toEqual(['hl7.fhir.uv.extensions.r4', 'hl7.terminology.r4', 'hl7.fhir.r4.core']);
    expect(bundled.core('4.3.0')[1]).toBe(bundled.core('4.0.1')[1]);
  });

  it('know the URIs that naming systems name', () => {
    expect(bundled.core('4.0.1')[1].find('http://loinc.org')).toContainEqual(
      expect.objectContaining({ resourceType: 'NamingSystem' }),
    );
  });

  it('say so when they are gone', () => {
    expect(() => new BundledPackages(folderWith()).core('4.0.1')).toThrow(/Install Flint again/);
  });
});
