import { describe, expect, it, onTestFinished } from 'vitest';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import { readVerdict } from '../../server/src/host/packages/tx/operations';
import { TX_LIMITS, TerminologyClient } from '../../server/src/host/packages/tx/terminology-client';
import { Service } from '../../server/src/engine/service';
import { optionsWith, textOf } from '../support/engine';
import { reply, type Handler } from '../support/mock-server';
import { outcomeOf, parametersOf, startMockTx } from '../support/mock-tx';

const [LOINC, SCT] = ['http://loinc.org', 'http://snomed.info/sct'];
const SYSTEMS = {
  [LOINC]: { '2345-7': { displays: ['Glucose in serum', 'Blood sugar'] } },
  [SCT]: {
    '64572001': { displays: ['Disease'] },
    '195967001': { displays: ['Asthma'], parent: '64572001' },
    '80146002': { displays: ['Appendectomy'] },
  },
};
const valueSet = (url: string, include: object) => ({
  resourceType: 'ValueSet',
  url,
  description: 'Prose',
  compose: { include: [include] },
});
const diseases = { system: SCT, filter: [{ property: 'concept', op: 'is-a', value: '64572001' }] };
const boundTo = (name: string) => ({
  resourceType: 'StructureDefinition',
  url: `http://flint.test/bound-${name}`,
  type: 'Observation',
  kind: 'resource',
  derivation: 'constraint',
  baseDefinition: 'http://hl7.org/fhir/StructureDefinition/Observation',
  differential: {
    element: [
      {
        id: 'Observation.code',
        path: 'Observation.code',
        binding: { strength: 'required', valueSet: `http://flint.test/${name}` },
      },
    ],
  },
});
const DEFINITIONS = [
  valueSet('http://flint.test/outer', { valueSet: ['http://flint.test/inner'] }),
  valueSet('http://flint.test/inner', diseases),
  ...['outer', 'remote', 'nowhere'].map(boundTo),
];

async function setUp(settings = {}) {
  const server = await startMockTx(SYSTEMS, [valueSet('http://flint.test/remote', diseases)]);
  const tx = new TerminologyClient({ url: `${server.url}/r4/`, env: {}, ...settings });
  onTestFinished(() => tx.close().then(server.close));
  const service = new Service({ ...optionsWith(DEFINITIONS), terminology: tx });
  const check = async (coding: object, bound?: string) => {
    const document = parseJson(
      textOf({
        resourceType: 'Observation',
        id: 'private-id',
        meta: bound && { profile: [boundTo(bound).url] },
        status: 'final',
        code: { coding: [coding], text: 'private text' },
      }),
    );
    let analysis = service.analyze(document);
    while (await tx.flush()) analysis = service.analyze(document);
    return analysis.problems.filter(({ code }) => /code|binding|display|not-checked/.test(code));
  };
  const codes = async (coding: object, bound?: string) => [
    ...new Set((await check(coding, bound)).map(({ code }) => code)),
  ];
  const ask = (code: string) => tx.settle({ system: LOINC, code, version: undefined });
  return { server, tx, service, check, codes, ask };
}

describe('validation', () => {
  it.each([
    [{ system: LOINC, code: '2345-7', display: 'Blood sugar' }, undefined, []],
    [{ system: LOINC, code: '2345-7', display: '血糖' }, undefined, []],
    [{ system: LOINC, code: '2345-7', display: 'Sodium' }, undefined, ['wrong-display']],
    [{ system: LOINC, code: '2951-2' }, undefined, ['unknown-code']],
    [{ system: 'http://www.nlm.nih.gov/research/umls/rxnorm', code: '1' }, undefined, ['not-checked']],
    [{ system: SCT, code: '195967001' }, 'outer', []],
    [{ system: SCT, code: '80146002' }, 'outer', ['required-binding']],
    [{ system: SCT, code: '195967001' }, 'remote', []],
    [{ system: SCT, code: '80146002' }, 'remote', ['required-binding']],
    [{ system: SCT, code: '80146002' }, 'nowhere', ['not-checked']],
  ])('settles %o under %s', async (coding, bound, expected) => {
    const { codes, tx } = await setUp();
    expect(await codes(coding, bound)).toEqual(expected);
    expect(tx.failure).toBeUndefined();
  });

  it("offers the server's display", async () => {
    const [problem] = await (await setUp()).check({ system: LOINC, code: '2345-7', display: 'Sodium' });
    expect(problem.message).toContain('calls it "Glucose in serum"');
  });

  it('sends codes and definitions alone, and each question once', async () => {
    const { server, check } = await setUp();
    await check({ system: SCT, code: '195967001', display: 'ASTHMA' }, 'outer');
    await check({ system: SCT, code: '195967001' }, 'outer');
    const sent = server.log.map(({ path, body }) =>
      [path, ...JSON.parse(body).parameter.map(({ name }: any) => name)].join(' '),
    );
    expect(sent.sort()).toEqual([
      '/r4/CodeSystem/$validate-code url code',
      '/r4/ValueSet/$validate-code valueSet tx-resource system code',
    ]);
    expect(JSON.stringify(server.log)).not.toMatch(/private|Observation|Prose|ASTHMA/);
  });

  it.each([
    [{ message: "Unknown code system 'http://a.test'" }, undefined],
    [{ message: "A definition for CodeSystem 'http://a.test' could not be found" }, undefined],
    [{ message: 'CodeSystem is unknown and can not be used' }, undefined],
    [{ 'x-unknown-system': 'http://a.test' }, undefined],
    [{ issues: outcomeOf('too-costly') }, undefined],
    [{ message: "The code 'x' was not found in the value set 'http://a.test'" }, false],
    [{ issues: outcomeOf('code-invalid', "Unknown code 'x' in the CodeSystem 'http://a.test'") }, false],
  ])('reads a "false" with %o as %s', (rest, result) => {
    expect(readVerdict(parametersOf({ result: false, ...rest }))?.result).toBe(result);
  });
});

it('expands a value set by a filter, once', async () => {
  const { server, tx, service } = await setUp();
  const outer = service.terminology.valueSet('http://flint.test/outer')!;
  const [found] = await Promise.all([tx.expand(outer, 'a'), tx.expand(outer, 'a')]);
  expect(found).toMatchObject({ concepts: [{ display: 'Disease' }, { code: '195967001' }], isIncomplete: false });
  expect(await tx.expand(outer, 'a ')).toBe(found);
  expect(server.log).toHaveLength(1);
});

describe('a failing server', () => {
  it.each<[RegExp, Handler]>([
    [/HTTP 503/, (_, response) => reply(response, 503)],
    [/refused access/, (_, response) => reply(response, 401, outcomeOf('login'))],
    [/does not answer as/, (_, response) => reply(response, 200, '<html>')],
    [/redirects to/, (_, response) => reply(response, 307, '', { location: '/moved' })],
    [/in time/, () => true],
  ])('is one note, %s, and is left alone', async (reason, intercept) => {
    const { server, tx, ask, codes } = await setUp(String(reason).includes('time') ? { timeoutMs: 50 } : {});
    server.intercept = intercept;
    for (let code = 0; code < 30; code++) ask(String(code));
    expect(await tx.flush()).toBe(false);
    expect(await codes({ system: LOINC, code: '2951-2' })).toEqual(['not-checked']);
    expect(tx.failure).toMatch(reason);
    expect(server.log.length).toBeLessThanOrEqual(TX_LIMITS.atOnce);
  });

  it('is asked again after its pause', async () => {
    const { server, tx, ask } = await setUp({ pauseMs: 0 });
    server.intercept = (_, response) => server.log.length === 1 && reply(response, 502);
    for (const hasNews of [false, true]) {
      expect(ask('2345-7')).toBeUndefined();
      expect(await tx.flush()).toBe(hasNews);
    }
    expect([ask('2345-7'), tx.failure]).toEqual([true, undefined]);
  });
});
