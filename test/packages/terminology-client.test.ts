import { appendFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import { nameValueSet } from '../../server/src/host/packages/tx/named-value-set';
import { offlineAnswers } from '../../server/src/host/packages/tx/server-answers';
import { readVerdict } from '../../server/src/host/packages/tx/operations';
import { TX_LIMITS, TerminologyClient } from '../../server/src/host/packages/tx/terminology-client';
import { Service } from '../../server/src/engine/service';
import { optionsWith, textOf } from '../support/engine';
import { reply, type Handler } from '../support/mock-server';
import { likeSnowstorm, outcomeOf, parametersOf, startMockTx } from '../support/mock-tx';
import { folderWith } from './support';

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
  url: `http://flint.test/bound-${name.replace('|', '-')}`,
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
  { ...valueSet('http://flint.test/other', { system: 'http://flint.test/absent' }) },
  {
    ...valueSet('http://flint.test/mixed', {}),
    compose: { include: [{ system: 'http://flint.test/absent' }, { valueSet: ['http://flint.test/other'] }, diseases] },
  },
  ...['outer', 'remote', 'nowhere', 'mixed', 'remote|2'].map(boundTo),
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
    return analysis.problems.filter(({ code }) => /code|binding|display|not-checked|server/.test(code));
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
      '/r4/ValueSet/$validate-code valueSet system code',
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

  it('is tried with nothing of the user until it is back', async () => {
    const { server, tx, ask } = await setUp({ pauseMs: 5 });
    server.intercept = (_, response) => server.log.length <= 2 && reply(response, 503);
    ask('2345-7');
    await tx.flush();
    expect(tx.failure).toBeDefined();
    await tx.recovery();
    expect(tx.failure).toBeUndefined();
    expect(server.log.map(({ body }) => body.includes('2345-7'))).toEqual([true, false, false]);
  });

  it('is asked twice about a code that breaks it, and then no more', async () => {
    const { server, tx, ask, check } = await setUp({ pauseMs: 0 });
    server.intercept = ({ body }, response) =>
      body.includes('2345-7') && reply(response, 500, outcomeOf('processing', 'Boom'));
    ask('2345-7');
    await tx.flush();
    expect(tx.failure).toMatch(/HTTP 500, saying "Boom"/);
    expect((await check({ system: LOINC, code: '2345-7' }))[0].message).toContain('cannot tell: "Boom"');
    expect(tx.failure).toBeUndefined();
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

describe('a refusal', () => {
  it.each<[string, Handler]>([
    ['an outcome', (_, response) => reply(response, 422, outcomeOf('too-costly', 'No licence here'))],
    [
      'an issue',
      (_, response) =>
        reply(response, 200, parametersOf({ result: false, issues: outcomeOf('not-found', 'No licence here') })),
    ],
    [
      'a message',
      (_, response) =>
        reply(response, 200, parametersOf({ result: false, 'x-unknown-system': LOINC, message: 'No licence here' })),
    ],
  ])('in %s is shown with its reason, and no server is advised', async (_, intercept) => {
    const { server, check } = await setUp();
    server.intercept = intercept;
    const [{ message }] = await check({ system: LOINC, code: '99999-5' });
    expect(message).toContain(`${server.url}/r4 cannot tell: "No licence here".`);
    expect(message).not.toContain('would settle');
  });
});

describe('a server like Snowstorm', () => {
  it.each(['mixed', 'remote|2'])('settles the value set %s', async (bound) => {
    const { server, codes } = await setUp();
    server.intercept = likeSnowstorm(SYSTEMS);
    expect(await codes({ system: SCT, code: '195967001' }, bound)).toEqual([]);
    expect(await codes({ system: SCT, code: '80146002' }, bound)).toEqual(['required-binding']);
    expect(server.log.filter(({ body }) => body.includes('valueSetVersion')).length).toBe(bound === 'mixed' ? 0 : 1);
  });

  it('searches the systems that it has, and says so where it has none', async () => {
    const { server, tx, service } = await setUp();
    server.intercept = likeSnowstorm(SYSTEMS);
    const search = (name: string) => tx.expand(service.terminology.valueSet(`http://flint.test/${name}`)!, 'asth');
    expect(await search('mixed')).toMatchObject({ concepts: [{ code: '195967001' }] });
    expect((await search('other')).whyNot).toContain('http://flint.test/absent');
  });

  it('gets the exclusions of an import, and an import of itself', () => {
    const exclude = [{ system: SCT, concept: [{ code: '1' }] }];
    const imported = {
      ...valueSet('b', {}),
      compose: { include: [diseases, { valueSet: ['a'] }], exclude: [...exclude, { system: LOINC }] },
    };
    const { parameters } = nameValueSet(valueSet('a', { valueSet: ['b'] }), [imported], SCT);
    expect(JSON.parse(JSON.stringify(parameters)).map(({ resource }: any) => resource.compose)).toEqual([
      { include: [{ valueSet: ['b'] }] },
      { include: [diseases, { valueSet: ['a'] }], exclude },
    ]);
  });
});

describe('what comes with "true"', () => {
  const warning = (text: string, severity = 'warning') => ({
    issues: { resourceType: 'OperationOutcome', issue: [{ severity, code: 'business-rule', details: { text } }] },
  });
  it.each([
    [{ inactive: true }, ['inactive-code']],
    [{ inactive: true, ...warning("The concept '1' has a status of inactive") }, ['inactive-code']],
    [{ message: 'The code is valid but inactive' }, ['inactive-code']],
    [warning('Its use is discouraged'), ['server-warning']],
    [{ message: 'Its use is discouraged' }, ['server-warning']],
    [{ message: 'A draft', ...warning('A draft', 'information') }, []],
    [{ message: 'Code was validated against in-memory expansion of ValueSet: a' }, []],
  ])('%j gives %j once, from the system or the value set', async (rest, expected) => {
    for (const operation of ['/CodeSystem/', '/ValueSet/', '/']) {
      const { server, check } = await setUp();
      server.intercept = ({ path }, response) =>
        path.includes(operation) && reply(response, 200, parametersOf({ result: true, ...rest }));
      expect((await check({ system: SCT, code: '195967001' }, 'outer')).map(({ code }) => code)).toEqual(expected);
    }
  });
});

describe('kept answers', () => {
  const question = { system: LOINC, code: '2345-7', version: undefined };

  it('are written only on request, for the user alone, and survive a damaged line', async () => {
    const answersFolder = folderWith();
    await (await setUp({ answersFolder })).check(question);
    expect(readdirSync(answersFolder)).toEqual([]);
    const { check } = await setUp({ answersFolder, keepsAnswers: true });
    await check(question);
    const file = join(answersFolder, readdirSync(answersFolder)[0]);
    if (process.platform !== 'win32') expect(statSync(file).mode & 0o077).toBe(0);
    appendFileSync(file, '\n{"question":"cut sh');
    await check({ system: LOINC, code: '2951-2' });
    const { settle } = offlineAnswers(answersFolder)!;
    expect(['2345-7', '2951-2', '718-7'].map((code) => settle({ ...question, code }))).toEqual([
      true,
      false,
      undefined,
    ]);
  });

  it('spare their own server the question for a month, and serve on where it is down', async () => {
    const answersFolder = folderWith();
    const { server, check } = await setUp({ answersFolder, keepsAnswers: true });
    await check(question);
    expect((await setUp({ answersFolder })).ask('2345-7')).toBeUndefined();
    server.intercept = (_, response) => reply(response, 503);
    onTestFinished(() => void vi.useRealTimers());
    for (const [days, requests] of [
      [29, 1],
      [2, 2],
    ]) {
      vi.setSystemTime(Date.now() + days * 86_400_000);
      const { tx, ask } = await setUp({ answersFolder, url: `${server.url}/r4` });
      expect(ask('2345-7')).toBe(true);
      await tx.flush();
      expect([server.log.length, ask('2345-7')]).toEqual([requests, true]);
    }
  });

  it('open in format 1, and a later format is left alone', () => {
    const lines = ['4GXKPyIs4m1FJcnDC7Ruaka6R2plJmKUxOiAT-mV-hM', '446gpDwSeMwmpOQ7bvQsY9ZWiBbnB9QMtkjnHKImIog'].map(
      (key) => `\n{"question":"${key}","result":false,"at":1}`,
    );
    const { settle } = offlineAnswers(folderWith({ 'a.v1.ndjson': lines.join('') }))!;
    const inSet = { system: SCT, code: '80146002', version: undefined, valueSet: valueSet('a', diseases) };
    expect([settle(question), settle(inSet)]).toEqual([false, false]);
    expect(offlineAnswers(folderWith({ 'a.v2.ndjson': lines.join('') }))).toBeUndefined();
  });

  it('that cannot be written are one warning, and the check goes on', async () => {
    const { tx, codes } = await setUp({ answersFolder: join(folderWith({ file: '' }), 'file'), keepsAnswers: true });
    expect(await codes({ system: LOINC, code: '2951-2' })).toEqual(['unknown-code']);
    expect(tx.failure).toMatch(/cannot be kept/);
  });
});
