import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { folderWith } from '../packages/support';
import { FHIR, OBSERVATION_JSON, OBSERVATION_XML } from '../syntax/samples';
import { flint } from './run';

describe('convert', () => {
  it('reads a file or standard input', async () => {
    const toXml = await flint(['convert', 'o.json', '--to', 'xml'], { 'o.json': OBSERVATION_JSON });
    expect(toXml).toEqual({ stdout: OBSERVATION_XML, stderr: '', status: 0 });
    const toJson = await flint(['convert', '-', '--to', 'json'], {}, `${OBSERVATION_XML}<!-- note -->`);
    expect(toJson).toEqual({
      stdout: OBSERVATION_JSON,
      stderr: expect.stringMatching(/comments .* left out/),
      status: 0,
    });
  });

  it.each([
    ['p.json --to xml', 1, /p\.json:2:1: cannot convert: "colour"/],
    ['p.json', 2, /--to json/],
    ['. --to xml', 2, /Name one file/],
    ['two.ndjson --to xml', 2, /several resources/],
  ])('prints nothing for %s', async (args, status, message) => {
    const files = {
      'p.json': '{"resourceType":"Patient",\n"colour":1}',
      'two.ndjson': '{"resourceType":"Patient"}\n'.repeat(2),
    };
    expect(await flint(['convert', ...args.split(' ')], files)).toEqual({
      stdout: '',
      stderr: expect.stringMatching(message),
      status,
    });
  });
});

it('validates the XML in a folder against a profile in XML, and skips other XML', async () => {
  const url = 'http://flint.test/Dated';
  const { stdout, status } = await flint(['validate', '--format', 'json', '--ig', 'profiles', 'data'], {
    'profiles/dated.xml': `<StructureDefinition ${FHIR}><url value="${url}"/><name value="Dated"/><kind value="resource"/>
      <type value="Patient"/><baseDefinition value="http://hl7.org/fhir/StructureDefinition/Patient"/>
      <derivation value="constraint"/>
      <differential><element><path value="Patient.birthDate"/><min value="1"/></element></differential>
      </StructureDefinition>`,
    'data/p.xml': `<!-- <a> -->\n<Patient ${FHIR}>\n<meta><profile value="${url}"/></meta>\n</Patient>`,
    'data/pom.xml': '<project><resourceType/></project>',
  });
  const { files } = JSON.parse(stdout);
  expect(files).toHaveLength(1);
  expect(files[0].issues.filter(({ severity }) => severity === 'error')).toMatchObject([
    { code: 'missing-element', range: { start: { line: 1, character: 1 }, end: { line: 1, character: 8 } } },
  ]);
  expect(status).toBe(1);
});

it('queries and tabulates XML as it does JSON', async () => {
  const column = [
    { name: 'status', path: 'status' },
    { name: 'value', path: 'value', type: 'Quantity' },
  ];
  const bundle = `<Bundle ${FHIR}><type value="collection"/><entry><resource><Observation><status value="final"/>
<valueQuantity><value value="1.50"/></valueQuantity></Observation></resource></entry></Bundle>`;
  const files = {
    'v.json': JSON.stringify({ resource: 'Observation', select: [{ column }] }),
    'data/b.xml': bundle,
    'data/p.xml': `<Patient ${FHIR}/>`,
  };
  expect(await flint(['table', 'v.json', 'data', '--format', 'ndjson'], files)).toEqual({
    stdout: '{"status":"final","value":{"value":1.50}}\n',
    stderr: '',
    status: 0,
  });
  expect((await flint(['query', 'entry.resource.value.value', '-'], {}, bundle)).stdout).toMatch(/:2: 1\.50\n$/);
});

describe('writing XML', () => {
  const patient = (...lines: string[]) => `<Patient ${FHIR}>\r\n\t${lines.join('\r\n\t')}\r\n</Patient>\r\n`;
  const [active, gender] = ['<active value="true"/> <!-- asked -->', '<gender value="male"/>'];
  const files = {
    'data/p.xml': patient(gender, active),
    'data/p.json': '{"resourceType":"Patient"}',
    'data/pom.xml': '<project><b/><a></project>',
  };

  it.each(['fix', 'format'])(
    '%s takes a file that is named, and those in a folder only with --xml',
    async (command) => {
      const run = async (...args: string[]) => (await flint([command, '--check', ...args], files)).stdout;
      expect(await run('data')).toMatch(/ 0 of 1 file\.\n$/);
      expect(await run('data/p.xml')).toMatch(/p\.xml\n[^]* 1 of 1 file\.\n$/);
      expect(await run('data', '--xml')).toMatch(/p\.xml\n[^]* 1 of 2 files\.\n$/);
      expect((await flint([command, '-'], {}, files['data/p.xml'])).stdout).toBe(patient(active, gender));
      expect(await flint([command, '-'], {}, files['data/pom.xml'])).toMatchObject({ stdout: files['data/pom.xml'] });
    },
  );

  it('lists a move once, on the line of the element', async () => {
    const text = patient('<name><text value="A"/></name>', gender, '<birthDate value="2000"/>', active);
    const { stdout } = await flint(['fix', 'p.xml'], { 'p.xml': text });
    expect(stdout).toContain('p.xml\n  Move <active> before <name>, line 5\nFixed');
  });

  it.each(['fix', 'format'])('%s keeps UTF-16, entities and CDATA, and leaves Latin-1 alone', async (command) => {
    const story = `<text><status value="generated"/><div xmlns="http://www.w3.org/1999/xhtml"><![CDATA[a < b]]></div></text>`;
    const name = `<name><text value='Zoë &amp; &#x1F600;&#10;"B"'/></name>`;
    const encoded = (...lines: string[]) => Buffer.from(`\uFEFF${patient(...lines)}`, 'utf16le');
    const latin = Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${patient(name, active)}`, 'latin1');
    const folder = folderWith({ 'wide.xml': encoded(name, gender, story), 'latin.xml': latin });
    const { stdout } = await flint([command, folder, '--xml']);
    expect(readFileSync(join(folder, 'wide.xml'))).toEqual(encoded(story, name, gender));
    expect(readFileSync(join(folder, 'latin.xml'))).toEqual(latin);
    expect(stdout).toMatch(/latin\.xml:2:\d+: error: .*Save it as UTF-8/);
  });

  it('makes a new instance', async () => {
    expect((await flint(['new', 'Observation', '--format', 'xml'])).stdout).toMatch(
      /^<Observation xmlns="http:\/\/hl7.org\/fhir">\n {2}<status value=""\/>\n {2}<code>/,
    );
  });
});

describe("XML's encoding", () => {
  const patient = (encoding) =>
    `${encoding && `<?xml version="1.0" encoding="${encoding}"?>`}<Patient ${FHIR}><active value="true"/></Patient>`;

  it('must be UTF-8, in the bytes and in the declaration', async () => {
    const files = {
      'a.xml': patient('utf-8'),
      'b.xml': patient('ISO-8859-1'),
      'c.xml': Buffer.from(`\uFEFF${patient('')}`, 'utf16le'),
      'd.xml': Buffer.from(`\uFEFF${patient('UTF-16')}`, 'utf16le'),
      'e.json': Buffer.from('\uFEFF{"resourceType":"Patient"}', 'utf16le'),
    };
    const { stdout } = await flint(['validate', '.'], files);
    expect(stdout.match(/\w\.\w+(?=:.*error.*\[encoding\])/g)).toEqual(['b.xml', 'c.xml', 'd.xml']);
    expect(stdout).toMatch(/5 files: 3 errors/);
  });
});

it('does not list repetitions that fix moves as lost', async () => {
  const lines = ['<name><text value="A"/></name>', '<id value="a"/>', '<name><text value="B"/></name>'];
  const text = [`<Patient ${FHIR}>`, ...lines, '<language value="en"/>', '<active value="true"/>', '</Patient>'];
  const { stdout } = await flint(['fix', 'p.xml'], { 'p.xml': text.join('\n') });
  expect(stdout).toContain('Move <name> after <active> (2 times)\n    line 2\n    line 4\n');
  expect(stdout).not.toContain('(nothing)');
});
