// How one definition brings in another: by version, by containing it, by imposing it, or as a target.
import { describe, expect, test } from 'vitest';
import { codeSystem, extension, profile, valueSet } from '../support/profiles';
import { instanceOf, validatorWith } from '../support/validation';

const CORE = 'http://hl7.org/fhir/StructureDefinition/';
const codesOf = (definitions, resource, version?) =>
  validatorWith(definitions, version)
    .errors(resource)
    .map(({ code }) => code);
const located = (target, type = {}) =>
  profile('Located', 'Device', {
    'Device.location': { type: [{ code: 'Reference', targetProfile: [target], ...type }] },
  });
const deviceAt = (definition, location) =>
  instanceOf(definition, {
    contained: [{ resourceType: 'Location', id: 'l', ...location }],
    location: { reference: '#l' },
  });

describe('an imposed profile', () => {
  const Named = profile('Named', 'Location', { 'Location.name': { min: 1 } });
  const imposing = { extension: [{ url: `${CORE}structuredefinition-imposeProfile`, valueCanonical: Named.url }] };
  const Site = profile('Site', 'Location', {}, imposing);
  const Ward = profile('Ward', 'Location', {}, { baseDefinition: Site.url });
  const constraint = [
    { key: 'own-1', severity: 'error', human: 'A site', expression: `contained.conformsTo('${Site.url}')` },
  ];

  test.each([
    [located(Site.url), 'reference-target'],
    [profile('Asking', 'Device', { Device: { constraint } }), 'invariant'],
    [
      profile('Holding', 'Device', { 'Device.contained': { type: [{ code: 'Location', profile: [Site.url] }] } }),
      'missing-element',
    ],
    [
      profile('Slicing', 'Device', {
        'Device.contained': { slicing: { discriminator: [{ type: 'profile', path: '$this' }], rules: 'open' } },
        'Device.contained:site': { min: 1, type: [{ code: 'Location', profile: [Site.url] }] },
      }),
      'missing-slice',
    ],
  ])('applies through $name', (definition, code) => {
    const all = [Named, Site, Ward, definition];
    expect(codesOf(all, deviceAt(definition, { name: 'A' }))).toEqual([]);
    expect(codesOf(all, deviceAt(definition, { status: 'active' }))).toEqual([code]);
    expect(codesOf(all, deviceAt(definition, { meta: { profile: [Ward.url] } }))).toEqual([code]);
  });
});

test('a target that declares one version of a profile is held to the version that is asked for', () => {
  const first = profile('Site', 'Location', {}, { version: '1' });
  const second = profile('Site', 'Location', { 'Location.name': { min: 1 } }, { version: '2' });
  const check = (asked) => {
    const Located = located(`${first.url}|${asked}`);
    return codesOf([first, second, Located], deviceAt(Located, { meta: { profile: [`${first.url}|1`] } }));
  };
  expect([check('1'), check('2')]).toEqual([[], ['reference-target']]);
});

test('a note says when another version stands in for the declared one', () => {
  const Site = profile('Site', 'Location', {}, { version: '2.0.0' });
  const notesFor = (version) =>
    validatorWith([Site])
      .problems({ resourceType: 'Location', meta: { profile: [Site.url + version] } })
      .filter(({ code }) => code === 'not-checked')
      .map(({ message }) => message);
  expect(['', '|2.0.0', '|1.0.0'].map(notesFor)).toEqual([
    [],
    [],
    ['Version 1.0.0 of Site is not on this machine, so this was checked against 2.0.0.'],
  ]);
});

test('two versions of a bound value set both count, in either order', () => {
  const Kinds = codeSystem('Kinds', { pump: 'Pump', lamp: 'Lamp' });
  const sets = [
    valueSet('Set', { system: Kinds.url }, { version: '1' }),
    valueSet('Set', { system: Kinds.url, concept: [{ code: 'pump' }] }, { version: '2' }),
  ];
  const profiles = ['|1', ''].map((version, at) =>
    profile(`P${at}`, 'Device', {
      'Device.type': { binding: { strength: 'required', valueSet: sets[0].url + version } },
    }),
  );
  for (const declared of [profiles, profiles.toReversed()]) {
    const check = (code) =>
      codesOf([Kinds, ...sets, ...profiles], {
        resourceType: 'Device',
        meta: { profile: declared.map(({ url }) => url) },
        type: { coding: [{ system: Kinds.url, code }] },
      });
    expect([check('pump'), check('lamp')]).toEqual([[], ['required-binding']]);
  }
});

describe('a contained profile', () => {
  const Site = profile('Site', 'Location', { 'Location.name': { min: 1 } });

  test.each(['#Site', Site.url])('applies as the target %s, also in a derived profile', (canonical) => {
    const Located = { ...located(canonical), contained: [Site] };
    const Derived = profile('Derived', 'Device', {}, { baseDefinition: Located.url });
    for (const definition of canonical.startsWith('#') ? [Located, Derived] : [Located]) {
      expect(codesOf([Located, Derived], deviceAt(definition, { name: 'A' }))).toEqual([]);
      expect(codesOf([Located, Derived], deviceAt(definition, { status: 'active' }))).toEqual(['reference-target']);
    }
  });

  test('applies as a type, and may build on its sibling', () => {
    const Issued = profile('Issued', 'Identifier', { 'Identifier.system': { min: 1 } });
    const Serial = profile('Serial', 'Identifier', {}, { baseDefinition: '#Issued' });
    const elements = { 'Device.identifier': { type: [{ code: 'Identifier', profile: ['#Serial'] }] } };
    const Marked = profile('Marked', 'Device', elements, { contained: [Serial, Issued] });
    expect(codesOf([Marked], instanceOf(Marked, { identifier: [{ value: '1' }] }))).toEqual(['missing-element']);
  });

  test('that builds on itself gives a note', () => {
    const Located = { ...located('#Site'), contained: [{ ...Site, baseDefinition: '#Site' }] };
    const { faults, notes } = validatorWith([Located]);
    const device = deviceAt(Located, { status: 'active' });
    expect([faults(device), notes(device)]).toEqual([[], [expect.stringContaining('#Site')]]);
  });
});

test.each([
  ['specific', 'Location/1', ['invalid-reference']],
  ['specific', 'Location/1/_history/2', []],
  ['specific', 'urn:uuid:00000000-0000-4000-8000-000000000000', []],
  ['independent', 'Location/1', []],
  ['independent', 'https://a.test/Location/1/_history/2', ['invalid-reference']],
  ['either', 'Location/1', []],
])('versioning %s on %s', (versioning, reference, codes) => {
  const Located = located(`${CORE}Location`, { versioning });
  expect(codesOf([Located], instanceOf(Located, { location: { reference } }))).toEqual(codes);
});

describe('a canonical', () => {
  const Titled = profile('Titled', 'ActivityDefinition', { 'ActivityDefinition.title': { min: 1 } });
  const task = (type, canonical) => {
    const Planned = profile('Planned', 'Task', {
      'Task.instantiatesCanonical': { type: [{ code: 'canonical', ...type }] },
    });
    return [
      [Planned, Titled],
      instanceOf(Planned, { status: 'draft', intent: 'plan', instantiatesCanonical: canonical }),
    ];
  };
  const url = 'http://flint.test/ActivityDefinition/a';

  test('names a version where it must', () => {
    expect(codesOf(...task({ versioning: 'specific' }, url))).toEqual(['invalid-reference']);
    expect(codesOf(...task({ versioning: 'specific' }, `${url}|1`))).toEqual([]);
  });

  test('holds a target in its Bundle to the profile', () => {
    const [definitions, resource] = task({ targetProfile: [Titled.url] }, url);
    const check = (target) => {
      const entry = [resource, { resourceType: 'ActivityDefinition', status: 'draft', url, ...target }].map(
        (one, at) => ({
          fullUrl: `urn:uuid:00000000-0000-4000-8000-00000000000${at}`,
          resource: one,
        }),
      );
      return codesOf(definitions, { resourceType: 'Bundle', type: 'collection', entry });
    };
    expect([check({ title: 'A' }), check({}), check({ url: `${url}b` })]).toEqual([[], ['reference-target'], []]);
  });
});

describe('version-specific-use', () => {
  const only = (range) => ({
    extension: [
      {
        url: `${CORE}version-specific-use`,
        extension: Object.entries(range).map(([end, valueCode]) => ({ url: `${end}FhirVersion`, valueCode })),
      },
    ],
  });
  const use = (definition, version, value: object = { valueString: 'a' }) =>
    codesOf([definition], { resourceType: 'Device', extension: [{ url: definition.url, ...value }] }, version);

  test.each([
    [{ start: '4.3' }, '4.0.1', false],
    [{ start: '4.0', end: '4.0' }, '4.0.1', true],
    [{ end: '4.3' }, '5.0.0', false],
    [{ start: '4' }, '5.0.0', true],
  ])('%j in %s', (range, version, isAllowed) => {
    const context = [{ type: 'element', expression: 'Device', ...only(range) }];
    const type = [{ code: 'boolean' }, { code: 'string', ...only(range) }];
    expect(use(extension('A', {}, only(range)), version)).toEqual(isAllowed ? [] : ['extension-context']);
    expect(use(extension('B', {}, { context }), version)).toEqual(isAllowed ? [] : ['extension-context']);
    expect(use(extension('C', { 'Extension.value[x]': { type } }), version)).toEqual(isAllowed ? [] : ['wrong-type']);
  });

  test("leaves Basic as the stand-in for a later version's resource", () => {
    const Later = extension(
      'Later',
      {},
      { context: [{ type: 'element', expression: 'Basic', ...only({ start: '5.0' }) }] },
    );
    const basic = { resourceType: 'Basic', code: { text: 'A' }, extension: [{ url: Later.url, valueString: 'a' }] };
    expect(codesOf([Later], basic)).toEqual([]);
  });
});

test('a slice does not define an extension, but may name one that is not available', () => {
  const url = 'http://flint.test/StructureDefinition/absent';
  const check = (elements) => {
    const Extended = profile('Extended', 'Device', elements);
    return codesOf([Extended], instanceOf(Extended, { extension: [{ url, valueString: 'a' }] }));
  };
  expect(check({ 'Device.extension:a': {}, 'Device.extension:a.url': { fixedUri: url } })).toEqual([
    'unknown-extension',
  ]);
  expect(check({ 'Device.extension:a': { type: [{ code: 'Extension', profile: [url] }] } })).toEqual([]);
});
