import { expect, test } from 'vitest';
import { eachNode } from '../../server/src/engine/model/fhir-node';
import { fhirPathAt, query } from '../../server/src/engine';
import { validatorWith } from '../support/validation';

const { analyze } = validatorWith();
const CORE = 'http://hl7.org/fhir/StructureDefinition/';
const note = { extension: [{ url: 'http://example.org/note', valueCode: 'x' }] };
const analysis = analyze({
  resourceType: 'Observation',
  meta: { profile: [`${CORE}vitalsigns`] },
  text: { status: 'generated', div: '<div xmlns="http://www.w3.org/1999/xhtml">x</div>' },
  contained: [{ resourceType: 'Patient', id: 'p', name: [{ given: [null, 'A', null], _given: [null, null, note] }] }],
  status: 'final',
  _status: note,
  code: { text: 'Pulse' },
  subject: { reference: '#p' },
  performer: [{ reference: 'Practitioner/1' }],
  valueQuantity: { value: 72 },
});
const { text } = analysis.document;
const answer = (expression: string, subject = analysis): any => query(subject, expression);
const texts = (expression: string, subject = analysis) =>
  answer(expression, subject).results.map((result: any) => result.text);

test('a part has its place, and a computed value has none', () => {
  const start = text.indexOf('72');
  expect(answer('value.value | 1.50').results).toEqual([
    { type: 'decimal', text: '72', path: 'Observation.valueQuantity.value', span: { start, end: start + 2 } },
    { type: 'Decimal', text: '1.50' },
  ]);
});

test('resolve() and memberOf() answer, or say why not', () => {
  expect(texts('subject.resolve().id')).toEqual(['p']);
  expect(texts("status.memberOf(%`vs-observation-status`) | 'x'.memberOf(%`vs-observation-status`)")).toEqual([
    'true',
    'false',
  ]);
  expect(answer('performer.resolve()').notes).toEqual([expect.stringContaining('Practitioner/1')]);
});

test('conformsTo() checks even a declared profile, and the base rules', () => {
  expect(texts(`conformsTo('${CORE}vitalsigns')`)).toEqual(['false']);
  const conforms = (gender: string) =>
    texts(`conformsTo('${CORE}Patient')`, analyze({ resourceType: 'Patient', gender }));
  expect([conforms('male'), conforms('mail')]).toEqual([['true'], ['false']]);
});

test('a fault has its offset, even where no data reaches it', () => {
  expect(answer('code.').error.offset).toBe(5);
  expect(answer('note.where(%x)').error).toEqual({ message: 'The variable %x is not defined.', offset: 11 });
});

test('results are capped, and a runaway is stopped', () => {
  const many = answer('descendants().select(%resource.descendants())');
  expect([many.results.length, many.total > 200]).toEqual([200, true]);
  expect(answer('descendants().combine(descendants()).aggregate($total.combine($total), 1)').error.message).toContain(
    'stopped',
  );
  const endless = Array.from({ length: 9 }).reduce(
    (inner) => `$this.combine(%resource.descendants()).all(${inner})`,
    'true',
  );
  const stopped: any = query(analysis, endless as string, { results: 1, characters: 1, seconds: 0.01 });
  expect(stopped.error.message).toContain('stopped after');
});

test('the FHIRPath of each node selects that node alone', () => {
  eachNode(analysis.root!, (node) => {
    const { start } = (node.json ?? node.underscore)!;
    expect(answer(fhirPathAt(analysis, start)!).results.map(({ path }: any) => path)).toEqual([node.path]);
  });
  const at = (needle: string) => fhirPathAt(analysis, text.indexOf(needle) + 1);
  expect(['72', '"div"', '"performer"', '"A"'].map(at)).toEqual([
    'Observation.value.ofType(Quantity).value',
    'Observation.text.`div`',
    'Observation.performer',
    'Observation.contained[0].ofType(Patient).name[0].given[0]',
  ]);
});
