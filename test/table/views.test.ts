import { describe, expect, test } from 'vitest';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import { previewTable } from '../../server/src/engine';
import { r4, table } from './support';

const columns = (paths: Record<string, string>) => Object.entries(paths).map(([name, path]) => ({ name, path }));
const viewOf = (paths: Record<string, string>, resource = 'Patient') => ({
  resource,
  select: [{ column: columns(paths) }],
});
const selecting = (...select: object[]) => ({ resource: 'Patient', select });
const patient = (content: object = {}) => ({ resourceType: 'Patient', id: 'a', ...content });
const bundle = (...entry: object[]) => ({ resourceType: 'Bundle', id: 'b', entry });
const ID = viewOf({ id: 'id' });

describe('a faulty view is marked where it is wrong', () => {
  test.each([
    [{ ...ID, resource: 'Patiant' }, /"Patiant": .*Did you mean "Patient"/],
    [{ ...ID, wheer: [] }, /"wheer": .*Did you mean "where"/],
    [selecting({ foreach: 'name', column: columns({ a: 'id' }) }), /"foreach": .*"forEach"/],
    [selecting({ forEach: 'name', repeat: ['name'] }), /"repeat": .*both/],
    [selecting(...ID.select, ...ID.select), /"id": There is already/],
    [selecting(), /no column/],
    [viewOf({ 'a b': 'id' }), /"a b": A name begins/],
    [viewOf({ a: `'"\n' & %nope` }), /^error %nope": The variable %nope/],
    [viewOf({ a: 'name.frist()' }), /^error frist\(\)": .*first\(\)/],
    [{ ...ID, constant: [{ name: 'c', valueDate: '2024-02-30' }] }, /"2024-02-30": .*valueDate/],
    [selecting({ column: [{ name: 'a', path: 'id', type: 'text' }] }), /"text" is not a FHIR type/],
    [patient(), /this is "Patient"/],
  ])('%j', (view, wanted) => {
    const { errors, text } = table(view);
    expect(errors).toEqual([expect.stringMatching(wanted)]);
    expect(text).toBe('');
  });
});

test('decimals keep their digits, alone, in lists and in elements', () => {
  const column = [
    { name: 'one', path: 'value.value' },
    { name: 'list', path: 'value.value', collection: true },
    { name: 'whole', path: 'value', type: 'Quantity' },
  ];
  const data = '{"resourceType":"Observation","valueQuantity":{"value":-1.50}}';
  expect(table({ resource: 'Observation', select: [{ column }] }, [data], 'ndjson').text).toBe(
    '{"one":-1.50,"list":[-1.50],"whole":{"value":-1.50}}\n',
  );
});

test('the boundaries of a decimal follow its written digits', () => {
  const data = ['7', '7.0'].map((value) => `{"resourceType":"Observation","valueQuantity":{"value":${value}}}`);
  expect(table(viewOf({ low: 'value.value.lowBoundary()' }, 'Observation'), data).rows).toEqual([
    { low: 6.5 },
    { low: 6.95 },
  ]);
});

test('CSV is safe for a spreadsheet', () => {
  const names = ['陳大文', '=1+1', ' @x', '-2+3', 'a,"b"\nc'].map((text) => patient({ name: [{ text }] }));
  expect(table(viewOf({ name: 'name.text', n: '-1.50' }), [...names, patient()], 'csv').text).toBe(
    `\uFEFFname,n\r\n陳大文,-1.50\r\n'=1+1,-1.50\r\n' @x,-1.50\r\n'-2+3,-1.50\r\n"a,""b""\nc",-1.50\r\n,-1.50\r\n`,
  );
  expect(table(viewOf({ g: 'gender' }), [patient()], 'csv').text).toBe('\uFEFFg\r\n""\r\n');
});

test('keys join the entries of a transaction, and ids in references', () => {
  const condition = (reference: string) => ({ resource: { resourceType: 'Condition', subject: { reference } } });
  const data = bundle(
    { fullUrl: 'urn:uuid:1', resource: patient() },
    { fullUrl: 'urn:uuid:2', resource: { resourceType: 'Patient' } },
    ...['urn:uuid:1', 'urn:uuid:2', 'Patient/c/_history/2', 'Group/g', 'urn:uuid:3'].map(condition),
  );
  expect(table(viewOf({ k: 'getResourceKey()' }), [data]).rows).toEqual([{ k: 'a' }, { k: 'urn:uuid:2' }]);
  const { rows, notices } = table(viewOf({ k: 'subject.getReferenceKey(Patient)' }, 'Condition'), [data]);
  expect(rows.map(({ k }: any) => k)).toEqual(['a', 'urn:uuid:2', 'c', null, null]);
  expect(notices).toEqual([expect.stringMatching(/^warning "subject": getReferenceKey/)]);
  expect(table(viewOf({ id: 'id' }, 'Bundle'), [data]).rows).toEqual([{ id: 'b' }]);
});

test('nothing is left out without a word', () => {
  const data = [
    patient({ gendre: 'male' }),
    '{"resourceType":"Patient"',
    bundle({ resource: { resourceType: 'Patiant' } }),
    '{}',
    '',
  ];
  const { rows, notices } = table(viewOf({ gender: 'gender' }), data);
  expect(rows).toEqual([{ gender: null }]);
  expect(notices.map((notice) => notice.split(' ')[0])).toEqual(['warning', 'error', 'error', 'error', 'error']);
  expect(notices[0]).toContain('Did you mean "gender"?');
});

test.each([
  [viewOf({ a: 'name.given' }), 'several values'],
  [viewOf({ a: 'name' }), 'whole HumanName'],
  [selecting({ column: [{ name: 'a', path: 'id', type: 'integer' }] }), 'has the type "integer"'],
  [selecting({ repeat: ['$this'], ...ID.select[0] }), 'does not come to an end'],
])('a resource that %j fails on is an error', (view, message) => {
  const { rows, errors } = table(view, [patient({ name: [{ given: ['x', 'y'] }] })]);
  expect([rows, errors]).toEqual([[], [expect.stringContaining(message)]]);
});

test('a preview reads no more than it shows', async () => {
  let read = 0;
  function* endless() {
    for (;;) yield { name: 'p.ndjson', firstLine: read++, document: parseJson(JSON.stringify(patient({ x: 1 }))) };
  }
  expect(await previewTable(parseJson(JSON.stringify(viewOf({ id: 'id', g: 'gender' }))), endless(), r4, 2)).toEqual({
    columns: ['id', 'g'],
    rows: [
      ['a', null],
      ['a', null],
    ],
    isCut: true,
    viewNotices: [],
    inputNotices: [{ severity: 'warning', message: 'Patient has no "x".', name: 'p.ndjson', line: 0 }],
  });
  expect(read).toBe(3);
});

test.each([
  [{ column: [{ name: 'a', path: 'gendr' }] }, /^warning gendr": Patient has no "gendr".* "gender"\?$/],
  [{ column: [{ name: 'a', path: "name.where(usage = 'old').family" }] }, /Patient.name has no "usage"/],
  [{ forEach: 'contact', select: [{ column: [{ name: 'a', path: 'name.famly' }] }] }, /contact.name has no "famly"/],
  [{ column: [{ name: 'a', path: "extension('u').value.ofType(Coding).cod" }] }, /Coding has no "cod"/],
])('a step that names no element is a warning: %j', (select, message) => {
  expect(table({ resource: 'Patient', select: [select] }).notices).toEqual([expect.stringMatching(message)]);
});

test.each([
  'Patient.deceasedBoolean',
  'Resource.id.value',
  'contained.code.text',
  'birthDate.extension.value.code',
  'link.other.resolve().anything',
  'name.select(given.first() & family)[0]',
  'iif(active, name.family.first(), %resource.id) | name.given.join(gender)',
  'managingOrganization.getReferenceKey(Organization)',
])('%s names only elements', (path) => {
  expect(table({ resource: 'Patient', select: [{ column: [{ name: 'a', path }] }] }).notices).toEqual([]);
});
