import { describe, expect, it } from 'vitest';
import { CLINIC } from '../support/clinic';
import { FORMATS, useClinic, type Format } from '../support/clinic-client';

const { open, ask, fixes, fix, accept, rows, errorCodes, resource } = useClinic();

const urn = (digit: number) => `urn:uuid:0000000${digit}-0000-4000-8000-000000000000`;
const organization = (id?: string) => ({ resourceType: 'Organization', id, name: 'A' });
const requestsIn = ({ entry }: any) => entry.map(({ request }: any) => request && `${request.method} ${request.url}`);

function bundle(format: Format, type: string, request?: { method: string; url: string }) {
  const entry = ['ward', 'Hospital'].map((id, at) => ({
    fullUrl: urn(at),
    resource: organization(id),
    request: at ? undefined : request,
  }));
  if (format !== 'fsh') return open(format, { resourceType: 'Bundle', type, entry });
  const own = request
    ? `* entry[=].request.method = #${request.method}\n* entry[=].request.url = "${request.url}"\n`
    : '';
  const rules = (name: string, at: number) => `* entry[+].fullUrl = "${urn(at)}"\n* entry[=].resource = ${name}\n`;
  return open(
    format,
    `Instance: Own\nInstanceOf: Bundle\n* type = #${type}\n${rules('Ward', 0)}${own}${rules('Hospital', 1)}`,
  );
}

describe.each(FORMATS)('a transaction in %s', (format) => {
  it('gets one request or all, and neither method is preferred', async () => {
    await bundle(format, 'transaction');
    expect((await fixes()).filter(({ isPreferred }: any) => isPreferred)).toEqual([]);
    await fix('POST Organization');
    expect(requestsIn(await resource())).toEqual(['POST Organization', undefined]);
    await bundle(format, 'batch');
    await fix('PUT request to all 2 entries');
    expect(requestsIn(await resource())).toEqual(['PUT Organization/ward', 'PUT Organization/Hospital']);
    expect(await errorCodes()).toEqual([]);
  });

  it('completes the URL that suits the method', async () => {
    const file = await bundle(format, 'transaction', { method: 'PUT', url: 'x' });
    file.replace('"x"', '""');
    expect(await rows('"|"')).toEqual(['Organization/ward PUT']);
    expect(await ask('flint/hasChoices', { position: file.position('"|"') })).toBe(true);
    file.replace('PUT', 'POST');
    await accept('"|"', 'Organization');
    expect(requestsIn(await resource())[0]).toBe('POST Organization');
  });

  it('is the only kind whose entries are given a request', async () => {
    await bundle(format, 'collection', { method: 'POST', url: 'Organization' });
    expect(await errorCodes()).toContain('invariant');
    expect((await fixes()).filter(({ title }: any) => /Add .*request/.test(title))).toEqual([]);
  });
});

it.each([
  ['json', '"fullUrl"', '"req", "fullUrl"', '"req|"'],
  ['xml', '</resource>', '</resource><req', '<req|'],
] as const)('completes a whole request in %s', async (format, old, typed, place) => {
  (await bundle(format, 'transaction')).replace(old, typed);
  await accept(place, 'request: PUT Organization/ward');
  expect(requestsIn(await resource())).toEqual(['PUT Organization/ward', undefined]);
});

it.each([
  ['transaction', true],
  ['collection', false],
])('scaffolds an entry of a %s', async (type, hasRequest) => {
  await open('json', `{"resourceType": "Bundle", "type": "${type}", "ent"}`);
  await accept('"ent|"', 'entry');
  expect('request' in (await resource()).entry[0]).toBe(hasRequest);
});

it('gives a POST to an entry without an id', async () => {
  const entry = [organization('a'), organization()].map((held, at) => ({ fullUrl: urn(at), resource: held }));
  await open('json', { resourceType: 'Bundle', type: 'transaction', entry });
  await fix('or a POST where there is no id');
  expect(requestsIn(await resource())).toEqual(['PUT Organization/a', 'POST Organization']);
});

describe('a resource is bundled with those that it refers to', () => {
  const idsIn = ({ entry }: any) => entry.map((one: any) => one.resource.id);
  const observation = JSON.parse(CLINIC['input/examples/weight.json']);

  it.each(['json', 'xml'] as const)('in %s, at any depth and from any format', async (format) => {
    await open(format, { ...observation, id: 'own' });
    const { text, warning } = await ask('flint/bundle', { method: 'POST' });
    expect(warning).toBe('The project lacks Practitioner/gone, so the Bundle does too.');
    await open(format, text);
    expect(await errorCodes()).toEqual([]);
    const made = await resource();
    const [own, patient, ward] = made.entry;
    expect(idsIn(made)).toEqual(['own', 'an', 'ward', 'Hospital']);
    expect(requestsIn(made)[1]).toBe('POST Patient');
    expect(own.resource).toEqual({ ...observation, id: 'own', subject: { reference: patient.fullUrl } });
    expect(patient.resource.link[0].other.reference).toBe(patient.fullUrl);
    expect(patient.resource.managingOrganization.reference).toBe(ward.fullUrl);
    expect(patient.resource.text.div).toContain('An &amp; <b>co</b>');
  });

  it('in FSH, by the names of the Instances', async () => {
    const text =
      'Instance: Other\nInstanceOf: Basic\n\nInstance: Own\nInstanceOf: Patient\n* managingOrganization = Reference(Ward)\n';
    const file = await open('fsh', text);
    const answer = await ask('flint/bundle', { method: 'PUT', position: file.position('Ward') });
    expect(answer.text).toContain('* entry[1].resource = Ward\n');
    await open('fsh', `${answer.text}\n${text.slice(text.indexOf('Instance: Own'))}`);
    expect(await errorCodes()).toEqual([]);
    expect(requestsIn(await resource())).toEqual([
      'PUT Patient/Own',
      'PUT Organization/ward',
      'PUT Organization/Hospital',
    ]);
  });

  it.each<[Format, string | object, string]>([
    ['json', { resourceType: 'Patient', nmae: 'An' }, '"nmae" is not an element here'],
    ['json', { resourceType: 'Bundle', type: 'collection' }, 'a Bundle already'],
    ['fsh', 'Instance: Own\nInstanceOf: Patient\n* nmae = "An"\n', 'Mend Own first'],
    ['fsh', 'Profile: Own\nParent: Patient\n', 'in an Instance'],
  ])('unless something would be lost (%#)', async (format, content, refusal) => {
    await open(format, content);
    expect((await ask('flint/bundle')).refusal).toContain(refusal);
  });
});
