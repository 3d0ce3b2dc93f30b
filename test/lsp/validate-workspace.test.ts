import { renameSync, rmSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { eventually, PLAIN_CLIENT } from '../support/lsp-client';
import { startSession } from '../support/lsp-projects';
import { patient, WARD_PATIENT, WARD_PROJECT, wardPatient } from '../support/lsp-samples';

const faulty = patient({ gender: 'x' });

async function start(files: object, capabilities?: object) {
  const session = await startSession(files, {}, capabilities);
  /** What the Problems panel holds of the pushed errors, as `file:line code`. */
  const panel = () => {
    const latest = new Map(
      session.messages('textDocument/publishDiagnostics').map((one) => [one.uri, one.diagnostics]),
    );
    const rows = [...latest].flatMap(([uri, diagnostics]) =>
      diagnostics
        .filter(({ severity }: any) => severity === 1)
        .map(({ range, code }: any) => `${uri.split('/').at(-1)}:${range.start.line} ${code}`),
    );
    return rows.sort();
  };
  return {
    session,
    panel,
    validate: () => session.run('flint.validateWorkspace'),
    shows: (...rows: string[]) => eventually(() => expect(panel()).toEqual(rows)),
  };
}

describe('Validate Workspace', () => {
  it('checks JSON, NDJSON and XML in every workspace folder, each by its own project', async () => {
    const { session, panel, validate, shows } = await start({
      'flint.json': { exclude: ['old'] },
      'a.json': faulty,
      'b.ndjson': `${JSON.stringify(patient())}\r\n\r\n${JSON.stringify(faulty)}\r\n`,
      'c.xml': '<Patient xmlns="http://hl7.org/fhir">\n<gender value="x"/></Patient>',
      'd.json': '{ "resourceType": "Patient",\n"active": tru }',
      'e.json': Buffer.from('{ "resourceType": "Patient", "id": "\xa4\xa4" }', 'latin1'),
      'old/f.json': faulty,
      'cloud.json': { resourceType: 'Microsoft.Compute/virtualMachines' },
      '../second/flint.json': { fhirVersion: 'R5' },
      '../second/g.json': { resourceType: 'ActorDefinition', status: 'draft', type: 'x' },
    });
    const event = { added: [{ uri: session.uri('../second'), name: 'second' }], removed: [] };
    await session.notify('workspace/didChangeWorkspaceFolders', { event });
    expect(await validate()).toMatchObject({ errors: 6 });
    const first = ['a.json:2 required-binding', 'b.ndjson:2 required-binding', 'c.xml:1 required-binding'];
    first.push('d.json:1 syntax', 'e.json:0 encoding');
    expect(panel()).toEqual([...first, 'g.json:3 required-binding']);
    expect(session.shown()).toEqual([expect.stringContaining('6 errors')]);

    await session.notify('workspace/didChangeWorkspaceFolders', { event: { added: [], removed: event.added } });
    await shows(...first);
    await session.run('flint.clearWorkspaceProblems');
    expect(panel()).toEqual([]);
  });

  it.each(['ndjson', 'jsonl'])('reads a .%s file line by line, whatever its first line holds', async (extension) => {
    const line = JSON.stringify(faulty);
    const { panel, validate } = await start({
      [`headed.${extension}`]: `{"exported":"today"}\n${line}\n{"id":"cut`,
      [`latin.${extension}`]: Buffer.from(`{"resourceType":"Patient","id":"\xe9"}\n${line}\n`, 'latin1'),
      [`wide.${extension}`]: Buffer.from(`\uFEFF{"note":"${'x'.repeat(9000)}"}\r\n\r\n${line}\r\n`, 'utf16le'),
      [`log.${extension}`]: `${'{"level":"info"}\n'.repeat(10)}${line}\n`,
      [`cloud.${extension}`]: '{"region":"north"}\n{"resourceType":"Microsoft.Compute/virtualMachines"}\n',
    });
    await validate();
    expect(panel().map((row) => row.replace(`.${extension}`, ''))).toEqual([
      'headed:0 resource-type',
      'headed:1 required-binding',
      'headed:2 syntax',
      'latin:0 encoding',
      'latin:1 required-binding',
      'wide:0 resource-type',
      'wide:2 required-binding',
    ]);
  });

  it('lets go of what is fixed or deleted, in the file or in its profile', async () => {
    const undated = wardPatient({ birthDate: undefined });
    const files = { ...WARD_PROJECT, 'a.json': faulty, 'in/b.json': faulty, 'c.json': undated };
    const { session, validate, shows } = await start(files);
    await validate();
    session.sandbox.write('a.json', patient());
    await session.changed('a.json');
    await shows('b.json:2 required-binding', 'c.json:1 missing-element');
    rmSync(session.sandbox.path('in'), { recursive: true });
    await session.changed('in');
    await shows('c.json:1 missing-element');
    session.open('profiles/ward-patient.json', { ...WARD_PATIENT, differential: { element: [{ path: 'Patient' }] } });
    await eventually(() => {
      const pushed = session.messages('textDocument/publishDiagnostics').findLast(({ uri }) => uri.endsWith('/c.json'));
      expect(pushed.diagnostics.filter(({ severity }: any) => severity === 1)).toEqual([]);
    });
  });

  it('follows new and renamed files and folders, until it is cleared', async () => {
    const { session, validate, shows, panel } = await start({ 'flint.json': {}, 'in/a.json': patient() });
    await validate();
    session.sandbox.write('in/b.json', faulty);
    await session.changed('in/b.json');
    await shows('b.json:2 required-binding');
    renameSync(session.sandbox.path('in/b.json'), session.sandbox.path('in/c.json'));
    renameSync(session.sandbox.path('in'), session.sandbox.path('moved'));
    await session.changed('in', 'moved');
    await shows('c.json:2 required-binding');
    await session.run('flint.clearWorkspaceProblems');
    expect(panel()).toEqual([]);
  });

  it('marks a valid file that a changed definition breaks', async () => {
    const lax = { ...WARD_PATIENT, differential: { element: [{ id: 'Patient', path: 'Patient' }] } };
    const files = {
      ...WARD_PROJECT,
      'profiles/ward-patient.json': lax,
      'a.json': wardPatient({ birthDate: undefined }),
    };
    const rules = { 'dom-6': 'off' };
    const { session, validate, panel } = await start({ ...files, 'flint.json': { rules } });
    await validate();
    const ofInstance = () => panel().filter((row) => row.startsWith('a.json'));
    expect(ofInstance()).toEqual([]);
    session.sandbox.write('profiles/ward-patient.json', WARD_PATIENT);
    await session.changed('profiles/ward-patient.json');
    await eventually(() => expect(ofInstance()).toEqual(['a.json:1 missing-element']));
  });

  it('leaves open files to their own checks, and takes them back on closing', async () => {
    const { session, panel, validate, shows } = await start({ 'a.json': faulty, 'b.json': faulty });
    const first = session.open('a.json', faulty);
    await validate();
    expect(panel()).toEqual(['b.json:2 required-binding']);
    session.open('b.json', faulty);
    await shows();
    await first.close();
    await shows('a.json:2 required-binding');
  });

  it('does not overwrite what is pushed for an open file', async () => {
    const { session, panel, validate, shows } = await start({ 'a.json': faulty }, PLAIN_CLIENT);
    const file = session.open('a.json', patient({ active: 1 }));
    await file.diagnostics();
    await validate();
    expect(panel()).toEqual(['a.json:2 json-type']);
    await file.close();
    await shows('a.json:2 required-binding');
  });

  it('shows progress, lets typing go on, and can be cancelled', async () => {
    const many = Object.fromEntries(Array.from({ length: 1000 }, (_, index) => [`${index}.json`, faulty]));
    const { session, panel, validate } = await start(many);
    const file = session.open('typed.json', patient());
    await file.diagnostics();
    const running = validate();
    const hover = new Promise((resolve) =>
      session.connection.onNotification('textDocument/publishDiagnostics', (params: any) => {
        session.received.push({ method: 'textDocument/publishDiagnostics', params });
        if (session.messages('textDocument/publishDiagnostics').length > 1) return;
        resolve(file.hover('resource|Type'));
        void session.cancel();
      }),
    );
    expect(await hover).not.toBeNull();
    expect(await running).toBeNull();
    expect(panel().length).toBeLessThan(1000);
    expect(session.progress).toContainEqual({ kind: 'report', percentage: 0, message: '0 of 1000 files' });
    expect(await validate()).toMatchObject({ files: 1000, errors: 1000 });
  });
});
