import { expect, it } from 'vitest';
import { flint } from './run';

const PATIENT = `@prefix fhir: <http://hl7.org/fhir/> .
[] a fhir:Patient ; fhir:nodeRole fhir:treeRoot ;
  fhir:gender [ fhir:v "other" ] .
`;
const view = { resource: 'Patient', select: [{ column: [{ name: 'gender', path: 'gender' }] }] };
const files = {
  'data/p.ttl': PATIENT,
  'data/p.json': '{"resourceType":"Patient","gender":"male"}',
  'data/other.ttl': '@prefix broken',
  'bad.ttl': PATIENT.replace('"other"', '"other'),
  'view.json': JSON.stringify(view),
};

it.each([
  ['validate data/p.ttl', 0, /Checked 1 file/],
  ['validate -', 0, /Checked 1/],
  ['convert data/p.ttl --to json', 0, /"gender": "other"/],
  ['query gender data/p.ttl', 0, /other/],
  ['table view.json data/p.ttl', 0, /gender\s+other\s*$/],
  ['validate bad.ttl', 1, /bad\.ttl:3:24: error: .*closing quote/],
  ['convert bad.ttl --to json', 1, /bad\.ttl:3:24/],
  ['query gender bad.ttl', 1, /bad\.ttl:3/],
  ['table view.json bad.ttl', 1, /bad\.ttl:3/],
  ['validate data', 0, /Checked 1 file/],
  ['table view.json data', 0, /gender\s+male\s*$/],
  ['format data/p.ttl', 2, /reads but does not edit.*\n.*Found no FHIR JSON or XML in data.p\.ttl\.\s*$/],
])('answers %s', async (args, status, output) => {
  const result = await flint(args.split(' '), files, PATIENT);
  expect(result.stdout + result.stderr).toMatch(output);
  expect(result.status).toBe(status);
});
