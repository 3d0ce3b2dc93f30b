import { describe, expect, it } from 'vitest';
import { extension, profile } from '../../support/profiles';
import { instanceOf } from '../../support/validation';
import { BIRTH_TIME, MARITAL, V2_IDENTIFIERS, aMoodCheck, aResident, moodCheck, moods, resident } from './samples';
import { fixerWith, observation, patient } from './support';

const { fixes, first, faults } = fixerWith();
const titles = (resource: unknown, code: string) => fixes(resource, code).map(({ title }) => title);
const married = (coding: object, rest: object = {}) =>
  patient({ maritalStatus: { coding: [{ system: MARITAL, code: 'M', ...coding }], ...rest } });

describe('something missing', () => {
  it("adds a blank at its place in the specification's order, in the file's own layout", () => {
    const lines = ['{', '\t"resourceType": "Observation",', '\t"id": "a",', '\t"code": { "text": "x" }', '}'];
    const fix = first(lines.join('\r\n'), 'missing-element');
    expect(fix.text).toBe(lines.toSpliced(3, 0, '\t"status": "",').join('\r\n'));
    expect(fix).toMatchObject({ title: 'Add "status"', isPreferred: true, isSafe: false });
    expect(fix.edits[0]!.snippet).toContain('"status": "$1"');
  });

  it('adds everything required in one snippet', () => {
    const fix = fixes(instanceOf(moodCheck), 'missing-element').at(-1)!;
    expect(fix.title).toBe('Add everything that Observation requires');
    expect(fix.edits).toHaveLength(1);
    expect(fix.value).toEqual(aMoodCheck());
    expect(Object.keys(fix.value)).toEqual(Object.keys(aMoodCheck()));
  });

  it('offers each type of a choice', () => {
    const request = { resourceType: 'MedicationRequest', status: 'active', intent: 'order', subject: { display: 'x' } };
    expect(titles(request, 'missing-element')).toEqual([
      'Add "medicationCodeableConcept"',
      'Add "medicationReference"',
    ]);
  });

  it('mends a near miss, or adds the slice beside it', () => {
    const identifier = { type: { coding: [{ system: V2_IDENTIFIERS, code: 'PRC' }] }, value: 'A-17' };
    const [mend, add] = fixes(aResident({ identifier: [identifier] }), 'missing-slice');
    expect(mend).toMatchObject({ title: 'Make identifier[0] match "member"', value: aResident(), isSafe: false });
    expect(add!.value.identifier).toMatchObject([identifier, { ...aResident().identifier[0], value: '' }]);
  });

  it('gives an item the part that it lacks for its slice', () => {
    expect(first(aResident({ identifier: [{ value: 'A-17' }] }), 'missing-slice').value).toEqual(aResident());
  });

  it('offers the codes of the slices that still have room', () => {
    const code = (text: string) => ({ coding: [{ system: 'http://flint.test/parts', code: text }] });
    const panel = profile('Panel', 'Observation', {
      'Observation.component': { slicing: { discriminator: [{ type: 'pattern', path: 'code' }], rules: 'open' } },
      'Observation.component:left': { max: '1' },
      'Observation.component:left.code': { patternCodeableConcept: code('l') },
      'Observation.component:right': { max: '1' },
      'Observation.component:right.code': { patternCodeableConcept: code('r') },
    });
    const resource = instanceOf(panel, observation({ component: [{ code: code('l') }, { valueString: 'x' }] }));
    const offered = fixerWith([panel]).fixes(resource, 'missing-element');
    expect(offered.map(({ title }) => title)).toEqual(['Add "code"', 'Add "code" for the component "right"']);
    expect(offered[1]!.value.component[1]).toEqual({ code: code('r'), valueString: 'x' });
  });
});

describe('keys', () => {
  it.each([
    [{ birthdate: 'soon' }, 'birthDate', true],
    [{ brithDate: '1941' }, 'birthDate', false],
    [{ brithDate: 'soon' }, 'birthDate', false],
    [{ gendr: 'male', gnder: 'female' }, 'gender', false],
    [{ deceasedBolean: true, deceasedDateTime: '2020' }, 'deceasedBoolean', false],
  ])('renames %j to %s, safely: %s', (content, key, isSafe) => {
    expect(first(patient(content), 'unknown-property')).toMatchObject({ title: `Change to "${key}"`, isSafe });
  });

  it('renames the _name form along with it', () => {
    const { value } = first(patient({ birthdate: '1941', _birthdate: { id: 'a' } }), 'unknown-property');
    expect(value).toEqual(patient({ birthDate: '1941', _birthDate: { id: 'a' } }));
  });

  it('does not rename onto a key that is there, and does not prefer to drop data', () => {
    expect(fixes(patient({ gender: 'male', Gender: 'female' }), 'unknown-property')).toMatchObject([
      { title: 'Remove "Gender"', isPreferred: false, isSafe: false },
    ]);
  });

  it('drops a repeated key unasked only where the values agree', () => {
    const twice = (second: string) => `{ "resourceType": "Patient", "gender": "male", "gender": "${second}" }`;
    expect(first(twice('male'), 'duplicate-key')).toMatchObject({ isSafe: true, value: patient({ gender: 'male' }) });
    expect(fixes(twice('other'), 'duplicate-key').map(({ isSafe, value }) => [isSafe, value.gender])).toEqual([
      [false, 'male'],
      [false, 'other'],
    ]);
  });

  it('mends the resourceType', () => {
    expect(first({ resourceType: 'patient' }, 'resource-type')).toMatchObject({ isSafe: true, value: patient({}) });
    expect(first({ resourcetype: 'Patient' }, 'unknown-property').value).toEqual(patient({}));
  });
});

describe('codes', () => {
  it('takes the nearest code, unasked only for letter case', () => {
    expect(first(patient({ gender: 'femal' }), 'required-binding')).toMatchObject({
      title: 'Change to "female"',
      isSafe: false,
    });
    expect(first(patient({ gender: 'Female' }), 'required-binding').isSafe).toBe(true);
  });

  it('lists a short value set where nothing is near, and prefers none', () => {
    const offered = fixes(patient({ gender: 'zzzzzz' }), 'required-binding');
    expect(offered.map(({ value }) => value.gender)).toEqual(['male', 'female', 'other', 'unknown']);
    expect(offered.some(({ isPreferred }) => isPreferred)).toBe(false);
  });

  it('goes by the display where the code says nothing', () => {
    const mood = (code: string) =>
      aMoodCheck({ valueCodeableConcept: { coding: [{ system: moods.url, code, display: 'Calm' }] } });
    expect(first(mood('1'), 'required-binding').value).toEqual(mood('calm'));
  });

  it('adds a coding beside one from another system', () => {
    const own = { system: 'http://flint.test/own', code: '7' };
    const { value } = first(aMoodCheck({ valueCodeableConcept: { coding: [own], text: 'calm' } }), 'required-binding');
    expect(value.valueCodeableConcept.coding).toEqual([own, { system: moods.url, code: 'calm', display: 'Calm' }]);
  });

  it('respells a system, also where its value set cannot be listed', () => {
    const age = (system: string) => ({
      resourceType: 'Condition',
      subject: { display: 'x' },
      onsetAge: { value: 3, system, code: 'a' },
    });
    const fix = first(age('https://unitsofmeasure.org/'), 'required-binding');
    expect(fix).toMatchObject({ value: age('http://unitsofmeasure.org'), isSafe: true });
  });

  it('moves a wrong display to text', () => {
    const fix = first(married({ display: '已婚' }), 'wrong-display');
    expect(fix).toMatchObject({ value: married({ display: 'Married' }, { text: '已婚' }), isPreferred: false });
  });

  it('never overwrites a text', () => {
    const fix = first(married({ display: '已婚' }, { text: 'since 1968' }), 'wrong-display');
    expect(fix).toMatchObject({ value: married({ display: 'Married' }, { text: 'since 1968' }), isSafe: false });
  });

  it('does not make a second text beside a misspelt one', () => {
    expect(first(married({ display: '已婚' }, { txet: 'since 1968' }), 'wrong-display').isSafe).toBe(false);
  });

  it('mends a code that keeps an item out of an optional slice', () => {
    const kind = (code: string) => ({ coding: [{ system: V2_IDENTIFIERS, code }] });
    const holder = profile('Holder', 'Patient', {
      'Patient.identifier': { slicing: { discriminator: [{ type: 'pattern', path: 'type' }], rules: 'open' } },
      'Patient.identifier:record': {},
      'Patient.identifier:record.type': { patternCodeableConcept: kind('MR') },
    });
    const fix = fixerWith([holder]).first(instanceOf(holder, { identifier: [{ type: kind('M') }] }), 'unknown-code');
    expect(fix.value.identifier).toEqual([{ type: kind('MR') }]);
  });

  it('leaves the choice to the user where the display names another code', () => {
    const offered = fixes(married({ display: 'Divorced' }), 'wrong-display');
    expect(offered.some(({ isSafe }) => isSafe)).toBe(false);
    expect(offered.at(-1)!.value).toEqual(married({ code: 'D', display: 'Divorced' }));
  });

  it("writes the profile's value, but not unasked", () => {
    expect(first(aMoodCheck({ status: 'preliminary' }), 'fixed-value')).toMatchObject({
      value: aMoodCheck(),
      isSafe: false,
    });
    expect(first(aMoodCheck({ code: { text: 'x' } }), 'pattern-value').value.code).toEqual({
      ...aMoodCheck().code,
      text: 'x',
    });
  });
});

describe('forms', () => {
  it.each([
    [{ name: { family: 'Lin' } }, 'array-expected', { name: [{ family: 'Lin' }] }, true],
    [{ name: 'Lin Mei' }, 'array-expected', { name: [{ text: 'Lin Mei' }] }, false],
    [
      { name: [{ given: 'Mei', _given: { id: 'a' } }] },
      'array-expected',
      { name: [{ given: ['Mei'], _given: [{ id: 'a' }] }] },
      true,
    ],
    [{ gender: ['male'] }, 'single-expected', { gender: 'male' }, true],
    [{ gender: ['male', 'other'] }, 'single-expected', { gender: 'male' }, false],
    [{ active: 'True' }, 'json-type', { active: true }, true],
    [{ active: 'no' }, 'json-type', { active: false }, false],
    [{ id: false }, 'json-type', { id: 'false' }, false],
    [{ id: 17 }, 'json-type', { id: '17' }, true],
    [{ multipleBirthInteger: '2' }, 'json-type', { multipleBirthInteger: 2 }, true],
    [{ multipleBirthInteger: '02' }, 'json-type', { multipleBirthInteger: 2 }, false],
    [
      { managingOrganization: 'Organization/1' },
      'json-type',
      { managingOrganization: { reference: 'Organization/1' } },
      false,
    ],
    [{ deceasedDate: '2020-01-02' }, 'wrong-type', { deceasedDateTime: '2020-01-02' }, true],
    [{ deceasedString: '2020' }, 'wrong-type', { deceasedDateTime: '2020' }, false],
    [{ deceased: true }, 'wrong-type', { deceasedBoolean: true }, false],
    [
      { name: [{ given: ['a'], _given: [{ id: 'a' }, null] }] },
      'misaligned-array',
      { name: [{ given: ['a'], _given: [{ id: 'a' }] }] },
      true,
    ],
  ])('%j', (content, code, expected, isSafe) => {
    const fix = first(patient(content), code);
    expect([fix.value, fix.isSafe]).toEqual([patient(expected), isSafe]);
  });

  it('keeps the digits of a number', () => {
    expect(first(observation({ valueQuantity: { value: '1.50' } }), 'json-type').text).toContain('"value": 1.50');
  });

  it('carries a coding over into a CodeableConcept', () => {
    const coding = { system: moods.url, code: 'calm' };
    expect(first(aMoodCheck({ valueCoding: coding }), 'wrong-type').value).toEqual(
      aMoodCheck({ valueCodeableConcept: { coding: [coding] } }),
    );
  });
});

describe('dates', () => {
  const readings = (birthDate: string) =>
    fixes(patient({ birthDate }), 'invalid-value').map(({ value, isSafe }) => value.birthDate + (isSafe ? '' : '?'));

  it.each([
    ['2024/3/5', ['2024-03-05']],
    ['２０２４年3月5日', ['2024-03-05']],
    ['20240305', ['2024-03-05']],
    ['5 Mar 2024', ['2024-03-05']],
    ['25/03/2024', ['2024-03-25']],
    ['03/05/2024', ['2024-03-05?', '2024-05-03?']],
    ['113/03/05', ['2024-03-05?']],
    ['民國113年3月5日', ['2024-03-05']],
    ['2567/3/5', ['2567-03-05?']],
    ['2024-03-05T10:00:00Z', ['2024-03-05?']],
    ['2023-02-29', []],
  ])('reads %s as %j', (written, expected) => expect(readings(written)).toEqual(expected));

  it('prefers neither reading of an ambiguous date', () => {
    expect(fixes(patient({ birthDate: '03/05/2024' }), 'invalid-value')).toMatchObject([
      { title: 'Change to "2024-03-05" (5 March 2024)', isPreferred: false },
      { title: 'Change to "2024-05-03" (3 May 2024)', isPreferred: false },
    ]);
  });

  it.each(['20240305093000+0800', '2024-03-05T09:30:00+8', '2024-03-05 09:30 GMT+8'])(
    'reads the time in %s',
    (written) => {
      expect(first(observation({ effectiveDateTime: written }), 'invalid-value').value.effectiveDateTime).toBe(
        '2024-03-05T09:30:00+08:00',
      );
    },
  );

  it('never supplies a time zone unasked', () => {
    const fix = (effectiveDateTime: string) => first(observation({ effectiveDateTime }), 'invalid-value');
    expect(fix('2024-03-05 9:30 +0800')).toMatchObject({
      title: 'Change to "2024-03-05T09:30:00+08:00"',
      isSafe: true,
    });
    expect(fix('2024-03-05T09:30:00').isSafe).toBe(false);
  });
});

describe('extensions', () => {
  const extension = [{ url: BIRTH_TIME, valueDateTime: '1941-03-25T06:10:00+08:00' }];
  const right = patient({ birthDate: '1941-03-25', _birthDate: { extension } });

  it('takes them out of a primitive', () => {
    const fix = first(patient({ birthDate: { value: '1941-03-25', extension } }), 'json-type');
    expect([fix.text, fix.isSafe]).toEqual([JSON.stringify(right, null, 2), true]);
  });

  it('moves one to the primitive that it is for', () => {
    for (const content of [
      { extension, birthDate: '1941-03-25' },
      { birthDate: '1941-03-25', extension },
    ]) {
      expect(first(patient(content), 'extension-context')).toMatchObject({
        title: 'Move the extension to "_birthDate"',
      });
      expect(first(patient(content), 'extension-context').value).toEqual(right);
    }
  });

  it('keeps the arrays in line', () => {
    const { value } = first(patient({ name: [{ given: ['a', { value: 'b', id: 'x' }, 'c'] }] }), 'json-type');
    expect(value.name).toEqual([{ given: ['a', 'b', 'c'], _given: [null, { id: 'x' }, null] }]);
  });
});

describe('removal', () => {
  it.each([
    [{ name: [{ given: [''] }], active: true }, { active: true }],
    [
      { name: [{ given: ['', 'b'], _given: [null, { id: 'b' }] }] },
      { name: [{ given: ['b'], _given: [{ id: 'b' }] }] },
    ],
    [
      { name: [{ given: ['', 'b'], _given: [{ id: 'a' }, null] }] },
      { name: [{ given: [null, 'b'], _given: [{ id: 'a' }, null] }] },
    ],
    [{ name: [{ given: ['a', 'b'], _given: [null, {}] }] }, { name: [{ given: ['a', 'b'] }] }],
    [{ active: true, name: [{ given: [null], _given: [null] }] }, { active: true }],
  ])('of the empty value in %j', (content, expected) => {
    const fix = first(patient(content), 'empty-value');
    expect([fix.value, fix.isSafe]).toEqual([patient(expected), true]);
  });

  it('leaves a required blank for the user to fill in', () => {
    expect(first(aResident({ gender: '' }), 'empty-value')).toMatchObject({ isSafe: false, isPreferred: false });
    expect(first(aMoodCheck({ code: {} }), 'empty-value').value).toEqual(aMoodCheck());
  });

  it('removes what is forbidden or surplus, but not unasked', () => {
    const photo = first(aResident({ photo: [{ title: 'a' }, { title: 'b' }] }), 'forbidden-element');
    expect([photo.value, photo.isSafe]).toEqual([aResident(), false]);
    const name = first(aResident({ name: [{ text: 'a' }, { text: 'b' }] }), 'too-many');
    expect([name.title, name.value, name.isSafe]).toEqual([
      'Remove name[1]',
      aResident({ name: [{ text: 'a' }] }),
      false,
    ]);
  });
});

it('puts the items of an ordered slicing in order', () => {
  const ordered = profile('Ordered', 'Patient', {
    'Patient.name': { slicing: { discriminator: [{ type: 'value', path: 'use' }], ordered: true, rules: 'open' } },
    'Patient.name:official': {},
    'Patient.name:official.use': { fixedCode: 'official' },
    'Patient.name:old': {},
    'Patient.name:old.use': { fixedCode: 'old' },
  });
  const fix = fixerWith([ordered]).first(
    instanceOf(ordered, { name: [{ use: 'old' }, { use: 'official' }] }),
    'slice-order',
  );
  expect(fix.value.name).toEqual([{ use: 'official' }, { use: 'old' }]);
});

it('mends a mistyped profile', () => {
  const fix = first(aResident({ meta: { profile: [resident.url.replace('Resident', 'Residnt')] } }), 'unknown-profile');
  expect([fix.value, faults(fix.value)]).toEqual([aResident(), []]);
});

describe('an invariant that asks for one of several elements', () => {
  const mood = extension('mood', { 'Extension.value[x]': { type: [{ code: 'string' }] } });
  const expression = `gender.exists() or telecom.exists() or extension('${mood.url}').exists()`;
  const either = profile('Either', 'Patient', {
    Patient: { constraint: [{ key: 'e-1', severity: 'error', human: 'Give one', expression }] },
    'Patient.extension:mood': { type: [{ code: 'Extension', profile: [mood.url] }] },
  });
  const own = fixerWith([either, mood]);
  const added = { url: mood.url, valueString: '' };

  it('has a fix for each, and prefers none', () => {
    expect(own.fixes(instanceOf(either), 'invariant')).toMatchObject([
      { title: 'Add "gender"', grade: 'possible', value: instanceOf(either, { gender: '' }) },
      { title: 'Add "telecom"', grade: 'possible', value: { telecom: [{ value: '' }] } },
      { title: 'Add the extension "mood"', grade: 'possible', value: { extension: [added] } },
    ]);
  });

  it('keeps the extensions that are there', () => {
    const other = { url: 'http://hl7.org/fhir/StructureDefinition/patient-cadavericDonor', valueBoolean: true };
    const fix = own.fixes(instanceOf(either, { extension: [other] }), 'invariant').at(-1)!;
    expect(fix.value.extension).toEqual([other, added]);
  });

  it.each([
    'gender or telecom',
    '(gender | telecom).exists()',
    'gender.count() + telecom.count() > 0',
    'gender.count() + telecom.count() >= 1',
    'gender.empty().not() or telecom.empty().not()',
  ])('is known in the form %s', (expression) => {
    const asking = profile('Asking', 'Patient', {
      Patient: { constraint: [{ key: 'a-1', severity: 'error', human: 'Give one', expression }] },
    });
    const fixes = fixerWith([asking]).fixes(instanceOf(asking), 'invariant');
    expect(fixes.map(({ title }) => title)).toEqual(['Add "gender"', 'Add "telecom"']);
  });

  it('gives a bare Organization a way on', () => {
    expect(titles({ resourceType: 'Organization' }, 'invariant')).toEqual(['Add "identifier"', 'Add "name"']);
  });

  it('is not taken for one that fails by its values', () => {
    expect(titles(patient({ name: [{ text: 'A', period: { start: '2020', end: '2019' } }] }), 'invariant')).toEqual([]);
  });
});
