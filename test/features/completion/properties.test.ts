import { describe, expect, it } from 'vitest';
import { expandSnippet } from './editor';
import { bedside, economy, edit, finding, member, within } from './fixtures';

const patient = { type: 'Patient' };

describe('properties', () => {
  it('come required first, then must-support, without those present or forbidden', () => {
    const { labels } = within(member, '"gender": "male",\n  |');
    expect(labels.slice(0, 4)).toEqual(['identifier', 'birthDate', 'identifier:club', 'telecom']);
    expect(labels).toEqual(expect.arrayContaining(['deceasedBoolean', 'deceasedDateTime', '_gender']));
    for (const label of ['gender', 'photo', 'meta']) expect(labels).not.toContain(label);
  });

  it('offer only the allowed types of a choice, and none once it is made', () => {
    expect(within(finding, '"value|"').labels.filter((label) => label.startsWith('value'))).toEqual(['valueQuantity']);
    expect(within(patient, '"deceasedBoolean": true,\n  |').labels).not.toContain('deceasedDateTime');
  });

  it.each([
    '"active": true,\n  "gen|"',
    '"active": true,\n  "gen|',
    '"active": true,\n  gen|',
    '"active": true,\n  |',
    '"active": true\n  "gen|"',
    '"active": true // on the books\n  gen|',
    '"gen|"\n  "active": true',
    '"gen|\n  "active": true',
    '"gen|",\n  "active": true',
    '"gen|, "active": true',
    '|"active": true',
    '"g|en": "",\n  "active": true',
  ])('are written whole in %j', (lines) => {
    const { text } = within(patient, lines).accept('gender');
    expect(JSON.parse(text.replace(/\/\/.*/, ''))).toEqual({ resourceType: 'Patient', active: true, gender: '' });
  });

  it.each([
    '"gender": |',
    '"gender":|',
    '"gender" |',
    '"gender" "fe|"',
    '"gender": "fe|',
    '"gender": fe|',
    '"gender": "f|oo"',
  ])('get their value in %j', (lines) => {
    for (const rest of ['', '\n  "active": true', ',\n  "active": true']) {
      expect(within(patient, lines + rest).accept('female').text).toContain(
        `"gender": "female"${rest && ',\n  "active"'}`,
      );
    }
  });

  it("take the file's indentation and line ends", () => {
    expect(edit('{\r\n\t"resourceType": "Patient",\r\n\t"na|"\r\n}').accept('name').text).toBe(
      '{\r\n\t"resourceType": "Patient",\r\n\t"name": [\r\n\t\t{\r\n\t\t\t"text": ""\r\n\t\t}\r\n\t]\r\n}',
    );
    expect(edit('{"resourceType":"Patient",|}').accept('name').text).toBe(
      '{"resourceType":"Patient","name":[{"text":""}]}',
    );
    expect(within(patient, '"name": [\n    {|}\n  ]').accept('family').text).toContain(
      '    {\n      "family": ""\n    }',
    );
  });

  it.each(['// a |note', '/* | */', '"gender": "male"|', '"gender": |"male"', '"unknown": { | }'])(
    'are not offered in %j',
    (lines) => {
      expect(within(patient, lines).labels).toEqual([]);
    },
  );

  it('are not offered in other JSON', () => {
    expect(edit('{ "name": "tool", | }').labels).toEqual([]);
  });
});

describe('slices', () => {
  const club = { use: 'official', system: 'urn:club', value: '' };
  const card = { system: 'urn:card', value: '' };

  it.each(['"identifier": [|]', '"identifier": ["cl|"]', '"identifier": [{|}]', '"identifier": |'])(
    'are written whole in %j',
    (lines) => {
      expect(within(member, lines).accept('club').json.identifier).toEqual([club]);
    },
  );

  it('write an optional discriminator', () => {
    expect(within(member, '"card|"').accept('identifier:card').json.identifier).toEqual([card]);
  });

  it('are not offered once full', () => {
    expect(within(member, '"identifier": [{ "system": "urn:club" }, |]').labels).toEqual(['card', '{…}']);
  });

  it.each([
    '@,\n  "card|"',
    '@\n  card|',
    '"card|",\n  @',
    '"card|"\n  @',
    '"active": true,\n  "card|",\n  @',
    '"active": true\n  "card|"\n  @',
  ])('are appended to their array from %j', (lines) => {
    const editor = within(member, lines.replace('@', `"identifier": [${JSON.stringify(club)}]`));
    expect(editor.accept('identifier:card').json.identifier).toEqual([club, card]);
  });
});

describe('extensions', () => {
  it("are found by the profile's own words", () => {
    expect(within(member, '"經濟|"').accept().json.extension[0].url).toBe(economy.url);
  });

  it('are offered where their context fits', () => {
    expect(within({ type: 'Observation' }, '"bedsi|"').accept('extension:bedside').type('true').json.extension).toEqual(
      [{ url: bedside.url, valueBoolean: true }],
    );
    expect(within(patient, '"extension": ["bedsi|"]').labels).toEqual([]);
    expect(within({ type: 'Observation' }, '"modifierExtension": ["bedsi|"]').labels).toEqual([]);
  });

  it('go on a primitive through its _name', () => {
    const editor = within(patient, '"_birth|"').accept('_birthDate').type('birthTime').accept();
    expect(editor.json._birthDate).toEqual({
      extension: [{ url: 'http://hl7.org/fhir/StructureDefinition/patient-birthTime', valueDateTime: '' }],
    });
  });
});

describe('resourceType and meta.profile', () => {
  it('start a resource in an empty object', () => {
    expect(edit('{|}').accept('resourceType').type('Pati').accept('Patient').text).toBe(
      '{\n  "resourceType": "Patient"\n}',
    );
    expect(within({ type: 'Bundle' }, '"entry": [{ "resource": {|} }]').labels).toEqual(['resourceType']);
  });

  it('start a whole instance from the title of a profile', () => {
    const { json } = edit('{|}').accept().type('club mem').accept('Member');
    expect(json).toMatchObject({ resourceType: 'Patient', meta: { profile: [member.url] }, birthDate: '' });
  });

  it("offer the profiles of the resource's type", () => {
    const editor = within(patient, '"meta": { "profile": ["|"] }');
    expect(editor.labels[0]).toBe('Member');
    expect(editor.labels).not.toContain('Finding');
    expect(editor.type('Club').accept().json.meta.profile).toEqual([member.url]);
  });
});

describe('an extension that joins an array elsewhere', () => {
  const list = '"extension": [\r\n\t\t{ "url": "urn:a", "valueString": "" }\r\n\t]';
  it.each([
    `{\r\n\t"resourceType": "Patient",\r\n\t${list},\r\n\t"mothers|"\r\n}`,
    `{\r\n\t"resourceType": "Patient",\r\n\t"mothers|"\r\n\t${list}\r\n}`,
    `{\n  "resourceType": "Patient"\n  mothers|\n  "extension": []\n}`,
    '{"resourceType":"Patient","extension":[{"url":"urn:a"}],"mothers|"}',
  ])('says where it will be in %j', (marked) => {
    const editor = edit(marked);
    const item = editor.items.find(({ label }) => label.endsWith('mothersMaidenName'))!;
    const { offset, text, snippet } = item.addedItem!;
    expect(editor.accept(item).text.slice(offset, offset + text.length)).toBe(text);
    expect(expandSnippet(snippet)).toMatchObject({ text, stops: [{ start: text.lastIndexOf('"') }] });
  });
});
