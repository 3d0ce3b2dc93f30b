import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Checker, foundInput, fshCompleterAt } from '../../server/src/host';
import { flint } from '../cli/run';
import { CONFIG, openProject } from './project';
import { WARD_FSH } from './ward';

const PROFILE = 'Profile: WardPatient\nParent: Patient\nId: ward-patient\n* birthDate 1..1\n';
const EXAMPLE = 'Instance: ann\nInstanceOf: WardPatient\n* birthDate = "1980"\n';
const OTHER = 'Instance: bob\nInstanceOf: Patient\n* link.type = #seealso\n* link.other = Reference(ann)\n';
const JSON_PATIENT = {
  resourceType: 'Patient',
  id: 'cy',
  meta: { profile: ['http://ward.test/fhir/StructureDefinition/ward-patient'] },
};
const FILES = { 'input/fsh/profile.fsh': PROFILE, 'input/fsh/a.fsh': `${EXAMPLE}\n${OTHER}` };

describe('a project in FSH', () => {
  it('defines profiles for its JSON, before they are saved', async () => {
    const { workspace, sandbox } = openProject({ ...FILES, 'input/examples/cy.json': JSON_PATIENT });
    const codes = async () => {
      const input = foundInput(sandbox.path('input/examples/cy.json'));
      return (await new Checker(workspace).check({ input })).checked!.issues.map(({ code }) => code);
    };
    expect(await codes()).toEqual(['missing-element']);
    expect(workspace.setUnsaved(sandbox.path('input/fsh/profile.fsh'), PROFILE.replace('1..1', '0..1'))).toBe(true);
    expect(await codes()).toEqual([]);
  });

  it('lets FSH name a JSON resource', async () => {
    const { analyze } = openProject({ ...FILES, 'input/examples/cy.json': JSON_PATIENT });
    const { entities } = await analyze(OTHER.replace('ann', 'cy'));
    expect(entities[0]!.document.root!.get('link')!.children[0]!.get('other')!.string('reference')).toBe('Patient/cy');
  });

  it('checks against InstanceOf where meta.profile is not set', async () => {
    const config = `${CONFIG}instanceOptions:\n  setMetaProfile: never\n`;
    const { marks } = openProject({ ...FILES, 'sushi-config.yaml': config });
    expect(await marks('Instance: ann\nInstanceOf: WardPatient\n')).toEqual(['missing-element Instance: ann']);
  });

  it('compiles only what a file needs, and again only what a change touches', async () => {
    const unused = 'Profile: Unused\nParent: Device\n';
    const { analyze, open, sandbox } = openProject({ ...FILES, 'input/fsh/unused.fsh': unused });
    const text = FILES['input/fsh/a.fsh'];
    await analyze(text);
    // A new workspace has only what is on disk.
    const compiledWith = async (name: string, content: string) => {
      const { build } = await open().fshViewOf(sandbox.path(`input/fsh/${name}`), content);
      return build.catalogue.entities.filter((entity) => build.peek(entity)).map((entity) => entity.name);
    };
    expect(await compiledWith('a.fsh', `// Moved\n${text}`)).toEqual(['ann', 'bob', 'WardPatient']);
    expect(await compiledWith('a.fsh', text.replace('1980', '1981'))).toEqual(['bob', 'WardPatient']);
    expect(await compiledWith('profile.fsh', PROFILE.replace('1..1', '0..1'))).toEqual(['bob']);
    expect(await compiledWith('a.fsh', text.replace('"1980"', '"1980"\n* id = "anna"'))).toEqual(['WardPatient']);
  });

  it('writes nothing to the project, and stores no unsaved text', async () => {
    const { analyze, sandbox } = openProject(FILES);
    const listing = (folder: string) => readdirSync(folder, { recursive: true });
    const before = listing(sandbox.folder);
    await analyze(EXAMPLE.replace('1980', '1999'));
    expect(listing(sandbox.folder)).toEqual(before);
    expect(listing(sandbox.home)).toEqual([]);
  });

  it('is listed for Validate Workspace', async () => {
    const { workspace, sandbox } = openProject(FILES);
    expect(await workspace.filesToCheck(sandbox.folder)).toEqual(
      Object.keys(FILES)
        .sort()
        .map((name) => sandbox.path(name)),
    );
  });
});

describe('flint validate', () => {
  const GENERATED = 'fsh-generated/resources/Patient-ann.json';
  const files = {
    'sushi-config.yaml': CONFIG,
    'input/fsh/a.fsh': 'Instance: ann\nInstanceOf: Patient\n* insert Wrong\n',
    'input/fsh/rules.fsh': 'RuleSet: Wrong\n* gender = #femal\n',
    [GENERATED]: JSON.stringify({ resourceType: 'Patient', id: 'ann', birthDate: 'stale' }),
  };
  const report = async (format: string, path = '.') =>
    (await flint(['validate', path, '--format', format], files)).stdout;

  it('checks the FSH in place of what was generated, unless that is named', async () => {
    const place = (line: number) => ({ start: { line } });
    expect(JSON.parse(await report('json')).files).toMatchObject([
      { instances: ['ann'], issues: [{ code: 'required-binding', range: place(2), related: [{ range: place(1) }] }] },
      { instances: [], issues: [] },
    ]);
    expect(JSON.parse(await report('json', GENERATED)).files).toMatchObject([{ issues: [{ code: 'invalid-value' }] }]);
  });

  it('points at the FSH in every format', async () => {
    const [text, sarif, outcome] = await Promise.all(['text', 'sarif', 'outcome'].map((format) => report(format)));
    expect(text).toMatch(/a\.fsh:3:3: error[^]*rules\.fsh:2:12: The rule is in Wrong/);
    const at = (uri: string, startLine: number) => [
      { physicalLocation: { artifactLocation: { uri }, region: { startLine } } },
    ];
    expect(JSON.parse(sarif!).runs[0].results).toMatchObject([
      { locations: at('input/fsh/a.fsh', 3), relatedLocations: at('input/fsh/rules.fsh', 2) },
    ]);
    expect(outcome).toMatch(/a\.fsh"[^]*Line 3, column 3/);
  });

  it('passes over a shader that it finds in a folder', async () => {
    const { stdout } = await flint(['validate', '.'], {
      'a.fsh': 'void main() {}',
      'b.json': '{"resourceType":"Patient"}',
    });
    expect(stdout).toContain('Checked 1 file: no errors. Skipped 1 file');
  });

  it('checks a file outside any project', async () => {
    const { stdout, status } = await flint(['validate', 'one.fsh'], {
      'one.fsh': `\ufeff${PROFILE}\nInstance: a\nInstanceOf: WardPatient`,
    });
    expect([status, stdout]).toEqual([1, expect.stringContaining('one.fsh:6:1: error: WardPatient needs "birthDate"')]);
  });
});

describe('completion', () => {
  it("offers the codes of the project's FSH, and compiles none of it", async () => {
    const { workspace, sandbox } = openProject({
      'input/fsh/others.fsh': `Alias: $ward = urn:ward:signs
ValueSet: Signs
* $ward#pale "Zyx pale"
* exclude $ward#red "Zyx red"

Instance: seen
InstanceOf: Observation
* code.coding[+].system = $ward
* code.coding[=].code = #cold
* code.coding[=].display = "Zyx cold"
* method = $ward#felt "Zyx felt"`,
    });
    const source = { workspace, file: sandbox.path('input/fsh/a.fsh') };
    const text = 'Instance: a\nInstanceOf: Observation\n* code = zyx';
    const { items } = (await fshCompleterAt({ ...source, text }, text.length))!.complete();
    expect(items.map(({ edit }) => edit.text).sort()).toEqual(
      ['cold', 'felt', 'pale'].map((code) => `$ward#${code} "Zyx ${code}"`),
    );
    const { build } = await workspace.fshViewOf(source.file, text);
    expect(build.catalogue.entities.filter((entity) => build.peek(entity))).toEqual([]);
  });
});

it('keeps a slip in a slice or an alias an error while a package is missing', async () => {
  const { marks } = openProject({ ...WARD_FSH, 'sushi-config.yaml': `${CONFIG}dependencies:\n  test.absent: 1.0.0\n` });
  const rules = '* identifier[bed].value = "7"\n* gender = #male\n* extension[moood].valueCoding = Moods#sad';
  expect(await marks(`Instance: a\nInstanceOf: WardPatient\n${rules}\n* maritalStatus = $maritl#M`)).toEqual([
    'fsh moood',
    'fsh $maritl',
  ]);
  expect(await marks(`Instance: a\nInstanceOf: WardPatient\n${rules.replace('moood', 'Theirs')}`)).toEqual([
    'warning not-checked extension[Theirs].valueCoding = Moods#sad',
  ]);
});

it("writes a sample with the project's names for code systems", async () => {
  const { stdout } = await flint(['new', 'WardPatient', '--fill', 'all', '--seed', '1', '--format', 'fsh'], WARD_FSH);
  expect(stdout).toContain('* extension[mood].valueCoding = Moods#');
});

it('says that `flint fix` does not rewrite FSH', async () => {
  const { stderr, status } = await flint(['fix', 'input/fsh/mei.fsh'], WARD_FSH);
  expect([stderr, status]).toEqual([expect.stringContaining('mei.fsh is FSH'), 2]);
});
