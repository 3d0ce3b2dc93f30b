import { describe, expect, it } from 'vitest';
import { codeListOf } from '../../../server/src/engine/definitions/code-lists';
import { complete } from '../../../server/src/engine/features/completion';
import { hover } from '../../../server/src/engine/features/hover';
import { inlayHints } from '../../../server/src/engine/features/inlay-hints';
import { Service } from '../../../server/src/engine/service';
import { applyEdits } from '../../../server/src/engine/syntax/edits';
import { parseJson } from '../../../server/src/engine/syntax/json/parse';
import { Pack } from '../../../server/src/host/packages/pack';
import { PackWriter } from '../../../server/src/host/packages/pack-writer';
import { bundled, optionsWith } from '../../support/engine';
import { codeSystem, extension, profile, valueSet } from '../../support/profiles';
import { instanceOf } from '../../support/validation';

const [SNOMED, PAINS, PEOPLES] = ['http://snomed.info/sct', 'urn:test:pains', 'urn:test:peoples'];
const pain = (code: string, display?: string) => ({ system: PAINS, code, display });
const coded = (coding: object) => ({ coding: [coding] });

const colours = codeSystem('Colours', { red: 'Red' });
const listed = valueSet('ListedPains', { system: PAINS, concept: [{ code: 'p1', display: 'Zorb of the knee' }] });
const other = valueSet('OtherPains', {
  system: PAINS,
  concept: [
    { code: 'p2', display: 'Zorb of the hip', designation: [{ language: 'zh', value: '髖部疼痛' }] },
    { code: 'p3', display: 'Zorb of the toe' },
    { code: 'p4', display: 'Zorb of the épaule' },
  ],
});
const expanded = valueSet('Expanded', [], { expansion: { contains: [pain('p5', 'Quarl from an expansion')] } });
const patterned = profile('Patterned', 'Condition', {
  'Condition.code': { patternCodeableConcept: coded(pain('p6', 'Quarl from a pattern')) },
});
const bound = (strength: string) =>
  profile(`Bound-${strength}`, 'Condition', { 'Condition.code': { binding: { strength, valueSet: listed.url } } });
const importer = valueSet('Peoples', { valueSet: ['http://flint.test/ValueSet/gone'] });
const people = (name: string, url: string, code = 'Coding') =>
  extension(name, { 'Extension.value[x]': { type: [{ code }], binding: { strength: 'required', valueSet: url } } });
const extensions = [people('direct', 'http://flint.test/ValueSet/gone'), people('imported', importer.url)];
const sex = people('sex', 'http://flint.test/ValueSet/gone', 'code');
const examples = [
  { resourceType: 'Procedure', id: 'a', code: coded(pain('p7', 'Quarl from an example')) },
  { resourceType: 'Procedure', id: 'b', code: coded(pain('p3')) },
  { resourceType: 'Procedure', id: 'c', code: coded({ system: colours.url, code: 'blue', display: 'Vimble' }) },
  { resourceType: 'Procedure', id: 'd', code: coded({ system: colours.url, code: 'red', display: 'Vimble red' }) },
  {
    resourceType: 'Patient',
    id: 'e',
    extension: [
      ...extensions.map(({ url }) => ({ url, valueCoding: { system: PEOPLES, code: 'w', display: 'White' } })),
      { url: sex.url, valueCode: 'F' },
    ],
  },
];

const writer = new PackWriter();
const profiles = [patterned, bound('required'), bound('extensible'), ...extensions, sex];
for (const resource of [colours, listed, other, expanded, importer, ...profiles, ...examples]) writer.add(resource);
const guide = Pack.fromBytes(writer.finish({ id: 'test.guide', dependencies: [] }, 'quick'), 'package');
const options = { ...optionsWith(), packages: [guide, ...bundled.core('4.0.1')] };
const service = new Service(options);

function at(resource: object, projectFiles: any[] = [], using = service) {
  const marked = JSON.stringify(resource);
  const [text, offset] = [marked.replace('|', ''), marked.indexOf('|')];
  const projectCodeLists = () => projectFiles.map((file, index) => codeListOf(file, `file${index}.json`)!);
  const analysis = using.analyze(parseJson(text), { projectCodeLists });
  return { text, offset, analysis };
}
function rows(...given: Parameters<typeof at>) {
  const { analysis, offset } = at(...given);
  return complete(analysis, offset).items;
}
const labels = (...given: Parameters<typeof at>) => rows(...given).map(({ label }) => label);
const condition = (coding: object, definition?: any) => ({
  ...(definition ? instanceOf(definition) : { resourceType: 'Condition' }),
  code: coded(coding),
});
const typed = (text: string, definition?: any) => condition({ code: `${text}|` }, definition);

describe('completion by display', () => {
  it('writes a code of the Global Patient Set whole, and says where it is from', () => {
    const { analysis, offset, text } = at(typed('chronic pharyngitis'));
    const [first] = complete(analysis, offset).items;
    expect(JSON.parse(applyEdits(text, [first!.edit, ...first!.additionalEdits!])).code.coding).toEqual([
      { system: SNOMED, code: '140004', display: 'Chronic pharyngitis (disorder)' },
    ]);
    expect(first!.description).toContain('GPS');
    expect(first!.documentation!()).toContain('Global Patient Set');
  });

  it.each([
    ['hip zor', 'p2', 'OtherPains'],
    ['部疼', 'p2', 'OtherPains'],
    ['zorb epaule', 'p4', 'OtherPains'],
    ['quarl expansion', 'p5', 'Expanded'],
    ['quarl pattern', 'p6', 'Patterned'],
    ['quarl example', 'p7', 'test.guide example'],
    ['quarl project', 'p8', 'file0.json'],
  ])('finds "%s"', (text, label, description) => {
    const file = { resourceType: 'Goal', description: coded(pain('p8', 'Quarl from the project')) };
    expect(rows(typed(text), [file])).toMatchObject([{ label, description }]);
  });

  it('ranks by the binding, then by use in the project, then by use in the guide', () => {
    const file = { resourceType: 'Goal', description: coded(pain('p4')) };
    expect(labels(typed('zorb', bound('extensible')), [file])).toEqual(['p1', 'p4', 'p3', 'p2']);
  });

  it('puts the plainest display first, in whatever order its words are typed', () => {
    expect(rows(typed('type 2 diab'))[0]).toMatchObject({ label: '44054006' });
  });

  it('offers nothing that would be an error', () => {
    expect(labels(typed('zorb', bound('required')))).toEqual(['p1']);
    expect(rows(typed('vimble'))).toMatchObject([{ label: 'red', detail: 'Red · Vimble red' }]);
  });

  it('asks a terminology server about none of the codes that it weighs', () => {
    const asked: string[] = [];
    const settle = ({ code }: any) => void asked.push(code);
    const found = labels(typed('pharyngitis'), [], new Service({ ...options, terminology: { settle } }));
    expect(found).toContain('140004');
    expect(asked.filter((code) => code !== 'pharyngitis')).toEqual([]);
  });
});

describe('a value set that is missing', () => {
  const patient = (url: string, value: object) => ({ resourceType: 'Patient', extension: [{ url, ...value }] });

  it.each(extensions)("heads the list, above the examples' codes and systems, in $name", ({ url }) => {
    expect(labels(patient(url, { valueCoding: { system: '|' } }))).toEqual(['Value set missing', 'w', PEOPLES]);
    expect(labels(patient(url, { valueCoding: { code: 'white|' } }))).toEqual(['Value set missing', 'w']);
  });

  it('is named by a row that changes nothing', () => {
    const { analysis, offset, text } = at(patient(sex.url, { valueCode: 'f|' }));
    const [notice, ...others] = complete(analysis, offset).items;
    expect(applyEdits(text, [notice!.edit])).toBe(text);
    expect(notice!.documentation!()).toContain('http://flint.test/ValueSet/gone');
    expect(others.map(({ label }) => label)).toEqual(['F']);
  });
});

describe('a known display', () => {
  it('serves hover and hints', () => {
    const { analysis, offset } = at(condition({ system: SNOMED, code: '1400|04' }));
    expect(hover(analysis, offset)?.markdown).toMatch(/Chronic pharyngitis[^]*From SNOMED International Global/);
    expect(inlayHints(analysis).map(({ label }) => label)).toEqual(['Chronic pharyngitis (disorder)']);
  });

  it('makes no error of another display, or of a code that is not known', () => {
    for (const coding of [{ system: SNOMED, code: '140004', display: 'Sore throat' }, pain('p99')]) {
      const { problems } = at({ ...condition(coding), subject: { display: 'A' } }).analysis;
      expect(problems.filter(({ severity }) => severity !== 'information')).toEqual([]);
    }
  });
});
