import { describe, expect, test } from 'vitest';
import { codeSystem, extension, profile } from '../support/profiles';
import { instanceOf, validatorWith } from '../support/validation';

const ruled = (type, id, expression, extra = {}) =>
  profile('Ruled', type, {
    [id]: { constraint: [{ key: 'own-1', severity: 'error', human: 'Own', expression }], ...extra },
  });

function verdictOn(resource, definitions) {
  const { errors, notes } = validatorWith(definitions);
  const codes = errors(resource).map(({ code }) => code);
  if (codes.length > 0) return codes.join() === 'invariant' ? 'fails' : codes.join();
  return notes(resource).some((note) => note.includes('own-1')) ? 'unknown' : 'holds';
}

describe('with one author that is inactive and one that is not available', () => {
  const ABSENT = 'http://flint.test/ValueSet/absent';
  const content = {
    contained: [{ resourceType: 'Practitioner', id: 'a', active: false }],
    status: 'current',
    subject: { reference: 'Patient/elsewhere' },
    author: [{ reference: '#a' }, { reference: 'Practitioner/elsewhere' }],
    content: [{ attachment: { title: 'Note' } }],
  };

  test.each([
    ['subject.resolve().active', 'unknown'],
    ['subject.resolve().active and date.exists()', 'fails'],
    ['subject.resolve().active and status.exists()', 'unknown'],
    ['subject.resolve().active and docStatus', 'fails'],
    ['subject.resolve().active or date.exists()', 'unknown'],
    ['(subject.resolve().active or status.exists()).not()', 'fails'],
    ['subject.resolve().active implies date.exists()', 'unknown'],
    ['subject.resolve().active xor date.exists()', 'unknown'],
    ['iif(subject.resolve().active, date.exists(), false)', 'fails'],
    ['iif(subject.resolve().active, status.exists(), false)', 'unknown'],
    ['subject.resolve().birthDate < date', 'fails'],
    ['author.resolve().all(active)', 'fails'],
    ['author.all(resolve().active)', 'fails'],
    ['author.resolve().exists(active)', 'unknown'],
    ['author.resolve().active.allTrue()', 'fails'],
    ['author.resolve().select(active).anyTrue()', 'unknown'],
    ['author.resolve().ofType(Practitioner).empty()', 'fails'],
    ['author.where(resolve().active.not()).empty()', 'fails'],
    ['author.resolve().count() = 2', 'unknown'],
    ['author.resolve().count() = 0', 'fails'],
    ['author.resolve().count() > 2', 'fails'],
    ['author.resolve().where(active).count() = 2', 'fails'],
    ['(subject.resolve() | author.resolve()).all(active)', 'fails'],
    ['author.resolve().last().active', 'unknown'],
    [`status.memberOf('${ABSENT}') and date.exists()`, 'fails'],
    [`status.memberOf('${ABSENT}') and status.exists()`, 'unknown'],
    ['noSuchFunction() and date.exists()', 'fails'],
    ['noSuchFunction() or status.exists()', 'holds'],
    ['subject.ofType(Referense).exists()', 'unknown'],
    ["extension('http://flint.test/StructureDefinition/undefined').exists()", 'unknown'],
    ["extension('http://flint.test/StructureDefinition/undefined').exists() and date.exists()", 'fails'],
    ["subject.reference.startsWith('http://flint.test/StructureDefinition/local-')", 'fails'],
  ])('%s %s', (expression, verdict) => {
    const Ruled = ruled('DocumentReference', 'DocumentReference', expression);
    expect(verdictOn(instanceOf(Ruled, content), [Ruled])).toBe(verdict);
  });

  test.each([
    ['subject.resolve().active and date.exists()', 'extension-context'],
    ['subject.resolve().active and status.exists()', 'holds'],
  ])('the context invariant %s gives %s', (expression, verdict) => {
    const Marked = extension('Marked', {}, { contextInvariant: [expression] });
    const resource = {
      resourceType: 'DocumentReference',
      ...content,
      extension: [{ url: Marked.url, valueBoolean: true }],
    };
    expect(verdictOn(resource, [Marked])).toBe(verdict);
  });
});

describe('a URN that no entry has', () => {
  const urn = (digit) => `urn:uuid:00000000-0000-4000-8000-00000000000${digit}`;
  const flag = (definition, reference) =>
    instanceOf(definition, { status: 'active', code: { text: 'A' }, subject: { reference } });
  const bundleOf = (resource) => ({
    resourceType: 'Bundle',
    type: 'collection',
    entry: [{ fullUrl: urn(0), resource }],
  });
  const Ruled = ruled('Flag', 'Flag.subject', 'resolve().exists()');

  test('is absent in a Bundle, and unknown outside one', () => {
    expect(verdictOn(bundleOf(flag(Ruled, urn(1))), [Ruled])).toBe('fails');
    expect(verdictOn(bundleOf(flag(Ruled, 'https://a.test/Patient/1')), [Ruled])).toBe('unknown');
    expect(verdictOn(flag(Ruled, urn(1)), [Ruled])).toBe('unknown');
  });

  test('is in no slice that its target decides', () => {
    const Listed = profile('Listed', 'List', {
      'List.entry': { slicing: { discriminator: [{ type: 'type', path: 'item.resolve()' }], rules: 'open' } },
      'List.entry:patient': { min: 1 },
      'List.entry:patient.item': {
        type: [{ code: 'Reference', targetProfile: ['http://hl7.org/fhir/StructureDefinition/Patient'] }],
      },
    });
    const list = instanceOf(Listed, { status: 'current', mode: 'working', entry: [{ item: { reference: urn(1) } }] });
    expect(verdictOn(bundleOf(list), [Listed])).toBe('missing-slice');
    expect(verdictOn(list, [Listed])).toBe('holds');
  });
});

test.each([
  ['bird', 'finch', 'holds'],
  ['bird', 'bird', 'holds'],
  ['finch', 'bird', 'fails'],
  ['bird', 'fish', 'fails'],
])('whether %s subsumes %s: %s', (general, specific, verdict) => {
  const Animals = codeSystem(
    'Animals',
    {},
    { concept: [{ code: 'bird', concept: [{ code: 'finch' }] }, { code: 'fish' }] },
  );
  const concept = (code, system) => ({ coding: [{ system, code }] });
  for (const expression of ['category.subsumes(code)', 'code.coding.subsumedBy(category.coding)']) {
    const Ruled = ruled('Flag', 'Flag', expression);
    const flag = (system) =>
      instanceOf(Ruled, {
        status: 'active',
        category: [concept(general, system)],
        code: concept(specific, system),
        subject: { display: 'A' },
      });
    expect(verdictOn(flag(Animals.url), [Ruled, Animals])).toBe(verdict);
    expect(verdictOn(flag('http://flint.test/absent'), [Ruled])).toBe(general === specific ? 'holds' : 'unknown');
  }
});

describe('%resource on an element that holds a resource', () => {
  const parameters = (definition) =>
    instanceOf(definition, { parameter: [{ name: 'a', resource: { resourceType: 'Patient', active: true } }] });
  const id = 'Parameters.parameter.resource';

  test.each([
    ['%resource is Parameters', 'holds'],
    ['%resource is Patient', 'fails'],
  ])('%s %s, also where the element names a profile', (expression, verdict) => {
    const Held = profile('Held', 'Patient', { 'Patient.active': { min: 1 } });
    const Ruled = ruled('Parameters', id, expression, { type: [{ code: 'Patient', profile: [Held.url] }] });
    expect(verdictOn(parameters(Ruled), [Ruled, Held])).toBe(verdict);
  });

  test("is the held resource in an invariant that is repeated from that one's profile", () => {
    const Held = { ...ruled('Patient', 'Patient', '%resource is Patient'), url: 'http://flint.test/Held' };
    const Other = profile('Other', 'Patient', { 'Patient.gender': { min: 1 } });
    const Ruled = ruled('Parameters', id, '%resource is Patient', {
      type: [{ code: 'Patient', profile: [Held.url, Other.url] }],
    });
    expect(verdictOn(parameters(Ruled), [Ruled, Held, Other])).toBe('holds');
  });
});
