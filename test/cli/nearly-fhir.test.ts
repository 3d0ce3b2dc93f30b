import { expect, it } from 'vitest';
import { flint } from './run';

const SOUND = { 'sound.json': '{"resourceType":"Patient"}' };
const NEAR = {
  'capital.json': ['{"ResourceType":"Patient"}', 'it has "ResourceType"'],
  'snake.json': ['{"id":"a","resource_type":"Patient"}', 'it has "resource_type"'],
  'swapped.json': ['{"resoucreType":"Patient"}', 'it has "resoucreType"'],
  'capital.ndjson': ['{"ResourceType":"Patient"}\n'.repeat(12), 'it has "ResourceType"'],
  'with-id.json': ['{"resourceType":"Patient/1"}', '"Patient" alone'],
  'untyped.json': ['{"meta":{"profile":["http://flint.test/StructureDefinition/a"]}}', 'no "resourceType"'],
  'entries.json': ['{"entry":[{"resource":{"resourceType":"Patient"}}]}', 'no "resourceType"'],
  'array.json': ['[{"resourceType":"Patient"},{"resourceType":"Goal"}]', 'an array of resources'],
  'empty.json': ['', 'it is empty'],
  'blank.xml': ['\ufeff\r\n', 'it is empty'],
  'empty.ndjson': ['', 'it is empty'],
  'cut.json': ['{"resourceTy', 'it is cut off'],
  'cut-later.json': ['{"id":"}","name":[{"text":"A"}', 'it is cut off'],
  'cut.xml': ['<?xml version="1.0"?>\n<Patient xmlns="http://hl7.o', 'it is cut off'],
  'https.xml': ['<!-- a -->\n<Patient xmlns="https://hl7.org/fhir"/>', '"https://hl7.org/fhir"'],
  'slash.xml': ["<f:Patient xmlns:f='http://hl7.org/fhir/'/>", '"http://hl7.org/fhir/"'],
  'bare.xml': ['<Patient><id value="a"/></Patient>', 'lacks xmlns'],
};
const OTHER = {
  'package.json': '{"name":"a","type":"module"}',
  'tsconfig.json': '{ // a {\n"include":["src/**/*"],}',
  'aws.json': '{"ResourceType":"AWS::S3::Bucket"}',
  'azure.json': '[{"resourceType":"Microsoft.Web/sites"}]',
  'bucket.json': '{"resourceType":"s3_bucket"}',
  'todo.json': '{"resource_type":"task"}',
  'index.json': '{"files":[{"resourceType":"Patient"}]}',
  'none.json': '[]',
  'log.ndjson': '{"level":1}\n',
  'pom.xml': '<project xmlns="http://maven.apache.org/POM/4.0.0"/>',
  'task.xml': '<Task><Name>a</Name></Task>',
  'cda.xml': '<Observation xmlns="urn:hl7-org:v3"><id value="a"/></Observation>',
};
const validate = (files, ...flags) => flint(['validate', '.', ...flags], files);

it('names each file that nearly is FHIR with its cause, and no other', async () => {
  const near = Object.fromEntries(Object.entries(NEAR).map(([name, [text]]) => [name, text]));
  const { stdout, status } = await validate({ ...SOUND, ...near, ...OTHER, 'flint.json': '{}' }, '--format=json');
  const { files, skipped } = JSON.parse(stdout);
  const warning = (cause) => ({ severity: 'warning', code: 'nearly-fhir', message: expect.stringContaining(cause) });
  expect(files.map(({ file }) => file).sort()).toEqual(Object.keys({ ...SOUND, ...NEAR }).sort());
  for (const { file, issues } of files) expect(issues, file).toMatchObject(NEAR[file] ? [warning(NEAR[file][1])] : []);
  expect({ status, skipped }).toEqual({ status: 0, skipped: Object.keys({ ...NEAR, ...OTHER }).length });
});

it.each(['text', 'outcome', 'sarif'])('names it in the format %s', async (format) => {
  const { stdout } = await validate({ ...SOUND, 'lost.json': '' }, '--format', format);
  expect(stdout).toContain('lost.json');
  expect(stdout).toContain('This file was not checked, because it is empty.');
});

it("follows the rule's level and the project's exclusions", async () => {
  const files = { ...SOUND, 'lost.json': '' };
  expect((await validate(files, '--rule', 'nearly-fhir=error')).status).toBe(1);
  expect((await validate(files, '--rule', 'nearly-fhir=off')).stdout).not.toContain('lost.json');
  expect((await validate({ ...files, 'flint.json': '{"exclude":["lost.json"]}' })).stdout).not.toContain('lost.json');
});

it('still fails, with a whole report, where the folder holds no FHIR', async () => {
  const { stdout, status } = await validate({ 'lost.json': '' }, '--format=json');
  expect({ status, ...JSON.parse(stdout) }).toMatchObject({ status: 2, files: [{ file: 'lost.json' }] });
});

it.each(['patient', 'Patinet', 'medication_request', 'ProcedureRequest'])(
  'keeps the error for the resourceType %s',
  async (resourceType) => {
    expect((await validate({ 'a.json': JSON.stringify({ resourceType }) })).stdout).toContain('[resource-type]');
  },
);

it.each(['fix', 'format'])('is named by %s too, which leaves other JSON in peace', async (command) => {
  const { stderr, status } = await flint([command, '.'], {
    ...SOUND,
    ...OTHER,
    'capital.json': NEAR['capital.json'][0],
  });
  expect([status, stderr.trim().split('\n')]).toEqual([0, [expect.stringMatching(/capital\.json: .*"ResourceType"/)]]);
});
