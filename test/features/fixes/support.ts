import { expect } from 'vitest';
import { fixAll, fixesFor } from '../../../server/src/engine/features/fixes';
import { applyEdits } from '../../../server/src/engine/syntax/edits';
import { parseJson } from '../../../server/src/engine/syntax/json/parse';
import { textOf } from '../../support/engine';
import { validatorWith } from '../../support/validation';
import { DEFINITIONS } from './samples';

export function fixerWith(definitions: any[] = DEFINITIONS) {
  const { service, analyze, faults, problems } = validatorWith(definitions);
  /** The fixes for the first problem with this code, each with the text and the value that it leaves. */
  const fixes = (resource: unknown, code: string) => {
    const analysis = analyze(resource);
    const problem = analysis.problems.find((one) => one.code === code);
    expect(problem, `no ${code} among ${analysis.problems.map((one) => one.code)}`).toBeDefined();
    return fixesFor(analysis, problem!).map((fix) => {
      const text = applyEdits(analysis.document.text, fix.edits);
      return {
        ...fix,
        isSafe: fix.grade === 'safe',
        isPreferred: fix.grade !== 'possible',
        text,
        value: JSON.parse(text),
      };
    });
  };
  const first = (resource: unknown, code: string) => fixes(resource, code)[0]!;
  const all = (resource: unknown, allowComments = false) => {
    const result = fixAll(textOf(resource), (text) => service.analyze(parseJson(text, { allowComments })));
    expect(applyEdits(textOf(resource), result.edits)).toBe(result.text);
    return result;
  };
  return { service, analyze, faults, problems, fixes, first, all };
}

export const patient = (content: object) => ({ resourceType: 'Patient', ...content });
export const observation = (content: object) => ({
  resourceType: 'Observation',
  status: 'final',
  code: { text: 'x' },
  ...content,
});

/** Each value of plain JSON under its keys, without regard to spelling: letter case, quotes, arrays and empty values. */
export function valuesOf(json: unknown, path = ''): string[] {
  if (json === null || json === '') return [];
  if (typeof json !== 'object') return [`${path} ${String(json).trim().toLowerCase()}`];
  const step = (key: string) => (Array.isArray(json) ? '' : `.${key.toLowerCase()}`);
  return Object.entries(json)
    .flatMap(([key, value]) => valuesOf(value, path + step(key)))
    .sort();
}
