import { describe, expect, it } from 'vitest';
import { codeSystem, profile, valueSet } from '../support/profiles';
import { instanceOf, validatorWith } from '../support/validation';

const trees = codeSystem(
  'Trees',
  {},
  {
    concept: [
      { code: 'oak', display: 'Oak tree', designation: [{ language: 'zh-TW', value: '橡樹' }] },
      { code: 'elm', display: 'Elm', property: [{ code: 'status', valueCode: 'retired' }] },
      { code: 'conifer', property: [{ code: 'notSelectable', valueBoolean: true }] },
    ],
  },
);
const latin = codeSystem('Latin', { oak: 'Quercus' }, { content: 'supplement', supplements: trees.url });
const local = valueSet('Local', { system: trees.url, concept: [{ code: 'oak', display: 'Our oak' }] });
const planted = profile('Planted', 'Basic', {
  'Basic.code': { binding: { strength: 'preferred', valueSet: local.url } },
});
const { problems, faults, notes } = validatorWith([trees, latin, local, planted]);

const basic = (...coding: object[]) => ({ resourceType: 'Basic', code: { coding } });
const of = (coding: object) =>
  problems(basic({ system: trees.url, ...coding })).filter(({ code }) => code !== 'invariant');

describe('a coding', () => {
  it('needs a code that its system has', () => {
    expect(of({ code: 'oek', display: 'Anything' })).toMatchObject([
      { code: 'unknown-code', marked: '"oek"', message: '"oek" is not a code of Trees. Use "oak".' },
    ]);
  });

  it.each(['Oak tree', 'OAK TREE', '橡樹', 'Quercus'])('may have the display %j', (display) => {
    expect(of({ code: 'oak', display }).filter(({ code }) => code === 'wrong-display')).toEqual([]);
  });

  it.each(['Oak  tree', 'Oak tree ', 'Oaktree', 'Oak\u00a0tree'])('cannot have the spaces of %j', (display) => {
    expect(of({ code: 'oak', display })).toMatchObject([
      { severity: 'error', code: 'wrong-display', message: expect.stringContaining('has other spaces') },
    ]);
  });

  it("may have a value set's display only where it is bound to that set", () => {
    const coding = { system: trees.url, code: 'oak', display: 'Our oak' };
    expect(faults(instanceOf(planted, basic(coding)))).toEqual([]);
    expect(of(coding)).toMatchObject([{ severity: 'error', code: 'wrong-display', marked: '"Our oak"' }]);
  });

  it.each(['trees', '2.16.840.1.113883.6.96', local.url, latin.url])('cannot have the system %s', (system) => {
    expect(faults(basic({ system, code: 'oak' }))).toEqual([`invalid-system Basic.code.coding[0].system "${system}"`]);
  });

  it.each([
    [{ system: undefined, code: 'oak' }, 'incomplete-coding'],
    [{ code: 'elm' }, 'inactive-code'],
    [{ code: 'conifer' }, 'inactive-code'],
  ])('gets a warning for %j', (coding, code) => {
    expect(of(coding)).toMatchObject([{ severity: 'warning', code }]);
  });

  it('gets one note for a system that is not available', () => {
    const resource = basic({ system: 'urn:shrubs', code: 'box' }, { system: 'urn:shrubs', code: 'yew' });
    expect(notes(resource)).toEqual([expect.stringContaining('urn:shrubs')]);
    expect(faults(resource)).toEqual([]);
  });

  it('may be a national identifier type of any country', () => {
    const system = 'http://terminology.hl7.org/CodeSystem/v2-0203';
    expect(['NNTWN', 'NNABC'].map((code) => of({ system, code }).length)).toEqual([0, 1]);
  });

  it('gets a warning for a known system under another spelling', () => {
    expect(of({ system: 'https://loinc.org/', code: '8302-2' })).toMatchObject([
      {
        severity: 'warning',
        code: 'invalid-system',
        message: expect.stringContaining('Did you mean "http://loinc.org"?'),
      },
    ]);
  });

  it('is caught with a mistyped LOINC code', () => {
    expect(of({ system: 'http://loinc.org', code: '8302-3' })).toMatchObject([
      { code: 'unknown-code', message: expect.stringContaining('check digit') },
    ]);
  });
});

describe('a quantity', () => {
  const observation = (code: string) => ({
    resourceType: 'Observation',
    status: 'final',
    code: { text: 'Pressure' },
    valueQuantity: { value: 1, system: 'http://unitsofmeasure.org', code },
  });

  it('needs a unit that UCUM can read', () => {
    expect(faults(observation('mm[Hg]'))).toEqual([]);
    expect(faults(observation('mmHg'))).toEqual(['unknown-code Observation.valueQuantity.code "mmHg"']);
  });
});

it('calls SNOMED CT by its name, and keeps an underscore that the title does not explain', () => {
  const own = codeSystem('Ward_Codes', { a: 'A' }, { title: 'Codes of the ward' });
  const { errors } = validatorWith([own]);
  const messageOf = (system: string) =>
    errors({ resourceType: 'Basic', code: { coding: [{ system, code: '12345678' }] } })[0]?.message;
  expect(messageOf('http://snomed.info/sct')).toContain('is not a code of SNOMED CT:');
  expect(messageOf(own.url)).toContain('is not a code of Ward_Codes');
});
