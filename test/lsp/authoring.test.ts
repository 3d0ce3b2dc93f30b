import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { LspClient, PLAIN_CLIENT, RICH_CLIENT } from '../support/lsp-client';
import { bundleOf, patient, WARD_PROJECT, wardPatient } from '../support/lsp-samples';

let rich: LspClient;
let plain: LspClient;
let indenting: LspClient;

beforeAll(async () => {
  const snippetsAlone = { textDocument: { completion: { completionItem: { snippetSupport: true } } } };
  [rich, plain, indenting] = await Promise.all(
    [RICH_CLIENT, PLAIN_CLIENT, snippetsAlone].map((capabilities) => LspClient.start(capabilities, WARD_PROJECT)),
  );
});

afterAll(async () => {
  const failures = [rich, plain, indenting].flatMap((client) => client.messages('window/logMessage'));
  await Promise.all([rich, plain, indenting].map((client) => client.stop()));
  expect(failures).toEqual([]);
});

const labelled = (list: any, label: string) => list.items.find((item: any) => item.label === label);

describe('completion', () => {
  const text = JSON.stringify(wardPatient({ name: undefined, na: 0 }), null, 2).replace('"na": 0', '""');
  const completeKey = (client: LspClient, name: string) => client.open(name, text).complete('  "|"\n');

  it('gives snippets as they are, in order, with documentation on demand', async () => {
    const list = await completeKey(rich, 'key.json');
    const sortTexts = list.items.map((item: any) => item.sortText);
    expect(sortTexts).toEqual([...new Set(sortTexts)].sort());
    const [first] = list.items;
    expect(first).toMatchObject({ label: 'name', insertTextFormat: 2, insertTextMode: 1 });
    expect(first.textEdit.newText).toMatch(/\$\{?1[^]*\n {2}\]/);
    expect(first.documentation).toBeUndefined();
    expect((await rich.request('completionItem/resolve', first)).documentation.kind).toBe('markdown');
  });

  it('gives plain text, complete at once, to a client that offers nothing', async () => {
    const item = labelled(await completeKey(plain, 'key.json'), 'name');
    expect(item.insertTextFormat).toBeUndefined();
    expect(item.textEdit.newText).toMatch(/^[^$]*\n {2}\]$/);
    expect(item.documentation.kind).toBe('plaintext');
  });

  it('leaves out the indentation that a client will add', async () => {
    expect(labelled(await completeKey(indenting, 'key.json'), 'name').textEdit.newText).toMatch(/\n\]/);
  });

  it.each(['', 'Obs'])('offers resource types for "%s", and marks nothing yet', async (begun) => {
    const file = rich.open(`new-${begun}.json`, `{ "resourceType": "${begun}" }`);
    expect(labelled(await file.complete(`: "${begun}|"`), 'Observation')).toBeDefined();
    expect(await file.diagnostics()).toEqual([]);
  });

  it.each(['package.json', 'web/tsconfig.app.json', '.vscode/settings.json', 'flint.json'])(
    'offers no resourceType in an empty %s',
    async (name) => {
      expect((await rich.open(`tools/${name}`, '').complete('|')).items).toEqual([]);
      expect((await rich.open(`other-tools/${name}`, '{ "" }').complete('"|"')).items).toEqual([]);
    },
  );

  it('offers no type in an empty pom.xml, but does in a name that only ends like one', async () => {
    expect((await rich.open('pom.xml', '<P', 'xml').complete('<P|')).items).toEqual([]);
    expect(labelled(await rich.open('pompom.xml', '<P', 'xml').complete('<P|'), 'Patient')).toBeDefined();
    expect(labelled(await rich.open('care-package.json', '').complete('|'), 'resourceType')).toBeDefined();
  });

  it('leaves the indentation to the editor where the file has none yet', async () => {
    const first = labelled(await rich.open('empty.json', '').complete('|'), 'resourceType');
    expect(first).toMatchObject({ insertTextMode: 2, textEdit: { newText: expect.stringMatching(/^\{\n\t"/) } });
    const { items } = await rich.open('empty.xml', '<Bodyweight', 'xml').complete('weight|');
    expect(items.find(({ label }: any) => /bodyweight/.test(label)).textEdit.newText).toContain('\n\t\t<profile ');
    const started = await rich.open('tabs.json', '{\n   "resourceType": "bodyweight"\n}').complete('weight|');
    const whole = started.items.find(({ label }: any) => /bodyweight/.test(label));
    expect(whole.insertTextMode).toBe(1);
    expect(whole.textEdit.newText).toContain('\n      "profile"');
  });

  it.each([
    ['gender.json', 'json', '{ "resourceType": "Patient", "gender": "F" }'],
    ['gender.xml', 'xml', '<Patient xmlns="http://hl7.org/fhir"><gender value="F"/></Patient>'],
  ])('offers female first for F in %s', async (name, language, content) => {
    expect((await rich.open(name, content, language).complete('"F|"')).items[0].label).toBe('female');
  });

  it('offers nothing in other JSON', async () => {
    expect(await rich.open('other.json', '{ "name": "" }').complete(': "|"')).toBeNull();
  });
});

describe('hover', () => {
  it('is Markdown or plain text, over the key', async () => {
    for (const [client, kind] of [
      [rich, 'markdown'],
      [plain, 'plaintext'],
    ] as const) {
      const file = client.open('hover.json', wardPatient());
      const { contents, range } = await file.hover('birth|Date');
      expect(contents).toEqual({ kind, value: expect.stringContaining('As on the wristband') });
      expect(/\*\*|`/.test(contents.value)).toBe(kind === 'markdown');
      expect(file.document.getText(range)).toBe('"birthDate"');
    }
  });
});

describe('quick fixes', () => {
  it('are plain edits for a client that offers nothing', async () => {
    const file = plain.open('fix.json', patient({ birthdate: '1950' }));
    const [action] = await file.codeActions('birth|date');
    expect(action).toMatchObject({ kind: 'quickfix', isPreferred: true, diagnostics: [{ code: 'unknown-property' }] });
    file.apply(action.edit.changes[file.uri]);
    expect(JSON.parse(file.text)).toEqual(patient({ birthDate: '1950' }));
    expect(await file.errors()).toEqual([]);
  });

  it('carry the version and tab stops where the client takes them', async () => {
    const file = rich.open('fix.json', wardPatient());
    file.replace('"text"', '"family"');
    const [action] = await file.codeActions('{|\n      "family"');
    const [{ textDocument, edits }] = action.edit.documentChanges;
    expect(textDocument).toEqual({ uri: file.uri, version: 2 });
    expect(edits).toMatchObject([{ snippet: { value: expect.stringMatching(/"text": "\$\{?1/) } }]);
  });

  it('are kept out of a request for other kinds of action', async () => {
    const file = rich.open('only.json', patient({ birthdate: '1950' }));
    expect(await file.codeActions('birth|date', ['source.organizeImports'])).toBeNull();
  });
});

describe('a large document', () => {
  it('gets every feature, also after shrinking and growing', async () => {
    const file = rich.open('large.json', bundleOf(4500, patient({ gender: 'femal' })));
    const large = file.text;
    expect(await file.errors()).toEqual(['required-binding "femal"']);
    expect((await file.hover('gen|der')).contents.value).toContain('administrative-gender');
    const item = labelled(await file.complete('"fem|al"'), 'female');
    expect(item).toBeDefined();

    file.replace(large, JSON.stringify(patient({ active: 1 })));
    expect(await file.errors()).toEqual(['json-type 1']);
    file.replace(file.text, large);
    const [action] = await file.codeActions('fem|al');
    file.apply(action.edit.documentChanges[0].edits);
    expect(await file.errors()).toEqual([]);
    await file.close();
  });

  it('does not hold up completion in a small one', async () => {
    const small = rich.open('beside.json', patient({ gender: '' }));
    await small.diagnostics();
    const large = rich.open('huge.json', bundleOf(20_000, patient()));
    const answers = [large.diagnostics().then(() => 'large'), small.complete('"|"\n').then(() => 'small')];
    expect(await Promise.race(answers)).toBe('small');
    await large.close();
    await Promise.all(answers);
  });
});
