import { describe, expect, it } from 'vitest';
import { complete } from '../../../server/src/engine/features/completion';
import { finding, income, large, member, survey, within } from './fixtures';

const low = { system: income.url, code: 'low', display: 'Low income' };

describe('codes', () => {
  it.each([
    '|',
    '"Low inc|"',
    '{|}',
    '{ "收入|" }',
    '{ "coding": | }',
    '{ "coding": [|] }',
    '{ "coding": [{|}] }',
    '{ "coding": [{ "code": "收入|" }] }',
    '{ "coding": [{ "code": inc| }] }',
    '{ "coding": [{ "system": "low|" }] }',
    '{ "coding": [{ "system": "|", "code": "" }] }',
    '{ "coding": [{ "display": "Low|" }] }',
    '{ "coding": [{ "code": "low", "display": "|" }] }',
    `{ "coding": [{ "system": "${income.url}", | }] }`,
    '{ "coding": [{ "system": "urn:old", "code": "|old", "display": "Old" }] }',
  ])('write system, code and display together in %j', (value) => {
    expect(within(member, `"maritalStatus": ${value}`).accept('low').json.maritalStatus).toEqual({ coding: [low] });
  });

  it('leave the tab stops after them in place', () => {
    const editor = within(member, '"telec|"').accept('telecom').accept('email').tab().type('a@b.test');
    expect(editor.json.telecom).toEqual([{ system: 'email', value: 'a@b.test' }]);
  });

  it("drop the old code's display", () => {
    const editor = within(member, '"maritalStatus": { "coding": [{ "code": "|low", "display": "Low income" }] }');
    expect(editor.accept('plain').json.maritalStatus.coding).toEqual([{ system: income.url, code: 'plain' }]);
  });

  it("keep a package's text out of the snippet's syntax", () => {
    const editor = within(member, '"maritalStatus": {|}').accept('usual');
    expect(editor.json.maritalStatus.coding[0].display).toBe(income.concept[1].display);
  });

  it('come from coding slices and from patterns', () => {
    expect(within(finding, '"method": { "coding": [{ "code": "lo|" }] }').accept('low').json.method.coding).toEqual([
      low,
    ]);
    expect(within(finding, '"category": [{ "coding": [{ "code": "|" }] }]').labels).toEqual(['k']);
  });

  it('come from the written system where nothing is bound', () => {
    const editor = within({ type: 'Basic' }, `"code": { "coding": [{ "system": "${income.url}", "code": "Low|" }] }`);
    expect(editor.accept().json.code.coding).toEqual([low]);
  });

  it("write a quantity's unit, and leave its value", () => {
    expect(within(finding, '"valueQuantity": {|}').accept('kg').type('70').json.valueQuantity).toEqual({
      value: 70,
      unit: expect.any(String),
      system: 'http://unitsofmeasure.org',
      code: 'kg',
    });
  });

  it('fall back on common units, and on the big code systems', () => {
    const unit = within({ type: 'Observation' }, '"valueQuantity": { "value": 1, "code": "mg/dL|" }').accept();
    expect(unit.json.valueQuantity).toMatchObject({ system: 'http://unitsofmeasure.org', code: 'mg/dL' });
    expect(
      within({ type: 'Observation' }, '"valueCodeableConcept": { "coding": [{ "system": "loinc|" }] }').labels,
    ).toContain('http://loinc.org');
  });

  it('are ranked and capped in a large value set', () => {
    const editor = within(finding, '"code": "|"');
    const { items, isIncomplete } = complete(editor.analysis, editor.text.indexOf('""') + 1);
    expect([items.filter(({ kind }) => kind === 'code').length, isIncomplete]).toEqual([100, true]);
    expect(editor.type('number 9876').accept().json.code.coding[0]).toMatchObject({ system: large.url, code: 'c9876' });
  });

  it("include a terminology server's", () => {
    const concepts = (valueSet: string, query: string) => [
      {
        system: 'http://snomed.info/sct',
        code: '1',
        display: `${query} in ${valueSet}`,
        designations: [],
        isInactive: false,
        isAbstract: false,
      },
    ];
    const { json } = within({ type: 'Condition' }, '"code": "gout|"', { concepts }).accept();
    expect(json.code.coding[0].display).toMatch(/^gout in .*condition-code/);
  });

  it('are the fixed value alone where there is one', () => {
    expect(within(member, '"identifier": [{ "system": "urn:club", "use": "|" }]').labels).toEqual(['official']);
  });
});

describe('references', () => {
  const contained =
    '"contained": [{ "resourceType": "Organization", "id": "o" }, { "resourceType": "Device", "id": "d" }]';
  const references = [
    { reference: 'Organization/1', resourceType: 'Organization', label: 'North clinic' },
    { reference: 'Patient/1', resourceType: 'Patient', label: 'North' },
  ];

  it("are to contained resources and the project's, of the allowed types", () => {
    const editor = within({ type: 'Patient' }, `${contained},\n  "managingOrganization": { "reference": "|" }`, {
      references,
    });
    expect(editor.labels).toEqual(['#o', 'Organization/1', 'Organization/']);
    expect(editor.type('north').accept().json.managingOrganization).toEqual({ reference: 'Organization/1' });
  });

  it('leave the id to the user', () => {
    const editor = within({ type: 'Patient' }, '"managingOrganization": |').accept('Organization/').type('7');
    expect(editor.json.managingOrganization).toEqual({ reference: 'Organization/7' });
  });

  it('are to Bundle entries, relative only on the same server', () => {
    const entry = (fullUrl: string) => JSON.stringify({ fullUrl, resource: { resourceType: 'Organization' } });
    const own =
      '{ "fullUrl": "http://a.test/Patient/1", "resource": { "resourceType": "Patient", "managingOrganization": {"reference": "|"} } }';
    const others = ['http://a.test/Organization/1', 'http://b.test/Organization/2', 'urn:uuid:3'].map(entry);
    expect(within({ type: 'Bundle' }, `"entry": [${others}, ${own}]`).labels).toEqual([
      'Organization/1',
      'http://b.test/Organization/2',
      'urn:uuid:3',
      'Organization/',
    ]);
  });
});

describe('a QuestionnaireResponse', () => {
  const respond = (items: string) =>
    within({ type: 'QuestionnaireResponse' }, `"questionnaire": "${survey.url}",\n  "item": [${items}]`);

  it('gets the questions that are not answered yet', () => {
    expect(respond('{ "linkId": "|" }').accept('smokes').accept('true').json.item).toEqual([
      { linkId: 'smokes', text: 'Do you smoke?', answer: [{ valueBoolean: true }] },
    ]);
    expect(respond('{ "linkId": "smokes" }, |').labels).toEqual(['home', '{…}']);
  });

  it('gets answers from options and from value sets', () => {
    const [home] = respond('|').accept('home').accept('income').accept('low').json.item;
    expect(home.item).toEqual([{ linkId: 'income', answer: [{ valueCoding: low }] }]);
    const floor = respond('{ "linkId": "home", "item": [{ "linkId": "floor", "answer": [|] }] }').accept('g');
    expect(floor.json.item[0].item[0].answer).toEqual([
      { valueCoding: { system: 'urn:floors', code: 'g', display: 'Ground' } },
    ]);
  });

  it('reads a contained Questionnaire', () => {
    const lines = `"contained": [${JSON.stringify({ ...survey, id: 'q' })}],\n  "questionnaire": "#q",\n  "item": [|]`;
    expect(within({ type: 'QuestionnaireResponse' }, lines).labels).toEqual(['smokes', 'home', '{…}']);
  });
});

describe('primitives', () => {
  const now = () => new Date(2031, 2, 5, 23, 30);

  it("offer the user's own day and time", () => {
    expect(within({ type: 'Patient' }, '"birthDate": "tod|"', { now }).accept().json.birthDate).toBe('2031-03-05');
    const { issued } = within({ type: 'Observation' }, '"issued": |', { now }).accept().json;
    expect([issued.slice(0, 19), new Date(issued)]).toEqual(['2031-03-05T23:30:00', now()]);
  });

  it('offer no other day or time than the one that is being typed', () => {
    const labels = (typed: string) =>
      within({ type: 'Observation' }, `"effectiveDateTime": "${typed}|"`, { now }).labels;
    expect(labels('2031-03')).toHaveLength(2);
    expect(labels('2031-03-23')).toEqual([]);
    expect(labels('2031-03-05T23:00')).toEqual([]);
  });

  it('offer booleans without quotes, and a new UUID', () => {
    expect(within({ type: 'Patient' }, '"active": "fa|"').accept().json.active).toBe(false);
    expect(within({ type: 'Patient' }, '"act|"').accept('active').labels).toEqual(['true', 'false']);
    const { entry } = within({ type: 'Bundle' }, '"entry": [{ "fullUrl": "|" }]').accept().json;
    expect(entry[0].fullUrl).toMatch(/^urn:uuid:[\da-f-]{36}$/);
  });
});
