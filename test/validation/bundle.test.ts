import { describe, expect, test } from 'vitest';
import { validatorWith } from '../support/validation';

const { faults, errors, problems } = validatorWith();
const r5 = validatorWith([], '5.0.0');

const SERVER = 'https://flint.test/fhir/';
const urn = (digit: number) => `urn:uuid:00000000-0000-4000-8000-00000000000${digit}`;
const patient = (id: string, extra = {}) => ({ resourceType: 'Patient', id, ...extra });
const basic = (id: string, reference: string) => ({
  resourceType: 'Basic',
  id,
  code: { text: 'x' },
  subject: { reference },
});
const entry = (resource: any, extra = {}) => ({
  fullUrl: `${SERVER}${resource.resourceType}/${resource.id}`,
  resource,
  ...extra,
});
const bundle = (type: string, entries: object[], extra = {}) => ({
  resourceType: 'Bundle',
  type,
  entry: entries,
  ...extra,
});
const composition = (reference: string, extra = {}) => ({
  resourceType: 'Composition',
  id: 'c',
  status: 'final',
  type: { text: 'x' },
  date: '2024',
  title: 'x',
  author: [{ reference }],
  ...extra,
});
const documentOf = (entries: object[] | undefined, extra = {}) => ({
  resourceType: 'Bundle',
  type: 'document',
  identifier: { system: SERVER, value: '1' },
  timestamp: '2024-01-01T00:00:00Z',
  entry: entries,
  ...extra,
});
const header = (reference: string) => ({
  resourceType: 'MessageHeader',
  id: 'h',
  eventUri: SERVER,
  source: { endpoint: SERVER },
  focus: [{ reference }],
});
const warnings = (resource: object) =>
  problems(resource).flatMap(({ severity, code, path }) =>
    severity === 'warning' && code !== 'invariant' ? `${code} ${path}` : [],
  );
const places = (resource: object) => errors(resource).map(({ code, path }) => `${code} ${path}`);

describe('fullUrl', () => {
  test('is needed once, in R4 and R5, except in a transaction', () => {
    const entries = [{ resource: patient('a') }];
    expect(faults(bundle('collection', entries))).toEqual(['bundle-full-url Bundle.entry[0] {']);
    expect(r5.faults(bundle('collection', entries))).toEqual(['bundle-full-url Bundle.entry[0] {']);
    expect(faults(bundle('transaction', [{ ...entries[0], request: { method: 'POST', url: 'Patient' } }]))).toEqual([]);
  });

  test.each([
    ['Patient/a', patient('a'), /absolute URL/],
    [`${SERVER}Patient/b`, patient('a'), /names Patient\/b, but the entry holds Patient\/a/],
    [`${SERVER}Group/a`, patient('a'), /names Group\/a/],
    [`${SERVER}Patient/a`, { resourceType: 'Patient' }, /needs the id "a"/],
    [`${SERVER}Patient/a/_history/1`, patient('a'), /bdl-8/],
    [`${SERVER}sets`, { resourceType: 'ValueSet', url: `${SERVER}sets`, status: 'draft' }, /canonical URL/],
  ])('%s is wrong for its resource', (fullUrl, resource, message) => {
    expect(errors(bundle('collection', [{ fullUrl, resource }]))).toMatchObject([
      { message: expect.stringMatching(message) },
    ]);
  });

  test('need not name the resource where it is no server URL', () => {
    expect(faults(bundle('collection', [entry(patient('a'), { fullUrl: `${SERVER}people/7` })]))).toEqual([]);
  });

  test('a repeat is one error, also where a reference leads to it', () => {
    const found = errors(
      bundle('collection', [entry(patient('a')), entry(patient('a')), entry(basic('b', 'Patient/a'))]),
    );
    expect(found).toMatchObject([{ path: 'Bundle.entry[1]', related: ['The first use of this fullUrl'] }]);
  });

  test('versions may share one, and a reference must then name its version', () => {
    const versions = ['1', '2'].map((versionId) => entry(patient('a', { meta: { versionId } })));
    expect(faults(bundle('collection', [...versions, entry(basic('b', 'Patient/a/_history/2'))]))).toEqual([]);
    expect(errors(bundle('collection', [...versions, entry(basic('b', 'Patient/a'))]))).toMatchObject([
      { code: 'unresolved-reference', message: expect.stringContaining('"Patient/a/_history/1"') },
    ]);
  });
});

describe('documents and messages', () => {
  const sound = [entry(composition('Patient/a')), entry(patient('a'))];

  test('a sound document has no fault', () => {
    expect([...faults(documentOf(sound)), ...warnings(documentOf(sound))]).toEqual([]);
  });

  test('a wrong or missing first entry is one error', () => {
    expect(places(documentOf(sound.toReversed()))).toEqual(['bundle-entry Bundle.entry[0].resource']);
    expect(places(documentOf(undefined))).toEqual(['bundle-entry Bundle']);
    expect(places(bundle('message', sound))).toEqual(['bundle-entry Bundle.entry[0].resource']);
  });

  test('what the first entry refers to must be included, but not what the others do', () => {
    const section = [{ section: [{ entry: [{ reference: 'Basic/b' }, { reference: `${SERVER}Basic/gone` }] }] }];
    const entries = [entry(composition('Patient/a', { section })), sound[1], entry(basic('b', 'Patient/elsewhere'))];
    expect(places(documentOf(entries))).toEqual([
      'unresolved-reference Bundle.entry[0].resource.section[0].section[0].entry[1]',
    ]);
    expect(places(bundle('message', [entry(header('Patient/a'))]))).toEqual([
      'unresolved-reference Bundle.entry[0].resource.focus[0]',
    ]);
    expect(places(bundle('message', [entry(header(`${SERVER}Questionnaire/q`))]))).toEqual([]);
  });

  test('a near miss is explained, and does not strand its target', () => {
    expect(errors(documentOf([sound[0], { fullUrl: urn(1), resource: patient('a') }]))).toMatchObject([
      {
        marked: '"Patient/a"',
        message: expect.stringContaining(`its fullUrl is not "${SERVER}Patient/a". Did you mean "${urn(1)}"?`),
        related: ['The entry with this type and id'],
      },
    ]);
  });

  test('a type and UUID for a urn:uuid is a warning', () => {
    const id = urn(1).slice('urn:uuid:'.length);
    const written = documentOf([
      { fullUrl: urn(0), resource: composition(`Patient/${id}`) },
      { fullUrl: urn(1), resource: patient(id) },
    ]);
    expect(faults(written)).toEqual([]);
    expect(warnings(written)).toEqual(['unresolved-reference Bundle.entry[0].resource.author[0]']);
  });

  test('a stray entry is an error in a document and a warning in a message', () => {
    expect(places(documentOf([...sound, entry(patient('z'))]))).toEqual(['unreachable-entry Bundle.entry[2]']);
    const message = bundle('message', [entry(header('Patient/a')), sound[1], entry(patient('z'))]);
    expect([faults(message), warnings(message)]).toEqual([[], ['unreachable-entry Bundle.entry[2]']]);
  });

  test('a blank reference does not also leave its target stray', () => {
    expect(places(documentOf([entry(composition('')), sound[1]]))).toEqual([
      'empty-value Bundle.entry[0].resource.author[0].reference',
    ]);
  });

  test('an entry that only points inwards is reached, with a warning before R5', () => {
    const written = documentOf([...sound, entry(basic('b', 'Patient/a')), entry(basic('d', 'Basic/b'))]);
    expect(faults(written)).toEqual([]);
    expect(warnings(written)).toEqual(['unreachable-entry Bundle.entry[2]', 'unreachable-entry Bundle.entry[3]']);
    expect(r5.problems(written).map(({ code }) => code)).not.toContain('unreachable-entry');
  });

  test('attachments and stylesheets reach their Binary', () => {
    const binary = entry({ resourceType: 'Binary', id: 's', contentType: 'text/css' });
    const link = [{ relation: 'stylesheet', url: 'Binary/s' }];
    expect(faults(documentOf([sound[0], entry(patient('a', { photo: [{ url: 'Binary/s' }] })), binary]))).toEqual([]);
    expect(faults(documentOf([...sound, binary], { link }))).toEqual([]);
    expect(places(documentOf(sound, { link }))).toEqual(['bundle-link Bundle.link[0].url']);
  });

  test('a narrative link into another entry must find its id', () => {
    const text = { status: 'generated', div: '<div xmlns="http://www.w3.org/1999/xhtml"><p id="here">x</p></div>' };
    const linkTo = (id: string) => {
      const extension = [
        { url: 'http://hl7.org/fhir/StructureDefinition/narrativeLink', valueUrl: `${SERVER}Composition/c#${id}` },
      ];
      return places(documentOf([entry(composition('Patient/a', { text })), entry(patient('a', { extension }))]));
    };
    expect(linkTo('here')).toEqual([]);
    expect(linkTo('gone')).toEqual(['unresolved-reference Bundle.entry[1]']);
  });

  test('an unreadable entry is not also missed', () => {
    expect(errors(documentOf([sound[0], entry({ resourceType: 'Patent', id: 'a' })])).map(({ code }) => code)).toEqual([
      'resource-type',
    ]);
  });
});

describe('searchsets and links', () => {
  const link = [{ relation: 'self', url: `${SERVER}Patient?name=x` }];
  const found = (resource: object, mode: string) =>
    bundle('searchset', [{ fullUrl: urn(1), resource, search: { mode } }], { link });

  test('a result must fit its mode', () => {
    const group = { resourceType: 'Group', id: 'g', type: 'person', actual: true };
    expect([...faults(found(patient('a'), 'match')), ...faults(found(group, 'include'))]).toEqual([]);
    expect(faults(found(group, 'match'))).toEqual(['bundle-entry Bundle.entry[0].resource "match"']);
    expect(faults(found(patient('a'), 'outcome'))).toEqual(['bundle-entry Bundle.entry[0].resource "outcome"']);
    expect(faults(found({ resourceType: 'Patient' }, 'match'))).toEqual([
      'bundle-entry Bundle.entry[0].resource "resource"',
    ]);
  });

  test('without modes or a self link, there are only warnings', () => {
    const written = bundle('searchset', [{ fullUrl: urn(1), resource: { resourceType: 'Patient' } }]);
    expect([faults(written), warnings(written)]).toEqual([
      [],
      ['bundle-link Bundle', 'bundle-entry Bundle.entry[0].resource'],
    ]);
  });

  test('paging links occur once, and only in paged Bundles', () => {
    const next = { relation: 'next', url: SERVER };
    const linked = (type: string, links: object[]) => places({ resourceType: 'Bundle', type, link: links });
    expect(linked('history', [next])).toEqual([]);
    expect(linked('searchset', [next, next])).toEqual(['bundle-link Bundle.link[1].relation']);
    expect(linked('collection', [next])).toEqual(['bundle-link Bundle.link[0].relation']);
  });
});

describe('references and requests', () => {
  const posting = (type: string, reference: string, extra = {}) =>
    bundle(type, [
      { fullUrl: urn(1), resource: basic('b', reference), request: { method: 'POST', url: 'Basic' }, ...extra },
    ]);

  test.each([
    ['transaction', 'Patient?identifier=http://flint.test/ids|1&name:exact=x', []],
    ['transaction', 'Patient?identifier', ['invalid-reference']],
    ['transaction', 'Nobody?name=x', ['invalid-reference']],
    ['batch', 'Patient?name=x', ['invalid-reference']],
    ['batch', 'a', ['invalid-reference']],
    ['batch', 'Patient/elsewhere', []],
  ])('in a %s, %s gives %j', (type, reference, codes) => {
    expect(errors(posting(type, reference)).map(({ code }) => code)).toEqual(codes);
  });

  test('a relative reference needs a fullUrl to start from', () => {
    expect(places(posting('transaction', 'Patient/a', { fullUrl: undefined }))).toEqual([
      'bundle-full-url Bundle.entry[0].resource.subject',
    ]);
  });

  test('a URN that leads nowhere is a warning', () => {
    expect(warnings(posting('transaction', urn(2)))).toEqual(['unresolved-reference Bundle.entry[0].resource.subject']);
  });

  test.each([
    ['PUT', 'Patient/a', 0],
    ['PUT', 'Patient?name=x', 0],
    ['POST', 'Patient/$match', 0],
    ['PUT', 'Patient/b', 1],
    ['PUT', 'Patient', 1],
    ['POST', 'Group', 1],
    ['POST', 'Patient/a', 1],
  ])('%s %s has %i warnings', (method, url, count) => {
    const written = bundle('transaction', [entry(patient('a'), { request: { method, url } })]);
    expect(faults(written)).toEqual([]);
    expect(warnings(written)).toHaveLength(count);
  });
});

test('in R5, only warns of a relative reference whose id is the URN of another type', () => {
  const resources = [
    basic('a', `Device/${urn(2).slice('urn:uuid:'.length)}`),
    { resourceType: 'Patient', active: true },
  ];
  const entries = resources.map((resource, at) => ({ fullUrl: urn(at + 1), resource }));
  const levels = [problems, r5.problems].map(
    (check) => check(bundle('collection', entries)).find(({ code }) => code === 'reference-target')?.severity,
  );
  expect(levels).toEqual(['error', 'warning']);
});
