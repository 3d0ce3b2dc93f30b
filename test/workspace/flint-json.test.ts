import { describe, expect, it } from 'vitest';
import schema from '../../schemas/flint.schema.json';
import { parseFhirVersion } from '../../server/src/engine/definitions/package';
import { applyEdits } from '../../server/src/engine/syntax/edits';
import { RULE_LEVELS } from '../../server/src/engine/validation/problem';
import { RULES } from '../../server/src/engine/validation/rule-codes';
import { CONFIG_KEYS, parseFlintConfig } from '../../server/src/host/workspace/flint-config';
import { flintJsonEdits } from '../../server/src/host/workspace/flint-json-edits';
import { open } from './support';

it('has a schema in step with the reader and the rules (run scripts/flint-schema.ts if not)', () => {
  expect(Object.keys(schema.properties)).toEqual(['$schema', ...CONFIG_KEYS]);
  expect(schema.definitions.level.enum).toEqual(RULE_LEVELS);
  expect(Object.keys(schema.definitions.rules.properties)).toEqual(Object.keys(RULES));
  expect(schema.properties.fhirVersion.enum.filter((version) => !parseFhirVersion(version))).toEqual([]);
  expect(parseFlintConfig(JSON.stringify(schema.examples[0])).mistakes).toEqual([]);
});

it('marks each problem where it stands', async () => {
  const text =
    '{"packages": ["a.b#1.0.0", "gone.tgz", "hl7.fhir.us.mcode"], "exclude": ["{a,b", "../x"], "tx": "x", "overrides": {"a": {"rule": {}}}}';
  const problems = await open({}).workspace.checkFlintJson('flint.json', text);
  expect(problems.map(({ start, end }) => JSON.parse(text.slice(start, end)))).toEqual([
    'a.b#1.0.0',
    'gone.tgz',
    '{a,b',
    '../x',
    'tx',
    'rule',
  ]);
  expect(problems.flatMap(({ missing }) => missing ?? [])).toEqual([{ id: 'a.b', version: '1.0.0' }]);
  expect(problems[4].message).toMatch(/Only your own settings/);
});

it('sets levels by file, the later pattern first', async () => {
  const overrides = { drafts: { rules: { 'dom-6': 'warning' } }, '**/a.json': { rules: { 'dom-6': 'off' } } };
  const { context } = open({ 'flint.json': { rules: { 'dom-6': 'error' }, overrides } });
  const levels = ['b.json', 'drafts/b.json', 'drafts/a.json'].map(
    async (file) => (await context(file)).settings.rules?.['dom-6'],
  );
  expect(await Promise.all(levels)).toEqual(['error', 'warning', 'off']);
});

describe('an edit', () => {
  it.each([
    ['', '{\n  "rules": {\n    "dom-6": "off"\n  }\n}\n'],
    ['// Ours', '// Ours\n{\n  "rules": {\n    "dom-6": "off"\n  }\n}\n'],
    ['{ "rules": { "dom-6": "error" /* why */ }, }', '{ "rules": { "dom-6": "off" /* why */ }, }'],
    [
      '{\r\n\t"rules": {\r\n\t\t"a-1": "off" // why\r\n\t}\r\n}',
      '{\r\n\t"rules": {\r\n\t\t"a-1": "off", // why\r\n\t\t"dom-6": "off"\r\n\t}\r\n}',
    ],
  ])('turns a rule off in %j', (text, edited) => {
    expect(applyEdits(text, flintJsonEdits.turnRuleOff(text, 'dom-6')!)).toBe(edited);
  });

  it.each(['a/b.json', 'copy (1).json', '!a [x] {1,2}.json', '病人+1.json'])(
    'turns a rule off for %s alone',
    async (file) => {
      const { context } = open({ 'flint.json': applyEdits('{}', flintJsonEdits.turnRuleOff('{}', 'dom-6', file)!) });
      expect([(await context(file)).settings.rules, (await context('copy 1.json')).settings.rules]).toEqual([
        { 'dom-6': 'off' },
        {},
      ]);
    },
  );

  it.each([
    ['{"packages": ["x.y"]}', ['x.y', 'a.b#2.0.0']],
    ['{"packages": "x.y"}', ['x.y', 'a.b#2.0.0']],
    ['{"packages": ["a.b#1.0.0", "x.y"]}', ['a.b#2.0.0', 'x.y']],
    ['{}', ['a.b#2.0.0']],
  ])('adds a package to %s', (text, packages) => {
    expect(JSON.parse(applyEdits(text, flintJsonEdits.addPackage(text, 'a.b#2.0.0')!))).toEqual({ packages });
  });

  it.each(['{"rules": ', '[]', '{"rules": 1}'])('is not made to %s', (text) => {
    expect(flintJsonEdits.turnRuleOff(text, 'dom-6')).toBeUndefined();
  });
});
