import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { LspClient, RICH_CLIENT } from '../support/lsp-client';
import { FHIR } from '../syntax/samples';

const URL = 'http://flint.test/Dated';
const profile = (min: number) => `<StructureDefinition ${FHIR}><url value="${URL}"/><name value="Dated"/>
  <status value="draft"/><kind value="resource"/><abstract value="false"/><type value="Patient"/>
  <baseDefinition value="http://hl7.org/fhir/StructureDefinition/Patient"/><derivation value="constraint"/>
  <differential><element id="Patient.birthDate"><path value="Patient.birthDate"/><min value="${min}"/></element></differential>
</StructureDefinition>`;
const MEI = `<Patient ${FHIR}>\n  <id value="mei"/>\n  <meta><profile value="${URL}"/></meta>\n</Patient>`;
const NOTE = `<Basic ${FHIR}><code><text value="Note"/></code><subject><reference value="Patient/mei"/></subject></Basic>`;
const JSON_NOTE = { resourceType: 'Basic', code: { text: 'Note' }, subject: { reference: 'Patient/mei' } };

let client: LspClient;
beforeAll(async () => {
  const files = { 'flint.json': {}, 'dated.xml': profile(0), 'mei.xml': MEI, 'note.xml': NOTE, 'note.json': JSON_NOTE };
  const latin = Buffer.from(NOTE.replace('Note', 'Café').replace('mei', 'old'), 'latin1');
  const old = `<Patient ${FHIR}><id value="old"/></Patient>`;
  client = await LspClient.start(RICH_CLIENT, { ...files, 'old.xml': old, 'latin.xml': latin });
});
afterAll(() => client.stop());

const nameOf = (uri: string) => uri.split('/').at(-1);

it('is silent on other XML', async () => {
  for (const text of ['<project>\n<a></project>', '<', '<Task><Name>a</Task>', '<pro']) {
    const file = client.open('other.xml', text, 'xml');
    expect([await file.diagnostics(), await file.complete('<|')]).toEqual([[], null]);
    await file.close();
  }
});

it('finds, completes and renames references across JSON and XML', async () => {
  const note = client.open('note.xml', NOTE, 'xml');
  const position = note.position('Patient/m|ei');
  const target = await note.ask('definition', { position });
  expect(nameOf(target.uri)).toBe('mei.xml');
  expect((await note.complete('Patient/|mei')).items.map(({ label }) => label)).toContain('Patient/mei');
  const { documentChanges } = await note.ask('rename', { position, newName: 'lin' });
  expect(
    documentChanges.map(({ textDocument, edits }) => `${nameOf(textDocument.uri)} ${edits[0].newText}`).sort(),
  ).toEqual(['mei.xml "lin"', 'note.json lin', 'note.xml lin']);
});

it('renames nothing where that would spoil a file in Latin-1', async () => {
  const { uri } = client.open('old.xml', `<Patient ${FHIR}><id value="old"/></Patient>`, 'xml');
  const params = { textDocument: { uri }, position: { line: 0, character: 50 }, newName: 'new' };
  await expect(client.request('textDocument/rename', params)).rejects.toThrow(/latin\.xml seems not to be UTF-8/);
});

it('checks against a profile that is not saved yet, and has fixes, an outline and definitions', async () => {
  const mei = client.open('mei.xml', MEI, 'xml');
  expect(await mei.errors()).toEqual([]);
  client.open('dated.xml', profile(1), 'xml');
  await vi.waitFor(async () => expect(await mei.errors()).toEqual(['missing-element Patient']), { timeout: 20_000 });
  const [action] = await mei.codeActions('<Pat|ient', ['quickfix']);
  expect(action.title).toBe('Add "birthDate"');
  const [symbol] = await mei.ask('documentSymbol');
  expect(symbol.name).toBe('Patient/mei');
  const link = await mei.ask('definition', { position: mei.position('flint.test/Da|ted') });
  expect(nameOf(link.uri)).toBe('dated.xml');
});

it('makes a new instance in the language of the empty document', async () => {
  const { uri } = client.open('new.xml', '', 'xml');
  const { text } = await client.request('flint/newInstance', { textDocument: { uri }, profile: 'Observation' });
  expect(text).toContain('<status value=""/>');
});

it('has an unsaved resource in the table preview', async () => {
  client.open('note.xml', NOTE.replace('Note', 'Unsaved'), 'xml');
  const select = [{ column: [{ name: 'text', path: 'code.text' }] }];
  const { uri } = client.open('view.json', { resourceType: 'ViewDefinition', resource: 'Basic', select });
  expect(JSON.stringify(await client.request('flint/previewTable', { textDocument: { uri } }))).toContain('Unsaved');
});
