import { execFileSync } from 'node:child_process';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { WARD_FSH } from '../fsh/ward';
import { LspClient, RICH_CLIENT, type OpenFile } from '../support/lsp-client';
import { DIST } from '../support/lsp-folder';

vi.setConfig({ testTimeout: 90_000 });

let client: LspClient;
let file: OpenFile | undefined;
beforeAll(async () => void (client = await LspClient.start(RICH_CLIENT, WARD_FSH)));
afterAll(() => client.stop());

const head = (type: string) => `Instance: Own\nInstanceOf: ${type}\n`;
const OBSERVATION = `${head('Observation')}* status = #final\n* code.text = "Mood"\n`;
const nameOf = (uri: string) => uri.split('/').at(-1);

async function open(text: string) {
  await file?.close();
  return (file = client.open('input/fsh/own.fsh', text, 'fsh'));
}

/** The text after a workspace edit, without its tab stops. */
function edited({ document }: OpenFile, { documentChanges }: any) {
  const plain = ({ range, newText, snippet }: any) => ({
    range,
    newText: newText ?? snippet.value.replace(/\$\{\d+\}/g, '').replace(/\\(.)/g, '$1'),
  });
  return TextDocument.applyEdits(document, documentChanges[0].edits.map(plain));
}

describe('marks', () => {
  it('stay on the other rules while one is half typed', async () => {
    const own = await open(`${head('Patient')}* gender = #femal\n* name.text = "Li\n* birthDate = "1950-13-01"\n`);
    expect((await own.errors()).map((error) => error.split(' ')[0])).toEqual([
      'required-binding',
      'syntax',
      'invalid-value',
    ]);
  });

  it('are not put on a shader', async () => {
    const shader = client.open('glow.fsh', 'void main() {\n  gl_FragColor = vec4(1.0);\n}\n', 'fsh');
    expect(await shader.diagnostics()).toEqual([]);
    shader.replace('void', 'Instance: void');
    expect(await shader.errors()).not.toEqual([]);
    await shader.close();
  });

  it('warn of a wrong type in the URL of a reference', async () => {
    const own = await open(`${head('Patient')}* managingOrganization = Reference(Practitioner/1)`);
    expect((await own.diagnostics())[0]).toMatchObject({ code: 'reference-target', severity: 2 });
  });

  it('follow a profile that is not saved yet', async () => {
    const own = await open(`${head('WardPatient')}* identifier[bed].value = "7"\n* gender = #male\n`);
    expect(await own.errors()).toEqual([]);
    expect((await own.status()).profiles.map(({ name }) => name)).toEqual(['WardPatient']);
    const profiles = client.open('input/fsh/ward.fsh', WARD_FSH['input/fsh/ward.fsh'], 'fsh');
    profiles.replace('* gender 1..1', '* gender 1..1\n* birthDate 1..1');
    await vi.waitFor(async () => expect(await own.errors()).toEqual(['missing-element Instance: Own']), {
      timeout: 60_000,
    });
    await profiles.close();
  });
});

it('explains the Instance that the cursor is in', async () => {
  const own = await open(`${OBSERVATION}\nInstance: Other\nInstanceOf: WardPatient\n* gender = #male\n`);
  expect((await own.hover('* gen|der')).contents.value).toContain('1..1');
  expect((await own.hover('#fi|nal')).contents.value).toContain('Final');
  const ask = (method: string, place: string, rest = {}) =>
    client.request(method, { textDocument: { uri: own.uri }, position: own.position(place), ...rest });
  expect(JSON.parse(await ask('flint/fshJson', '#ma|le'))).toMatchObject({ id: 'Other', gender: 'male' });
  const { children } = await ask('flint/profileTree', '#ma|le');
  const nodeId = children.find(({ label }) => label === 'birthDate').id;
  expect(edited(own, await ask('flint/insertElement', '#ma|le', { nodeId }))).toBe(`${own.text}* birthDate = ""\n`);
});

it('explains a step wherever it is written, and the profile at InstanceOf', async () => {
  const own = await open(`${head('WardPatient')}* identifier[bed].use = #temp\n* identifier[bed].value = "7"`);
  const { contents, range } = await own.hover('ident|ifier[bed].value');
  expect([range.start.line, contents.value]).toEqual([3, expect.stringContaining('slice **bed**')]);
  expect((await own.ask('definition', { position: own.position('ident|ifier[bed].value') })).uri).toMatch(/ward.fsh$/);
  expect((await own.hover('Ward|Patient')).contents.value).toContain('profile of Patient');
});

it('names an absent code system in the status, and does not mark it', async () => {
  const own = await open(`${OBSERVATION}* method = http://snomed.info/sct#37931006\n`);
  expect(await own.diagnostics()).toEqual([]);
  expect((await own.status()).absences.map(({ url }) => url)).toEqual(['http://snomed.info/sct']);
});

describe('the first fix', () => {
  async function fixed(text: string, place: string, title?: RegExp) {
    const own = await open(text);
    const actions = (await own.codeActions(place, ['quickfix'])).filter(({ edit }) => edit);
    const action = actions.find((one) => !title || title.test(one.title));
    return action && edited(own, action.edit);
  }

  it.each([
    ['* gender = #fe|mal // kept', '* gender = #female // kept'],
    ['* gender = "fe|mal"', '* gender = #female'],
    ['* birth|Dat = "1950"', '* birthDate = "1950"'],
    ['* birthDate = "1950/|02/13"', '* birthDate = "1950-02-13"'],
    ['* n|mae[+].text = "A"\n* nmae[=].family = "B"', '* name[+].text = "A"\n* name[=].family = "B"'],
    ['* name\n  * fam|liy = "B"', '* name\n  * family = "B"'],
    ['* maritalStatus = Moods#happy "Ha|py"', '* maritalStatus = Moods#happy "Happy"\n* maritalStatus.text = "Hapy"'],
    ['* maritalStatus = $marital#|m "Married"', '* maritalStatus = $marital#M "Married"'],
    ['* active = "tr|ue"', '* active = true'],
    ['* gender = "fe|male"', '* gender = #female'],
    ['* gender = fe|male', '* gender = #female'],
    ['* telecom[+].system = ph|one', '* telecom[+].system = #phone'],
    ['* name.text = Me|ier', undefined],
    ['* birthDate = 19|50', '* birthDate = "1950"'],
    ['* birthDate = 1950|0213', undefined],
    ['* generalPractitioner = "Practi|tioner/1"', '* generalPractitioner = Reference(Practitioner/1)'],
    ['* link.type = #seealso\n* link.other = M|ei', '* link.type = #seealso\n* link.other = Reference(Mei)'],
    ['* name.text = 0|07', '* name.text = "007"'],
    ['* maritalStatus = $mar|itl#M', '* maritalStatus = $marital#M'],
    ['* link.type = #seealso\n* link.other = Reference(M|e)', undefined],
    ['* link.type = #seealso\n* link.other = Reference(m|ei)', '* link.type = #seealso\n* link.other = Reference(Mei)'],
    ['* multipleBirthInteger = "2|.5"', undefined],
  ])('mends %s', async (broken, sound) => {
    expect(await fixed(head('Patient') + broken.replace('|', ''), broken)).toBe(sound && head('Patient') + sound);
  });

  it('mends the name of a profile, a slice or a rule set', async () => {
    const sound = `RuleSet: Woman\n* gender = #female\n\n${head('WardPatient')}* identifier[bed].value = "7"\n* insert Woman`;
    expect(await fixed(sound.replace('WardPatient', 'WardPateint'), 'Ward|Pateint')).toBe(sound);
    expect(await fixed(sound.replace('identifier', 'identifer'), 'iden|tifer')).toBe(sound);
    expect(await fixed(sound.replace('[bed]', '[bde]'), 'b|de')).toBe(sound);
    expect(await fixed(sound.replace('insert Woman', 'insert Womn'), 'Wo|mn')).toBe(sound);
  });

  it('mends a path in an Instance of a logical model', async () => {
    const sound = `Logical: Form\n* ward 1..1 BackboneElement "Ward"\n  * name 0..1 string "Name"\n\n${head('Form')}* ward.name = "A"`;
    expect(await fixed(sound.replace('ward.name', 'ward.nmae'), 'nm|ae')).toBe(sound);
  });

  it('adds what is missing after the last rule, with the line breaks of the file', async () => {
    const text =
      `${head('WardPatient')}* gender = #male\n* identifier[bed].use = #temp // note\n\n// next\n`.replaceAll(
        '\n',
        '\r\n',
      );
    expect(await fixed(text, 'ident|ifier')).toBe(text.replace('note', 'note\r\n* identifier[bed].value = ""'));
  });

  it('fills a forgotten slice, and leaves the written one alone', async () => {
    const text = `${head('bp')}* status = #final\n* subject = Reference(Mei)\n* effectiveDateTime = "2020-01-01"\n* component[SystolicBP].valueQuantity = 120 'mm[Hg]' "mmHg"`;
    const added = (await fixed(text, 'O|wn', /"valueQuantity"/))?.replace(text, '');
    expect(added).toContain('* component[DiastolicBP].valueQuantity');
    expect(added).not.toContain('Systolic');
    const [only, other] = (await file!.diagnostics()).filter(({ severity }) => severity === 1);
    expect([only.range.start.line, other]).toEqual([0, undefined]);
    expect(only.message).toContain('component[DiastolicBP]');
  });

  it('adds no rule that overwrites one of the Instance', async () => {
    const text = `${head('WardPatient')}* gender = #male\n* identifier[0].system = "urn:other"\n* identifier[bed].value = "7"`;
    expect(await fixed(text, 'O|wn', /^Make/)).toBeDefined();
    expect(await fixed(text, 'O|wn', /^Add/)).toBeUndefined();
  });

  it('keeps the value when a choice gets another type', async () => {
    const text = `${OBSERVATION}* effectiveDateTime = "2024-01-01T10:00:00"`;
    expect(await fixed(text, '20|24', /effectivePeriod/)).toMatch(/"Mood"\n\* effectivePeriod.start = "2024-01-01/);
  });

  it('adds one of the elements that an invariant asks for', async () => {
    const text = `${head('Patient')}* contact.gender = #male`;
    expect(await fixed(text, 'cont|act', /"name"/)).toMatch(/#male\n\* contact(\[.\])?\.name\.text = ""$/);
  });

  it('leaves a rule set alone, since other Instances use it', async () => {
    expect(await fixed(`RuleSet: R\n* gender = #femal\n\n${head('Patient')}* insert R`, 'ins|ert')).toBeUndefined();
  });

  it('removes a rule, but not one that opens the item of the next', async () => {
    const names = `${head('Patient')}* name[+].text = "A"\n* name[+].zzz = "x"`;
    expect(await fixed(names, 'z|zz', /^Remove/)).toBe(`${head('Patient')}* name[+].text = "A"`);
    expect(await fixed(`${names}\n* name[=].text = "B"`, 'z|zz', /^Remove/)).toBeUndefined();
  });
});

it('fixes all that has one right answer, in every Instance', async () => {
  const text = `${head('Patient')}* Gender = #male\n\nInstance: Two\nInstanceOf: Patient\n* gender = #Male\n* birthDat = "1950"\n* active = "true"\n* link.other = Reference(mei)`;
  const own = await open(text);
  const [{ edit }] = await own.codeActions('Own', ['source.fixAll']);
  expect(edited(own, edit)).toBe(text.replace('Gender', 'gender').replace('Male', 'male').replace('"true"', 'true'));
});

describe('completion', () => {
  async function offers(type: string, rules: string) {
    const own = await open(head(type) + rules.replace('|', ''));
    return { own, items: (await own.complete(rules)).items };
  }

  it.each([
    ['WardPatient', '* gen|', 'gender', '* gender = '],
    ['Observation', '* subject = Reference(M|) "Mrs Li"', 'Mei', '* subject = Reference(Mei) "Mrs Li"'],
    ['Observation', "* valueQuantity = |72.5 'kg'", '%', `* valueQuantity = 72.5 '%' "percent"`],
    ['WardPatient', '* birthD|', 'birthDate', '* birthDate = ""'],
    ['WardPatient', '* bed|', 'identifier[bed]', '* identifier[bed]'],
    ['WardPatient', '* identifier[|].value = "1"', 'bed', '* identifier[bed].value = "1"'],
    ['WardPatient', '* extension[|', 'mood', '* extension[mood]'],
    ['WardPatient', '* extension[birthPl|', 'patient-birthPlace', '* extension[patient-birthPlace]'],
    ['WardPatient', '* extension[mood].val|', 'valueCoding', '* extension[mood].valueCoding = '],
    [
      'WardPatient',
      '* extension[Mood].valueCoding = glo|',
      'sad',
      '* extension[Mood].valueCoding = Moods#sad "Gloomy"',
    ],
    ['Patient', '* contact[+]\n  * name.fa|', 'family', '* contact[+]\n  * name.family = ""'],
    ['Patient', '* gender = #f|oo // kept', 'female', '* gender = #female // kept'],
    ['Patient', '* maritalStatus = never mar|', 'S', '* maritalStatus = $marital#S "Never Married"'],
    [
      'Patient',
      '* maritalStatus.coding.system = $marital\n* maritalStatus.coding.code = #wid|',
      'W',
      '* maritalStatus.coding.system = $marital\n* maritalStatus.coding.code = #W',
    ],
    ['Patient', '* active = |', 'true', '* active = true'],
    ['Observation', '* subject = Reference(|)', 'Mei', '* subject = Reference(Mei)'],
    ['Observation', '* code = Moods#|', 'happy', '* code = Moods#happy "Happy"'],
    ['bodyweight', '* valueQuantity = 70.0 kg|', 'kg', '* valueQuantity = 70.0 \'kg\' "kg"'],
    ['Bundle', '* entry[+].resource = |', 'Mei', '* entry[+].resource = Mei'],
    [
      'Bundle',
      '* entry[+].resource = Mei\n* entry[=].resource.gen|',
      'gender',
      '* entry[+].resource = Mei\n* entry[=].resource.gender = ',
    ],
    [
      'Patient',
      '* contained.resourceType = "Device"\n* contained.lot|',
      'lotNumber',
      '* contained.resourceType = "Device"\n* contained.lotNumber = ""',
    ],
    ['Patient', '* maritalStatus = $mar|#M', '$marital', '* maritalStatus = $marital#M'],
    [
      'Patient',
      '* insert Wo|\n\nRuleSet: Woman\n* gender = #female',
      'Woman',
      '* insert Woman\n\nRuleSet: Woman\n* gender = #female',
    ],
  ])('in %s at %s', async (type, rules, label, written) => {
    const { own, items } = await offers(type, rules);
    expect(items.map((item) => item.label)).toContain(label);
    const { range, newText } = items.find((item) => item.label === label).textEdit;
    const plain = newText.replace(/\$\{\d+\}/g, '');
    expect(TextDocument.applyEdits(own.document, [{ range, newText: plain }])).toBe(head(type) + written);
  });

  it('offers only targets of an allowed type, each once', async () => {
    const { items } = await offers('Observation', '* subject = |');
    expect(items.map(({ label }) => label)).toEqual(['Mei']);
    expect((await offers('Observation', '* encounter = |')).items).toEqual([]);
  });

  it('offers only the questions that have no item yet', async () => {
    const questions = ['a', 'b', 'c'].map((id) => `* item[+].linkId = "${id}"\n* item[=].type = #string\n`).join('');
    const form = `\n\nInstance: Form\nInstanceOf: Questionnaire\nUsage: #definition\n* status = #active\n${questions}`;
    const rules =
      '* questionnaire = Canonical(Form)\n* item[+].linkId = "a"\n* item[+]\n  * linkId = "|"\n* item[+].linkId = "c"';
    expect((await offers('QuestionnaireResponse', rules + form)).items.map(({ label }) => label)).toEqual(['b']);
  });

  it('offers female first for F', async () => {
    for (const rules of ['* gender = #F|', '* gender = F|'])
      expect((await offers('Patient', rules)).items[0].label).toBe('female');
  });

  it('leaves no tab stop open at the end of a rule', async () => {
    const { items } = await offers('Patient', '* |');
    const textOf = (label: string) => items.find((item) => item.label === label).textEdit.newText;
    expect(['gender', 'birthDate'].map(textOf)).toEqual(['gender = ${0}', 'birthDate = "${1}"']);
  });

  it('offers profiles', async () => {
    const own = await open('Instance: Own\nInstanceOf: wardp');
    expect((await own.complete('wardp|')).items[0].textEdit.newText).toBe('WardPatient');
  });

  it.each(['// * gen|', '/*\n* gen|\n*/', '* gender = #male // fem|', '* maritalStatus = $marital#M "Mar|ried"'])(
    'is silent at %s',
    async (rules) => expect((await offers('Patient', rules)).items).toEqual([]),
  );
});

it('goes to definitions, and finds references', async () => {
  const own = await open(
    `${OBSERVATION}* subject = Reference(Mei)\n* method = $marital#M\n* valueCodeableConcept = Moods#sad\n\nInstance: Two\nInstanceOf: WardPatient\n* gender = #male`,
  );
  const target = async (place: string) => {
    const link = await own.ask('definition', { position: own.position(place) });
    return `${nameOf(link.uri)}:${link.range.start.line}`;
  };
  expect([await target('(M|ei'), await target('$mar|ital')]).toEqual(['mei.fsh:0', 'ward.fsh:0']);
  expect([await target('#s|ad'), await target('gen|der')]).toEqual(['ward.fsh:21', 'ward.fsh:4']);
  expect(await target('* sub|ject')).toMatch(/Observation.*json/);
  const uses = await own.ask('references', { position: own.position('(M|ei'), context: { includeDeclaration: true } });
  expect(uses.map(({ uri }) => nameOf(uri))).toEqual(['mei.fsh', 'own.fsh']);
});

describe('a new instance', () => {
  it('is FSH in an empty FSH file', async () => {
    const { uri } = await open('');
    const { text } = await client.request('flint/newInstance', { textDocument: { uri }, profile: 'WardPatient' });
    expect(text).toBe(
      'Instance: WardPatientExample\nInstanceOf: WardPatient\nUsage: #example\n* identifier[bed].system = "urn:ward:bed"\n* identifier[bed].value = ""\n* gender = #\n',
    );
  });

  it("names code systems as the project's FSH does", async () => {
    const profile = 'Profile: Wed\nParent: Observation\n* code = Moods#happy\n* method 1..1\n* method = $marital#M\n';
    const profiles = client.open('input/fsh/wed.fsh', profile, 'fsh');
    const { uri } = await open('');
    await vi.waitFor(
      async () => {
        const { text } = await client.request('flint/newInstance', { textDocument: { uri }, profile: 'Wed' });
        expect(text).toContain('* code = Moods#happy\n* method = $marital#M\n');
      },
      { timeout: 30_000 },
    );
    await profiles.close();
  });

  it('from the command line is valid once its blanks are filled', async () => {
    const text = execFileSync(process.execPath, [`${DIST}/cli.js`, 'new', '--format', 'fsh', 'bp'], {
      encoding: 'utf8',
    });
    const filled = text
      .replace('status = #', 'status = #final')
      .replace('Reference()', 'Reference(Mei)')
      .replace('DateTime = ""', 'DateTime = "2020-01-02"')
      .replaceAll("=  '", "= 90 '")
      .replaceAll('unit = ""', 'unit = "mmHg"');
    expect(await (await open(filled)).errors(), filled).toEqual([]);
  });
});

it("advises the extension's own command for a missing package", async () => {
  const config = `${WARD_FSH['sushi-config.yaml']}dependencies:\n  test.absent: 1.0.0\n`;
  const lacking = await LspClient.start(RICH_CLIENT, { ...WARD_FSH, 'sushi-config.yaml': config });
  const { warnings, lacksPackages } = await lacking.open('input/fsh/own.fsh', OBSERVATION, 'fsh').status();
  await lacking.stop();
  expect([warnings, lacksPackages]).toEqual([[expect.stringContaining('"Flint: Install Package…" gets it')], true]);
});
