import { readFileSync, rmSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { describeStatus } from '../../client/src/status-text';
import { eventually, PLAIN_CLIENT } from '../support/lsp-client';
import { ASKING_CLIENT, guideTarball, hasErrors, startSession } from '../support/lsp-projects';
import { bundleOf, patient, WARD_PATIENT, WARD_PATIENT_URL, WARD_PROJECT, wardPatient } from '../support/lsp-samples';

const undated = wardPatient({ birthDate: undefined });
const MISSING = 'missing-element "resourceType"';
const BIRTH_DATE_RULE = '"Patient.birthDate",\n        "min": 1';

describe('an unsaved file', () => {
  it.each([
    ['pulled', ASKING_CLIENT],
    ['pushed', PLAIN_CLIENT],
  ])('that is a profile counts until it is closed, with diagnostics %s', async (_, capabilities) => {
    const session = await startSession(WARD_PROJECT, {}, capabilities);
    const small = session.open('a.json', undated);
    await hasErrors(small, MISSING);
    const profile = session.open('profiles/ward-patient.json', WARD_PATIENT);
    profile.replace(BIRTH_DATE_RULE, BIRTH_DATE_RULE.replace('1', '0'));
    await hasErrors(small);
    // Its thread starts after the edit.
    const large = session.open('b.json', bundleOf(1500, undated));
    expect(await large.errors()).toEqual([]);
    await profile.close();
    await hasErrors(small, MISSING);
    await hasErrors(large, 'missing-element "resource"');
  });

  it('counts where news of an earlier save comes after the edit', async () => {
    const session = await startSession(WARD_PROJECT);
    const file = session.open('a.json', undated);
    await hasErrors(file, MISSING);
    const profile = session.open('profiles/ward-patient.json', WARD_PATIENT);
    profile.replace(BIRTH_DATE_RULE, BIRTH_DATE_RULE.replace('1', '0'));
    await session.notify('textDocument/didSave', { textDocument: { uri: profile.uri } });
    await hasErrors(file);
  });

  it('that is a flint.json counts too', async () => {
    const session = await startSession({ 'flint.json': {} });
    const file = session.open('a.json', patient({ gender: 'x' }));
    await hasErrors(file, 'required-binding "x"');
    session.open('flint.json', '{}').replace('{}', '{ "rules": { "required-binding": "off" } }');
    await hasErrors(file);
  });

  it('that is an instance checks only those again that refer to it', async () => {
    const [target, other] = ['lin', 'other'].map((id) => ({ resourceType: 'Basic', id, code: { text: 'Note' } }));
    const session = await startSession({ 'flint.json': {}, 'lin.json': target, 'other.json': other }, {}, PLAIN_CLIENT);
    const subject = { reference: 'Basic/lin' };
    const flag = session.open('flag.json', {
      resourceType: 'Flag',
      status: 'active',
      code: { text: 'Falls' },
      subject,
    });
    const codes = () =>
      flag.pushed().map(({ diagnostics }) => diagnostics.map(({ code, severity }: any) => `${code} ${severity}`));
    await flag.diagnostics();
    session.open('other.json', other).replace('Note', 'Memo');
    await new Promise((resolve) => setTimeout(resolve, 500));
    session.open('lin.json', target).replace('"lin"', '"mei"');
    await eventually(() => expect(codes().at(-1)).toEqual(['reference-target 2']));
    expect(codes()).toEqual([['reference-target 1'], ['reference-target 2']]);
  });
});

describe('a file that changes on disk', () => {
  it('counts, be it a guide or the configuration of SUSHI', async () => {
    const session = await startSession({ 'flint.json': { packages: ['ward.tgz'] } });
    const file = session.open('a.json', undated);
    await hasErrors(file);
    session.sandbox.write('ward.tgz', await guideTarball());
    await session.changed('ward.tgz');
    await hasErrors(file, MISSING);
    session.sandbox.write('sushi-config.yaml', 'fhirVersion: 5.0.0\n');
    await session.changed('sushi-config.yaml');
    await eventually(async () => expect((await file.status()).release).toBe('R5'));
  });
});

describe('a SUSHI project', () => {
  const GENERATED = 'fsh-generated/resources/StructureDefinition-ward-patient.json';
  const files = {
    'sushi-config.yaml': 'fhirVersion: 4.0.1\n',
    'input/fsh/ward.fsh': '// The ward\n\nProfile: WardPatient\nId: ward-patient\n',
    [GENERATED]: WARD_PATIENT,
  };

  it('without the FSH, keeps its profiles while SUSHI runs, and drops those that it no longer writes', async () => {
    const built = { 'sushi-config.yaml': files['sushi-config.yaml'], [GENERATED]: WARD_PATIENT };
    const session = await startSession(built, {}, PLAIN_CLIENT);
    const file = session.open('input/examples/a.json', undated);
    await hasErrors(file, MISSING);
    const rewrite = async (name: string, content: object) => {
      rmSync(session.sandbox.path('fsh-generated'), { recursive: true });
      await session.changed('fsh-generated');
      await new Promise((resolve) => setTimeout(resolve, 300));
      file.replace('Lin', 'Lin ');
      expect(await file.errors()).toEqual([MISSING]);
      session.sandbox.write(name, content);
      await session.changed(name);
    };
    await rewrite(GENERATED, WARD_PATIENT);
    await rewrite('fsh-generated/resources/Patient-b.json', patient());
    await hasErrors(file);
  });

  it('says once in a generated file that edits will be lost, and leads to the source', async () => {
    const session = await startSession(files);
    const file = session.open(GENERATED, WARD_PATIENT);
    const uri = session.uri('input/fsh/ward.fsh');
    expect((await file.diagnostics()).filter(({ code }) => code === 'generated-file')).toMatchObject([
      { severity: 3, message: expect.stringMatching(/lost.*ward.fsh/), relatedInformation: [{ location: { uri } }] },
    ]);
    const { command } = (await file.codeActions('resource|Type')).find(({ title }: any) => title.includes('ward.fsh'));
    await session.run(command.command, ...command.arguments);
    expect(session.messages('window/showDocument')).toMatchObject([{ uri, selection: { start: { line: 2 } } }]);
  });
});

describe('flint.json', () => {
  const config = { pakages: [], packages: ['absent.tgz'], rules: { 'wrong-displai': 'off' } };

  it.each([
    ['all its mistakes', PLAIN_CLIENT, ['"pakages"', '"absent.tgz"', '"wrong-displai"']],
    ['those that its schema misses', { experimental: { flintSchema: true } }, ['"absent.tgz"', '"wrong-displai"']],
  ])('is marked for %s', async (_, capabilities, marks) => {
    const file = (await startSession({}, {}, capabilities)).open('flint.json', config);
    expect((await file.diagnostics()).map(({ range }) => file.document.getText(range))).toEqual(marks);
    file.replace(file.text, '{}');
    expect(await file.diagnostics()).toEqual([]);
  });
});

describe('Choose Profile', () => {
  it('keeps a profile for a file, small or large, until it is forgotten', async () => {
    const session = await startSession(WARD_PROJECT);
    for (const file of [
      session.open('untitled:1', patient({ name: [{ text: 'A' }] })),
      session.open('large.json', patient({ name: Array(9000).fill({ text: 'A' }) })),
    ]) {
      const asked = session.picking('WardPatient', 'Keep it for this file, for now', 'Forget the chosen profile');
      await session.run('flint.chooseProfile', { uri: file.uri });
      expect(asked[0].rows.map(({ label }: any) => label)).not.toContain('LTCGoal');
      await hasErrors(file, MISSING);
      expect(describeStatus(await file.status())!.details[0]).toMatch(/WardPatient.*You chose it/);
      await session.run('flint.chooseProfile', { uri: file.uri });
      await hasErrors(file);
    }
  });

  it.each([
    [undefined, 'Write it into meta.profile', { profile: [WARD_PATIENT_URL] }],
    [{ tag: [] }, 'Write it into meta.profile', { profile: [WARD_PATIENT_URL], tag: [] }],
    [{ profile: ['urn:a'] }, 'Write it into meta.profile', { profile: ['urn:a', WARD_PATIENT_URL] }],
    [{ profile: ['urn:a'] }, 'Replace meta.profile with it', { profile: [WARD_PATIENT_URL] }],
  ])('with the meta %j can %s', async (meta, way, expected) => {
    const session = await startSession(WARD_PROJECT);
    const file = session.open('a.json', patient({ id: 'a', meta, active: true }));
    session.picking('WardPatient', way);
    await session.run('flint.chooseProfile', { uri: file.uri });
    file.apply(session.messages('workspace/applyEdit')[0].edit.documentChanges[0].edits);
    expect(file.text).toBe(`${JSON.stringify(patient({ id: 'a', meta: expected, active: true }), null, 2)}\n`);
  });

  it('asks a plain client by messages, and can record the choice in flint.json', async () => {
    const session = await startSession(WARD_PROJECT, {}, { experimental: { flintStatus: true } });
    session.connection.onRequest('window/showMessageRequest', ({ actions }: any) =>
      actions.find(({ title }: any) => /^WardPatient|flint.json/.test(title)),
    );
    const file = session.open('in/a.json', patient({ name: [{ text: 'A' }] }));
    await session.run('flint.chooseProfile', { uri: file.uri });
    await hasErrors(file, MISSING);
    expect((await file.status()).profiles).toMatchObject([{ origin: 'pattern' }]);
    const { profiles } = JSON.parse(readFileSync(session.sandbox.path('flint.json'), 'utf8'));
    expect(Object.values(profiles)).toEqual([[WARD_PATIENT_URL]]);
  });
});

describe('the status', () => {
  it("says when a profile comes from the ImplementationGuide's examples or its global profiles", async () => {
    const guide = {
      resourceType: 'ImplementationGuide',
      url: 'http://flint.test/ImplementationGuide/ward',
      global: [{ type: 'Patient', profile: WARD_PATIENT_URL }],
      definition: { resource: [{ reference: { reference: 'Patient/listed' }, exampleCanonical: WARD_PATIENT_URL }] },
    };
    const session = await startSession({ 'flint.json': {}, 'guide.json': guide, 'ward.json': WARD_PATIENT });
    for (const [id, origin] of Object.entries({ listed: 'example', other: 'implied' })) {
      const { profiles } = await session.open(`${id}.json`, patient({ id })).status();
      expect(profiles).toMatchObject([{ name: 'WardPatient', origin }]);
    }
  });
});

describe('an untrusted workspace', () => {
  it('can name no file outside the open folders, until it is trusted', async () => {
    const guide = { resourceType: 'ImplementationGuide', fhirVersion: ['5.0.0'] };
    const files = {
      'a/flint.json': { packages: ['../../ward.tgz'] },
      'b/flint.json': { packages: ['../ward.tgz'] },
      'c/ig.ini': '[IG]\nig = ../../guide.json\n',
      '../guide.json': guide,
      '../ward.tgz': await guideTarball(),
      'ward.tgz': await guideTarball(),
    };
    const session = await startSession(files, { isTrusted: false });
    const [outside, inside, named] = ['a', 'b', 'c'].map((folder) => session.open(`${folder}/a.json`, undated));
    const refused = { release: 'R4', warnings: [expect.stringContaining('not trusted')] };
    for (const file of [outside, named]) expect(await file.status()).toMatchObject(refused);
    expect([await outside.errors(), await inside.errors()]).toEqual([[], [MISSING]]);
    await session.configure({ isTrusted: true });
    await hasErrors(outside, MISSING);
    expect((await named.status()).release).toBe('R5');
  });
});

describe('a document that is not on a disk', () => {
  it('is checked against what ships with Flint', async () => {
    const session = await startSession();
    const profile = ['http://ltc-ig.fhir.tw/StructureDefinition/LTCPatientReferral'];
    const textDocument = { uri: 'memfs://host/a.json', languageId: 'json', version: 1 };
    const text = JSON.stringify(patient({ meta: { profile } }));
    await session.notify('textDocument/didOpen', { textDocument: { ...textDocument, text } });
    const { items } = await session.request('textDocument/diagnostic', { textDocument });
    expect(items).toContainEqual(expect.objectContaining({ message: expect.stringContaining('needs "gender"') }));
    expect(describeStatus(session.messages('flint/status')[0].status)!.label).toBe('LTCPatientReferral (starter) · R4');
  });
});
