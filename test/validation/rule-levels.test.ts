import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RULE_LEVELS } from '../../server/src/engine/validation/problem';
import { RULES } from '../../server/src/engine/validation/rule-codes';
import { GUIDE, INSTANCE } from '../robustness/guide';
import { anyNumber, filesUnder, ODD_VALUES, oneOf, pathsIn, runs, withValue } from '../robustness/support';
import { ROOT } from '../support/engine';
import { profile } from '../support/profiles';
import { instanceOf, validatorWith } from '../support/validation';

const [Male, Female] = ['male', 'female'].map((fixedCode) =>
  profile(fixedCode, 'Patient', {
    Patient: { constraint: [{ key: 'p-1', severity: 'warning', human: 'Has a name', expression: 'name.exists()' }] },
    'Patient.gender': { fixedCode },
  }),
);
const Couple = profile('Couple', 'Bundle', {
  'Bundle.entry': { slicing: { discriminator: [{ type: 'profile', path: 'resource' }], rules: 'closed' } },
  'Bundle.entry:he': { min: 1, max: '1' },
  'Bundle.entry:he.resource': { type: [{ code: 'Patient', profile: [Male.url] }] },
  'Bundle.entry:she': { min: 1, max: '1' },
  'Bundle.entry:she.resource': { type: [{ code: 'Patient', profile: [Female.url] }] },
});
const entryOf = (gender, at) => ({
  fullUrl: `urn:uuid:00000000-0000-4000-8000-00000000000${at}`,
  resource: { resourceType: 'Patient', gender },
});
const COUPLE = instanceOf(Couple, { type: 'collection', entry: ['male', 'female'].map(entryOf) });
const TWINS = { resourceType: 'Bundle', type: 'collection', entry: [entryOf('male', 0), entryOf('male', 0)] };
const { analyze, problems } = validatorWith([...GUIDE, Male, Female, Couple]);

test.each([{ 'fixed-value': 'warning' }, { 'fixed-value': 'off' }, { 'p-1': 'error' }, { 'best-practice': 'error' }])(
  'items stay in their slices under %j',
  (rules: any) => {
    const { root, problems } = analyze(COUPLE, { rules });
    expect(root!.all('entry').map(({ shape }) => shape.slices[0]?.sliceName)).toEqual(['he', 'she']);
    expect(problems.filter(({ code }) => code.includes('slice'))).toEqual([]);
  },
);

test.each(['bundle-full-url', 'bdl-7'])('a lowered %s does not come back under another code', (key) => {
  expect(problems(TWINS, { rules: { [key]: 'warning' } })).toMatchObject([
    { code: 'bundle-full-url', severity: 'warning' },
  ]);
  expect(problems(TWINS, { rules: { [key]: 'off' } })).toEqual([]);
});

test('lowering a level never adds a problem', () => {
  const samples = [
    COUPLE,
    TWINS,
    typeof INSTANCE === 'string' ? JSON.parse(INSTANCE) : INSTANCE,
    { resourceType: 'Patient', extension: [{ url: 'http://example.org/a', valueString: 'a' }] },
    ...filesUnder(join(ROOT, 'examples')).map(({ text }) => JSON.parse(text)),
  ];
  const values = [undefined, undefined, 'wrong', 'final', '#none', 'http://example.org/a', ...ODD_VALUES.slice(0, 12)];
  const edits = fc.array(fc.tuple(anyNumber, oneOf(values)), { maxLength: 4 });
  const settings = fc.array(fc.tuple(oneOf(Object.keys(RULES)), oneOf(RULE_LEVELS)), { maxLength: 6 });
  const ALL_ON = { 'example-url': 'error', 'best-practice': 'error', 'extensible-binding': 'error' };
  const identify = ({ code, start, message }) => `${code} ${start} ${message}`;

  const property = fc.property(oneOf(samples), edits, settings, fc.boolean(), (sample, changes, levels, isAllOn) => {
    let resource = sample;
    for (const [at, value] of changes) {
      const paths = pathsIn(resource);
      if (paths.length > 0) resource = withValue(resource, paths[at % paths.length], value);
    }
    const rules: any = { ...(isAllOn && ALL_ON), ...Object.fromEntries(levels) };
    const before = analyze(resource, { rules }).problems;
    const severities = new Map(before.map((problem) => [identify(problem), RULE_LEVELS.indexOf(problem.severity)]));
    for (const key of new Set(before.map(({ code, detail }) => detail.invariant?.key ?? code))) {
      const own = before.filter(({ code, detail }) => key === code || key === detail.invariant?.key);
      const lowest = Math.max(...own.map(({ severity }) => RULE_LEVELS.indexOf(severity)));
      for (const level of RULE_LEVELS.slice(lowest + 1)) {
        const added = analyze(resource, { rules: { ...rules, [key]: level } }).problems.filter(
          (problem) => RULE_LEVELS.indexOf(problem.severity) < (severities.get(identify(problem)) ?? Infinity),
        );
        expect(added.map(identify), `${key}=${level}`).toEqual([]);
      }
    }
  });
  fc.assert(property, runs(150));
});
