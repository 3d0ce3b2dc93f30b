import { describe, expect, it } from 'vitest';
import { scaffoldResource } from '../../server/src/engine/features/scaffold';
import { renderTemplate } from '../../server/src/engine/syntax/json/render';
import { DEFAULT_LAYOUT } from '../../server/src/engine/syntax/layout';
import { codeSystem, extension, profile, valueSet } from '../support/profiles';
import { validatorWith } from '../support/validation';

const colours = codeSystem('Colours', { red: 'Red', blue: 'Blue' });
const anyColour = valueSet('AnyColour', { system: colours.url });
const onlyRed = valueSet('OnlyRed', { system: colours.url, concept: [{ code: 'red' }] });
const note = extension('note', { 'Extension.value[x]': { type: [{ code: 'integer' }] } });
const bound = ({ url }: { url: string }, strength = 'required') => ({ min: 1, binding: { strength, valueSet: url } });
const slicedBy = (path: string, type = 'value') => ({ slicing: { discriminator: [{ type, path }], rules: 'open' } });
const invariant = (expression: string) => ({
  constraint: [{ key: 't-1', severity: 'error', human: 'A rule', expression }],
});

function scaffold(type: string, elements: Record<string, object>, others: object[] = []) {
  const own = profile('Own', type, elements);
  const { service, errors } = validatorWith([own, colours, anyColour, onlyRed, note, ...others]);
  const template = scaffoldResource(service.definitions.profile(own.url)!, service.terminology);
  const { text } = renderTemplate(template, DEFAULT_LAYOUT, '', false);
  const { resourceType, meta, ...content } = JSON.parse(text);
  expect([resourceType, meta]).toEqual([type, { profile: [own.url] }]);
  return { content, otherErrors: errors(text).filter(({ marked }) => marked !== '""' && marked !== 'null') };
}

function expectScaffold(type: string, elements: Record<string, object>, content: object) {
  expect(scaffold(type, elements)).toEqual({ content, otherErrors: [] });
}

describe('a scaffold', () => {
  it('has blanks in the natural children, and makes no optional statement', () => {
    const required = Object.fromEntries(
      ['active', 'name', 'managingOrganization'].map((name) => [`Patient.${name}`, { min: 1 }]),
    );
    expectScaffold(
      'Patient',
      { ...required, 'Patient.gender': { fixedCode: 'female' } },
      { active: null, name: [{ text: '' }], managingOrganization: { reference: '' } },
    );
  });

  it.each([
    [bound(anyColour), { system: colours.url, code: '' }],
    [bound(onlyRed), { system: colours.url, code: 'red' }],
    [bound(onlyRed, 'extensible'), { system: '', code: '' }],
  ])('has what a binding settles', (rule, coding) => {
    expectScaffold('Basic', { 'Basic.code': rule }, { code: { coding: [coding] } });
  });

  it('merges a pattern with the required slices that agree with it', () => {
    const coding = [
      { system: 'urn:a', code: '1' },
      { system: 'urn:b', code: '2' },
    ];
    expectScaffold(
      'Basic',
      {
        'Basic.code': { patternCodeableConcept: { coding } },
        'Basic.code.coding': slicedBy('system'),
        'Basic.code.coding:b': { min: 1, max: '1' },
        'Basic.code.coding:b.system': { fixedUri: 'urn:b' },
        'Basic.code.coding:b.display': { min: 1 },
      },
      { code: { coding: [{ ...coding[1], display: '' }, coding[0]] } },
    );
  });

  it('writes the optional elements that lead to a discriminator', () => {
    expectScaffold(
      'Patient',
      {
        'Patient.contact': slicedBy('name.use'),
        'Patient.contact:known': { min: 2 },
        'Patient.contact:known.name.use': { fixedCode: 'usual' },
      },
      { contact: Array(2).fill({ name: { use: 'usual', text: '' } }) },
    );
  });

  it('puts required extensions of a primitive in its _name', () => {
    expectScaffold(
      'Patient',
      {
        'Patient.birthDate': { min: 1 },
        'Patient.birthDate.extension:note': { min: 1, type: [{ code: 'Extension', profile: [note.url] }] },
      },
      { birthDate: '', _birthDate: { extension: [{ url: note.url, valueInteger: null }] } },
    );
  });

  it.each([
    ['gender.exists() and deceasedDateTime.hasValue()', { gender: '', deceasedDateTime: '' }],
    ['name.empty() implies gender.exists()', { gender: '' }],
    ['name.exists() implies gender.exists()', {}],
    [`extension('${note.url}').exists()`, { extension: [{ url: note.url, valueInteger: null }] }],
  ])('has what the invariant %s asks for', (expression, content) => {
    const slice = { type: [{ code: 'Extension', profile: [note.url] }] };
    expectScaffold('Patient', { Patient: invariant(expression), 'Patient.extension:note': slice }, content);
  });

  describe('with what says what the resource is', () => {
    const red = { coding: [{ system: colours.url, code: 'red' }] };
    const required = { status: '', subject: { reference: '' } };
    const kind = extension('kind', { 'Extension.value[x]': { type: [{ code: 'code' }], fixedCode: 'big' } });
    const size = extension('size', { 'Extension.value[x]': { type: [{ code: 'code' }], fixedCode: 'small' } });
    const using = ({ url }: { url: string }) => ({ max: '1', type: [{ code: 'Extension', profile: [url] }] });

    it('has a code and a category that the profile settles, and no other optional value', () => {
      const elements = {
        'Procedure.category': { binding: bound(onlyRed).binding },
        'Procedure.code': { patternCodeableConcept: red },
        'Procedure.outcome': { patternCodeableConcept: red },
      };
      expectScaffold('Procedure', elements, { ...required, category: red, code: red });
    });

    it('lacks those that the profile leaves open', () => {
      const elements = {
        'Procedure.category': { binding: bound(anyColour).binding },
        'Procedure.code': { patternCodeableConcept: { coding: [{ system: colours.url }] } },
      };
      expectScaffold('Procedure', elements, required);
    });

    it('has the one extension that narrows the code, and neither of two', () => {
      const elements = {
        'Procedure.code': { patternCodeableConcept: red },
        'Procedure.code.extension:note': using(note),
        'Procedure.code.extension:kind': using(kind),
      };
      const codeWith = (more: object) => scaffold('Procedure', { ...elements, ...more }, [kind, size]).content.code;
      expect(codeWith({})).toEqual({ extension: [{ url: kind.url, valueCode: 'big' }], ...red });
      expect(codeWith({ 'Procedure.code.extension:size': using(size) })).toEqual(red);
    });
  });

  describe('among alternatives', () => {
    it.each([
      ['gender.exists() or birthDate.exists()', {}],
      ['gender.exists() xor birthDate.exists()', {}],
      ['active.exists() and (gender.exists() or birthDate.exists())', { active: null }],
    ])('leaves the choice in %s', (expression, content) => {
      expect(scaffold('Patient', { Patient: invariant(expression) }).content).toEqual(content);
    });

    it("prefers a value to the reason for its absence, and writes a name's parts together", () => {
      const absent = invariant('dataAbsentReason.exists() or valueString.exists()');
      expect(scaffold('Observation', { Observation: absent }).content).toMatchObject({ valueString: '' });
      const name = { min: 1, ...invariant('family.exists() or given.exists()') };
      expectScaffold('Patient', { 'Patient.name': name }, { name: [{ family: '', given: [''] }] });
    });

    it('takes a slice of a closed slicing only where no other would do', () => {
      const systemsWith = (min: number, maxOfB: string) =>
        scaffold('Patient', {
          'Patient.identifier': { min, slicing: { ...slicedBy('system').slicing, rules: 'closed' } },
          'Patient.identifier:a': { max: '1' },
          'Patient.identifier:a.system': { fixedUri: 'urn:a' },
          'Patient.identifier:b': { max: maxOfB },
          'Patient.identifier:b.system': { fixedUri: 'urn:b' },
        }).content.identifier.map(({ system }: any) => system);
      expect(systemsWith(1, '1')).toEqual(['']);
      expect(systemsWith(1, '0')).toEqual(['urn:a']);
      expect(systemsWith(2, '1')).toEqual(['urn:a', 'urn:b']);
    });

    it("takes neither of a type's two profiles", () => {
      const [a, b] = ['a', 'b'].map((name) =>
        profile(
          name,
          'Identifier',
          { 'Identifier.system': { min: 1, fixedUri: `urn:${name}` } },
          { kind: 'complex-type' },
        ),
      );
      const identifier = { min: 1, type: [{ code: 'Identifier', profile: [a.url, b.url] }] };
      expect(scaffold('Patient', { 'Patient.identifier': identifier }, [a, b]).content).toEqual({
        identifier: [{ system: '', value: '' }],
      });
    });
  });

  it('ends where a definition requires itself, or a million items', () => {
    const url = 'http://flint.test/StructureDefinition/loop';
    const slice = { min: 1_000_000, type: [{ code: 'Extension', profile: [url] }] };
    const loop = extension('loop', { 'Extension.extension:again': slice });
    const { content } = scaffold('Patient', { 'Patient.extension:loop': slice }, [loop]);
    expect(content.extension[0].url).toBe(url);
    expect(JSON.stringify(content).length).toBeLessThan(1_000_000);
  });
});
