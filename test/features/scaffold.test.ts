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
    ['name.empty() implies (gender.exists() or birthDate.exists())', { gender: '' }],
    ['name.exists() implies gender.exists()', {}],
    [`extension('${note.url}').exists()`, { extension: [{ url: note.url, valueInteger: null }] }],
  ])('has what the invariant %s asks for', (expression, content) => {
    const slice = { type: [{ code: 'Extension', profile: [note.url] }] };
    expectScaffold('Patient', { Patient: invariant(expression), 'Patient.extension:note': slice }, content);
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
