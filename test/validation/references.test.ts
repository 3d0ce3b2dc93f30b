import { describe, expect, test } from 'vitest';
import { profile } from '../support/profiles';
import { instanceOf, validatorWith } from '../support/validation';

const Named = profile('Named', 'Patient', { 'Patient.name': { min: 1 } });
const Sexed = profile('Sexed', 'Patient', { 'Patient.gender': { min: 1 }, 'Patient.birthDate': { min: 1 } });
const flagOf = (name: string, type: object) =>
  profile(name, 'Flag', { 'Flag.subject': { type: [{ code: 'Reference', ...type }] } });
const Either = flagOf('Either', { targetProfile: [Sexed.url, Named.url] });
const Inside = flagOf('Inside', { aggregation: ['contained'] });
const Linked = profile('Linked', 'Patient', {
  'Patient.link.other': {
    type: [{ code: 'Reference', targetProfile: ['http://flint.test/StructureDefinition/Linked'] }],
  },
});
const { analyze, errors, faults, problems } = validatorWith([Named, Sexed, Either, Inside, Linked]);
const flag = (subject: object, more: object = {}) => ({
  resourceType: 'Flag',
  id: 'f',
  status: 'active',
  code: { text: 'Falls' },
  subject,
  ...more,
});
const containing = (resource: object, more: object = {}) =>
  flag({ reference: '#x' }, { contained: [{ id: 'x', ...resource }], ...more });
const codes = (resource: object, settings = {}) => errors(resource, settings).map(({ code }) => code);

describe('targets', () => {
  test('a contained target must be of an allowed type', () => {
    expect(faults(containing({ resourceType: 'Patient' }))).toEqual([]);
    expect(faults(containing({ resourceType: 'Device' }))).toEqual(['reference-target Flag.subject "#x"']);
  });

  test('a wrong type in a URL is one warning', () => {
    for (const reference of ['Device/1', 'https://flint.test/fhir/Device/1/_history/2', 'Device?identifier=a|1']) {
      expect(problems(flag({ reference }))).toMatchObject([
        { code: 'reference-target', severity: 'warning', path: 'Flag.subject', marked: `"${reference}"` },
      ]);
    }
    for (const reference of ['Patient/1', 'Pump/1', 'Address/1', 'urn:oid:1.2.3'])
      expect(problems(flag({ reference }))).toEqual([]);
  });

  test("the type in a URL is held to a profile's targets, where those are available", () => {
    const narrowed = (name: string, target: string) =>
      profile(name, 'Flag', { 'Flag.subject': { type: [{ code: 'Reference', targetProfile: [target] }] } });
    const person = profile('Person1', 'Patient');
    const [known, unknown] = [narrowed('Known', person.url), narrowed('Unknown', `${person.url}-absent`)];
    const own = validatorWith([person, known, unknown]);
    const messages = (definition: any, reference: string) =>
      own.problems({ ...flag({ reference }), ...instanceOf(definition) }).map(({ message }) => message);
    expect(messages(known, 'Practitioner/1')).toEqual([
      'Known needs a reference to a Patient here, not to a Practitioner.',
    ]);
    expect(messages(known, 'Device/1')).toHaveLength(1);
    expect(messages(known, 'Patient/1')).toEqual([]);
    expect(messages(unknown, 'Practitioner/1')).toEqual([]);
  });

  test('the type in a URL is an error only where the user says so', () => {
    expect(codes(flag({ reference: 'Device/1' }))).toEqual([]);
    expect(codes(flag({ reference: 'Device/1' }), { assumeRestReferences: true })).toEqual(['reference-target']);
  });

  test('Reference.type must be allowed, and agree with the URL', () => {
    expect(problems(flag({ type: 'Device', display: 'Pump' }))).toMatchObject([
      { code: 'reference-target', severity: 'warning' },
    ]);
    expect(codes(flag({ type: 'Device', reference: 'Device/1' }))).toEqual(['reference-target']);
    expect(codes(flag({ type: 'Group', reference: 'Patient/1' }))).toEqual(['reference-target']);
  });

  test('a target must meet one of its profiles, and the nearest gives the faults', () => {
    const meta = { profile: [Either.url] };
    expect(codes(containing({ resourceType: 'Patient', name: [{ text: 'Wu' }] }, { meta }))).toEqual([]);
    expect(errors(containing({ resourceType: 'Patient' }, { meta }))).toMatchObject([
      { message: expect.stringContaining('The nearest is Named: Named needs "name".') },
    ]);
  });

  test('a target in another file must have the right type, and only warns of its profile', () => {
    const instance = flag({ reference: 'Patient/1' }, { meta: { profile: [Either.url] } });
    const leadingTo = (resourceType: string) => ({ resolveExternal: () => analyze({ resourceType }).root });
    expect(problems(instance, leadingTo('Patient'))).toMatchObject([{ code: 'reference-target', severity: 'warning' }]);
    expect(problems(instance, leadingTo('Device'))).toMatchObject([{ code: 'reference-target', severity: 'error' }]);
  });

  test('aggregation', () => {
    const meta = { profile: [Inside.url] };
    expect(codes(containing({ resourceType: 'Patient' }, { meta }))).toEqual([]);
    expect(codes(flag({ reference: 'Patient/1' }, { meta }))).toEqual(['invalid-reference']);
  });

  test('cycles and long chains end', () => {
    const count = 3000;
    const contained = Array.from({ length: count }, (_, at) => ({
      resourceType: 'Patient',
      id: `p${at}`,
      link: [{ type: 'seealso', other: { reference: `#p${(at + 1) % count}` } }],
    }));
    expect(faults(instanceOf(Linked, { contained, link: [{ type: 'seealso', other: { reference: '#p0' } }] }))).toEqual(
      [],
    );
  });
});

describe('resolution in a Bundle', () => {
  const UUID = 'urn:uuid:7c0e9a52-11d4-4b0f-8d57-2f4f6a1b9e03';
  const bundle = (flagUrl: string, reference: string, deviceUrl: string) => ({
    resourceType: 'Bundle',
    type: 'collection',
    entry: [
      { fullUrl: flagUrl, resource: flag({ reference }) },
      { fullUrl: deviceUrl, resource: { resourceType: 'Device', id: 'd', meta: { versionId: '2' } } },
    ],
  });

  test.each([
    ['Device/d', 'http://a.test/Device/d', true],
    ['Device/d/_history/2', 'http://a.test/Device/d', true],
    ['http://b.test/Device/d', 'http://b.test/Device/d', true],
    [UUID, UUID, true],
    ['Device/d', 'http://b.test/Device/d', false],
    ['Device/d/_history/1', 'http://a.test/Device/d', false],
  ])('%s leads to %s: %s', (reference, deviceUrl, isFound) => {
    expect(codes(bundle('http://a.test/Flag/f', reference, deviceUrl)).includes('reference-target')).toBe(isFound);
  });
});

describe('ids', () => {
  test('are unique among contained resources, and among elements', () => {
    const twins = [
      { resourceType: 'Patient', id: 'x' },
      { resourceType: 'Patient', id: 'x' },
    ];
    expect(faults(flag({ reference: '#x' }, { contained: twins }))).toEqual(['duplicate-id Flag.contained[1].id "x"']);
    expect(faults(flag({ id: 'a', display: 'Wu' }, { author: { id: 'a', display: 'Lin' } }))).toEqual([
      'duplicate-id Flag.author.id "a"',
    ]);
  });

  test('a reference has no spaces', () => {
    expect(codes(flag({ reference: 'Patient/a b' }))).toEqual(['invalid-reference']);
  });
});
