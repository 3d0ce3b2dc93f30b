import { describe, expect, it } from 'vitest';
import { applyEdits } from '../../server/src/engine/syntax/edits';
import { inlayHints, insertAt, listProfiles, newInstance, documentSymbols, profileTree } from '../../server/src/engine';
import { profile } from '../support/profiles';
import { instanceOf, validatorWith } from '../support/validation';

const member = profile('Member', 'Patient', {
  'Patient.identifier': { slicing: { discriminator: [{ type: 'value', path: 'system' }], rules: 'open' } },
  'Patient.identifier:card': { min: 1, max: '1', mustSupport: true, short: 'Card number' },
  'Patient.identifier:card.system': { min: 1, fixedUri: 'urn:card' },
  'Patient.identifier:staff': { min: 0, max: '1' },
  'Patient.identifier:staff.system': { min: 1, fixedUri: 'urn:staff' },
  'Patient.birthDate': { min: 1 },
  'Patient.photo': { max: '0' },
});
const twins = ['a', 'b'].map((host) => profile('Twin', 'Patient', {}, { url: `http://${host}.test/Twin` }));
const { analyze, service } = validatorWith([member, ...twins]);
const card = { system: 'urn:card', value: '7' };
const married = { system: 'http://terminology.hl7.org/CodeSystem/v3-MaritalStatus', code: 'M' };

describe('new instance', () => {
  it.each(['Member', 'member', member.url])('finds %s, and leaves blanks that validation reports', (wanted) => {
    const { text, snippet } = newInstance(service, wanted) as any;
    expect(JSON.parse(text)).toMatchObject({
      meta: { profile: [member.url] },
      identifier: [{ system: 'urn:card' }],
      birthDate: '',
    });
    expect(snippet).toContain('$1');
    expect(analyze(text).problems.map(({ path }) => path)).toContain('Patient.birthDate');
  });

  it.each([
    ['Membr', /Did you mean Member\?/],
    ['Twin', /2 profiles.*a\.test.*b\.test/],
    ['patient-birthPlace', /is an extension/],
  ])('says why %s will not do', (wanted, why) => expect((newInstance(service, wanted) as any).refusal).toMatch(why));

  it('lists the profiles of guides first, and no datatype or abstract type', () => {
    const all = listProfiles(service);
    expect(all[0]).toMatchObject({ name: 'Member', package: 'test', isBaseType: false, isStarter: false });
    expect(all.filter(({ name }) => ['Patient', 'HumanName', 'DomainResource'].includes(name))).toMatchObject([
      { isBaseType: true },
    ]);
  });
});

describe('inlay hints', () => {
  it('name slices and bare codes, within the range', () => {
    const coding = [married, { ...married, code: 'S', display: 'Never Married' }];
    const analysis = analyze(
      instanceOf(member, { identifier: [{ system: 'urn:other' }, card], gender: 'male', maritalStatus: { coding } }),
    );
    const { text } = analysis.document;
    expect(inlayHints(analysis).map(({ label, offset }) => text[offset - 1] + label)).toEqual(['{card', '"Married']);
    expect(inlayHints(analysis, { start: text.indexOf('gender'), end: text.length })).toMatchObject([
      { label: 'Married', offset: text.indexOf('"M"') + 3 },
    ]);
  });
});

describe('document symbols', () => {
  const entry = [
    instanceOf(member, { id: '1', identifier: [card] }),
    { resourceType: 'Questionnaire', item: [{ linkId: 'q1', text: 'Why?' }] },
  ].map((resource) => ({ resource }));
  const analysis = analyze({ resourceType: 'Bundle', entry });
  const names = (symbols: any[]): string[] => symbols.flatMap(({ name, children }) => [name, ...names(children)]);

  it('speaks FHIR', () => {
    expect(names(documentSymbols(analysis))).toEqual(
      expect.arrayContaining(['entry: Patient/1', 'identifier: card', 'item: q1']),
    );
  });

  it('drops the deepest levels past its limit', () => {
    expect(names(documentSymbols(analysis, 4))).toEqual(['Bundle', 'entry: Patient/1', 'entry: Questionnaire']);
  });
});

describe('profile view', () => {
  const inserted = (content: object, id: string, type?: string) => {
    const analysis = analyze(instanceOf(member, content));
    return JSON.parse(applyEdits(analysis.document.text, insertAt(analysis, id, type)));
  };

  it('shows what the instance has, lacks and has wrong', () => {
    const analysis = analyze(
      instanceOf(member, { identifier: [{ system: 'urn:staff' }, { value: 'x' }], gender: 'femal' }),
    );
    const tree = profileTree(analysis, { depth: 2 })!;
    const child = (label: string) => tree.children!.find((node) => node.label === label);
    expect(tree).toMatchObject({ label: 'Member', errors: 3 });
    expect(child('identifier')!.children).toMatchObject([
      {
        label: 'card',
        state: 'missing',
        cardinality: '1..1',
        isMustSupport: true,
        short: 'Card number',
        errors: 1,
        canInsert: true,
      },
      { label: 'staff', state: 'present', errors: 0, canInsert: false, hasChildren: true, children: undefined },
      { kind: 'item', value: 'x' },
    ]);
    expect(child('gender')).toMatchObject({
      errors: 1,
      types: ['code'],
      span: { start: analysis.document.text.indexOf('"gender"') },
    });
    expect([child('birthDate')!.state, child('name')!.state, child('photo')]).toEqual(['missing', 'absent', undefined]);
    expect(profileTree(analysis, { nodeId: 'Patient.identifier.:staff' })!.children).toContainEqual(
      expect.objectContaining({ label: 'system', value: 'urn:staff' }),
    );
  });

  it('inserts a slice, a choice, and an element with what is absent around it', () => {
    expect(inserted({ identifier: [card] }, 'Patient.identifier.:staff').identifier).toMatchObject([
      card,
      { system: 'urn:staff' },
    ]);
    expect(inserted({ identifier: [] }, 'Patient.identifier.:staff.use').identifier).toMatchObject([
      { use: '', system: 'urn:staff' },
    ]);
    expect(inserted({}, 'Patient.deceased', 'dateTime').deceasedDateTime).toBe('');
    expect(inserted({}, 'Patient.contact.period.end').contact).toMatchObject([{ period: { end: '' } }]);
    expect(inserted({ name: [{ given: ['A'] }] }, 'Patient.name.given').name).toEqual([{ given: ['A', ''] }]);
  });

  it('adds nothing to what is full, and overwrites nothing', () => {
    expect(inserted({ identifier: [card] }, 'Patient.identifier.:card').identifier).toEqual([card]);
    expect(inserted({ name: 'Ann' }, 'Patient.name').name).toBe('Ann');
  });
});
