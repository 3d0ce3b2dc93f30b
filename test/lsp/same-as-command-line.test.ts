import { expect, it } from 'vitest';
import { flint } from '../cli/run';
import { startSession } from '../support/lsp-projects';

const SEVERITIES = [undefined, 'error', 'warning', 'information'];
const faulty = '{"resourceType": "Patient", "gender": "x"}';
const xml = (attributes: string) => `<Patient${attributes}>\n<gender value="x"/></Patient>`;

const SLIPS = {
  'no-colon.json': '{\n"resourceType" "Patient",\n"active": true\n}',
  'single-quotes.json': "{\n'resourceType': 'Patient',\n'active': true\n}",
  'no-quotes.json': '{\nresourceType: "Patient",\nactive: true\n}',
  'no-quotes-at-all.json': '{\nresourceType: Patient,\n"active": true\n}',
};
const REPORTED = {
  ...SLIPS,
  'plain.json': faulty,
  'misspelt-type.json': '{"resourceType": "Patiant"}',
  'unknown-type.json': '{"resourceType": "VirtualMachine"}',
  'comment.json': `// A comment\n${faulty}`,
  'comment.jsonc': `// A comment\n${faulty}`,
  'output/not-a-guide.json': faulty,
  'inner/other-version.json': '{"resourceType": "ActorDefinition", "status": "draft", "type": "x"}',
  'nearly/key.json': '{"resourcetype": "Patient"}',
  'nearly/array.json': `[${faulty}]`,
  'nearly/empty.json': '',
  'nearly/cut-off.json': '{"id": "a", "meta": {',
  'nearly/namespace.xml': xml(''),
  'lines.ndjson': `{"exported": "today"}\r\n\r\n${faulty}\r\n{'resourceType': 'Patient'}\r\n{"id": "cut`,
  'not-lines.ndjson': '{\n"resourceType": "Patient"\n}',
  'patient.xml': xml(' xmlns="http://hl7.org/fhir"'),
  'broken.xml': '<Patient xmlns="http://hl7.org/fhir"><active></Patient>',
  'latin.json': Buffer.from('{"resourceType": "Patient", "id": "\xe9"}', 'latin1'),
  'latin.ndjson': Buffer.from(`{"resourceType": "Patient", "id": "\xe9"}\n${faulty}\n`, 'latin1'),
  'wide.json': Buffer.from(`\uFEFF${faulty}`, 'utf16le'),
  'alone.fsh': 'Instance: A\nInstanceOf: Patient\n* gender = #x\n* name.text = "open\n',
  'sushi/input/fsh/a.fsh': 'Instance: A\r\nInstanceOf: Person\r\n* insert Born\r\n',
  'sushi/input/fsh/b.fsh': 'Profile: Person\nParent: Patient\n* gendr 1..1\n\nRuleSet: Born\n* birthDate = "1950-13"\n',
  'marked.json': `\uFEFF${faulty}`,
};
const PASSED_OVER = {
  'flint.json': '{"exclude": ["old"]}',
  'inner/flint.json': '{"fhirVersion": "R5"}',
  'old/excluded.json': faulty,
  'old/empty.json': '',
  'old/excluded.fsh': 'Instance: A',
  'sushi/sushi-config.yaml': 'canonical: http://ward.test/fhir\nfhirVersion: 4.0.1\nFSHOnly: true\n',
  'sushi/fsh-generated/resources/Patient-A.json': faulty,
  'guide/ig.ini': '[IG]\n',
  'guide/output/built.json': faulty,
  'node_modules/a/b.json': faulty,
  '.hidden/a.json': faulty,
  'tsconfig.json': '// A comment\n{"compilerOptions": {}}',
  'azure.json': '{"resourceType": "Microsoft.Web/sites"}',
  'bucket.json': '{"resourceType": "s3_bucket"}',
  'pom.xml': '<project xmlns="http://maven.apache.org/POM/4.0.0"/>',
  'log.jsonl': '{"level": "info"}\n{"level": "debug"}\n',
};

const rowOf = (file: string, severity: unknown, { code, message, range: { start, end } }: any) =>
  `${file}:${start.line}:${start.character}-${end.line}:${end.character} ${severity} ${code} ${message}`;

it('Validate Workspace and `flint validate` list the same problems in an awkward folder', async () => {
  const session = await startSession({ ...REPORTED, ...PASSED_OVER });
  const [, { stdout }] = await Promise.all([
    session.run('flint.validateWorkspace'),
    flint(['validate', '--format', 'json', session.sandbox.path('.')]),
  ]);
  const names = Object.keys({ ...REPORTED, ...PASSED_OVER });
  const nameOf = (place: string, spell: (name: string) => string) => names.find((name) => spell(name) === place)!;
  const inEditor: string[] = session.messages('textDocument/publishDiagnostics').flatMap(({ uri, diagnostics }) => {
    const name = nameOf(uri, (one) => session.uri(one));
    return diagnostics.map((one: any) => rowOf(name, SEVERITIES[one.severity], one));
  });
  const onCommandLine: string[] = JSON.parse(stdout).files.flatMap(({ file, issues }: any) => {
    const name = nameOf(file, (one) => session.sandbox.path(one));
    return issues.map((one: any) => rowOf(name, one.severity, one));
  });

  expect(inEditor.sort()).toEqual(onCommandLine.sort());
  expect(new Set(inEditor.map((row) => row.split(':')[0]))).toEqual(new Set(Object.keys(REPORTED)));
});

it('marks a slip at resourceType in a file that is opened', async () => {
  const session = await startSession();
  for (const [name, text] of Object.entries(SLIPS)) {
    const diagnostics = await session.open(name, text).diagnostics();
    const marks = diagnostics.map(({ range, code }: any) => `${range.start.line} ${code}`);
    expect(marks, name).toContain('1 syntax');
  }
});
