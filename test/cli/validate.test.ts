import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { version } from '../../package.json';
import { encodeText } from '../../server/src/host/text-encoding';
import { finished, flint, start } from './run';

const SOUND = '{"resourceType":"Patient","gender":"female"}';
const FAULTY_LINE = '{"resourceType":"Patient","gender":"femal"}';
const FAULTY = '{\n  "resourceType": "Patient",\n  "gender": "femal"\n}\n';
const RANGE = { start: { line: 2, character: 12 }, end: { line: 2, character: 19 } };

async function report(args, files, input?) {
  const result = await flint(['validate', '--format', 'json', ...args], files, input);
  return { ...result, ...JSON.parse(result.stdout) };
}
const placed = ({ issues }) => issues.map(({ code, range }) => `${code}@${range.start.line}`);

describe('formats', () => {
  it('text shows the line, underlined, and a summary', async () => {
    const { stdout, status } = await flint(['validate', 'p.json'], { 'p.json': FAULTY });
    expect(stdout.split('\n')).toEqual([
      expect.stringMatching(/^p\.json:3:13: error: "femal" .* \[required-binding\]$/),
      '   3 |   "gender": "femal"',
      '     |             ^^^^^^^ Patient.gender',
      '',
      'Checked 1 file: 1 error.',
      '',
    ]);
    expect(status).toBe(1);
  });

  it('text lets no control character of a document through', async () => {
    const { stdout } = await flint(['validate', '-'], {}, '{"resourceType":"Patient","\x1b[2J\x9b\u202e":1}');
    expect(stdout).toContain('<stdin>:1:');
    expect(stdout.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
  });

  it('json lists every file, once', async () => {
    const { files } = await report(['a.json', 'b.json', './a.json'], { 'a.json': FAULTY, 'b.json': SOUND });
    const issue = {
      severity: 'error',
      code: 'required-binding',
      message: expect.any(String),
      path: 'Patient.gender',
      range: RANGE,
    };
    expect(files).toEqual([
      { file: 'a.json', issues: [issue], fhirVersion: '4.0.1', profiles: [] },
      { file: 'b.json', issues: [], fhirVersion: '4.0.1', profiles: [] },
    ]);
  });

  it.each([
    ['a.json', 'OperationOutcome', 'R4'],
    ['.', 'Bundle', 'R4'],
    ['.', 'Bundle', 'R5'],
  ])('outcome for %s is a valid %s in %s', async (path, resourceType, release) => {
    const { stdout } = await flint(['validate', path, '--format=outcome'], { 'a.json': FAULTY, 'b.json': SOUND });
    const resource = JSON.parse(stdout);
    expect(resource.resourceType).toBe(resourceType);
    expect((resource.entry?.[0].resource ?? resource).issue).toMatchObject([
      { code: 'code-invalid', expression: ['Patient.gender'] },
    ]);
    expect((await report(['-', '--fhir-version', release], {}, stdout)).files[0].issues).toEqual([]);
  });

  it('sarif has encoded paths, regions from 1 and its rules', async () => {
    const { stdout } = await flint(['validate', '.', '--format', 'sarif'], { 'my data/陳.json': FAULTY });
    const physicalLocation = {
      artifactLocation: { uri: 'my%20data/%E9%99%B3.json' },
      region: { startLine: 3, startColumn: 13, endLine: 3, endColumn: 20 },
    };
    expect(JSON.parse(stdout).runs).toMatchObject([
      {
        tool: { driver: { name: 'Flint', rules: [{ id: 'required-binding' }] } },
        results: [{ ruleId: 'required-binding', ruleIndex: 0, level: 'error', locations: [{ physicalLocation }] }],
      },
    ]);
  });
});

describe('input', () => {
  it('in a folder, skips what is not FHIR and reports what is broken', async () => {
    const { files, skipped, excluded } = await report(['.'], {
      'flint.json': '{"exclude":["out/**"]}',
      'out/p.json': FAULTY,
      'a/sound.JSON': SOUND,
      'broken.json': '{"resourceType":"Patient",}',
      'cloud.json': '{"resourceType":"Microsoft.Web/sites"}',
      'log.ndjson': '{"level":1}\n',
      'tsconfig.json': '{ // no\n}',
      'node_modules/p.json': FAULTY,
      '.git/p.json': FAULTY,
    });
    expect(files.map((file) => [file.file, placed(file)])).toEqual([
      [join('a', 'sound.JSON'), []],
      ['broken.json', ['syntax@0']],
    ]);
    expect({ skipped, excluded }).toEqual({ skipped: 3, excluded: 1 });
  });

  it('gives one error for a named file that is no resource', async () => {
    const contents = {
      'empty.json': '',
      'empty.ndjson': '\n',
      'other.json': '{"a":1}',
      'indented.ndjson': FAULTY,
      'latin.json': Buffer.from('{"resourceType":"Patient",\n"name":[{"text":"Zoë"}]}', 'latin1'),
    };
    const { files, status } = await report(Object.keys(contents), contents);
    expect(files.map(({ issues }) => issues.map(({ severity }) => severity))).toEqual(Array(5).fill(['error']));
    expect(placed(files[4])).toEqual(['encoding@1']);
    expect(status).toBe(1);
  });

  it('gives the result of the clean file however it was saved', async () => {
    const saved = FAULTY.replaceAll('\n', '\r\n');
    const contents = Object.fromEntries(
      (['utf-8-bom', 'utf-16le', 'utf-16be'] as const).flatMap((encoding) => [
        [`${encoding}.json`, encodeText(saved, encoding)],
        [`${encoding}.ndjson`, encodeText(`${SOUND}\r\n\r\n${FAULTY_LINE}`, encoding)],
      ]),
    );
    const { files } = await report(['.'], { ...contents, 'notes.jsonc': FAULTY.replace('{', '{ // note') });
    expect(files.map(placed)).toEqual(Array(7).fill(['required-binding@2']));
  });

  it.each([
    ['{"resourceTyp":"Patient"}', 'unknown-property@0'],
    ['{"id":"a', 'syntax@0'],
  ])('checks NDJSON in a folder whose first line is %s', async (first, problem) => {
    const log = `${'{"level":1}\n'.repeat(10)}${FAULTY_LINE}\n`;
    const { files, skipped } = await report(['.'], { 'p.ndjson': `${first}\n${FAULTY_LINE}\n`, 'log.ndjson': log });
    expect({ problems: files.map(placed), skipped }).toEqual({
      problems: [[problem, 'required-binding@1']],
      skipped: 1,
    });
  });

  it('tells a first line with a slip from JSON that goes on, on standard input', async () => {
    const placedIn = async (text) => placed((await report(['-'], {}, text)).files[0]);
    expect(await placedIn(`{"resourceType":"Patient",}\n${FAULTY_LINE}\n`)).toEqual(['syntax@0', 'required-binding@1']);
    expect(await placedIn('{"resourceType":"Patient","name":[{"text":"Lin"}\n]}\n')).toEqual([]);
  });

  it('takes JSON or NDJSON on standard input', async () => {
    expect((await report(['-'], {}, FAULTY)).files[0].issues).toMatchObject([{ range: RANGE }]);
    const { files } = await report(['-'], {}, `${`${SOUND}\n`.repeat(3000)}{"resourceType":\n${FAULTY_LINE}\n`);
    expect([...new Set(placed(files[0]))].filter((place) => !place.startsWith('resource-type'))).toEqual([
      'syntax@3000',
      'required-binding@3001',
    ]);
  });

  it('ends quietly, with the verdict, when the reader goes away', async () => {
    const child = start(['validate', 'p.ndjson'], { 'p.ndjson': `${FAULTY_LINE}\n`.repeat(20_000) });
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await finished(child)).toMatchObject({ status: 1, stderr: '' });
  });
});

describe('flags', () => {
  it('sets the level of a rule, and doubts a name that it does not know', async () => {
    const args = ['p.json', '--rule', 'required-binding=warning', '--rule=dom-6=off', '--rule', 'gender=off'];
    const { files, status, stderr } = await report(args, { 'p.json': FAULTY });
    expect(files[0].issues).toMatchObject([{ severity: 'warning' }]);
    expect(stderr).toMatch(/^flint: warning: "gender" is no rule code.*\n$/);
    expect(status).toBe(0);
  });

  it.each([
    ['', /Name a command/],
    ['valdate', /Did you mean "validate"/],
    ['validate', /Name a file/],
    ['validate p.json gone.json --format json', /Cannot read gone.json: there is no such file/],
    ['validate other', /Found no FHIR resource/],
    ['validate p.json --fromat json', /Did you mean --format/],
    ['validate p.json -ig x', /no flag -ig. Did you mean --ig/],
    ['validate p.json --format xml', /text, json, outcome or sarif/],
    ['validate p.json --ig --format json', /--ig needs a value/],
    ['validate p.json --fhir-version 3.0.2', /4\.0\.1 \(R4\)/],
    ['validate p.json --rule dom-6', /CODE=LEVEL/],
    ['validate p.json --rule dom-6=loud', /error, warning, information or off/],
    ['validate p.json --rule wrong-dispaly=off', /Did you mean "wrong-display"/],
    ['validate p.json --profile http://a.test/none --format json', /http:\/\/a.test\/none/],
    ['validate p.json --ig none.tgz', /none.tgz/],
    ['lsp', /--stdio/],
  ])('"flint %s" cannot be done', async (line, message) => {
    const result = await flint(line.split(' ').filter(Boolean), { 'p.json': SOUND, 'other/a.json': '{}' });
    expect(result).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  });

  it.each([
    ['--version', version],
    ['--help', 'validate  '],
    ['validate --help', '--assume-rest-references'],
  ])('"flint %s" prints %j', async (line, text) => {
    expect(await flint(line.split(' '))).toEqual({ status: 0, stdout: expect.stringContaining(text), stderr: '' });
  });
});

it('flint lsp --stdio speaks the protocol', async () => {
  const child = start(['lsp', '--stdio']);
  const params = { processId: null, rootUri: null, capabilities: {} };
  const request = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'initialize', params });
  child.stdin.write(`Content-Length: ${request.length}\r\n\r\n${request}`);
  child.stdout.on('data', (text) => String(text).includes('serverInfo') && child.stdin.end());
  expect((await finished(child)).stdout).toMatch(/^Content-Length[^]*"serverInfo":\{"name":"flint"/);
});
