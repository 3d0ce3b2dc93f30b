import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fixAll, fixesFor } from '../../../server/src/engine/features/fixes';
import { applyEdits, composeEdits, trimEdits } from '../../../server/src/engine/syntax/edits';
import { hover } from '../../../server/src/engine/features/hover';
import { parseJson } from '../../../server/src/engine/syntax/json/parse';
import { MOST_PROBLEMS } from '../../../server/src/engine/validation/problem-log';
import { textOf } from '../../support/engine';
import { EXAMPLES, MARITAL, aResident } from './samples';
import { fixerWith, patient } from './support';

const { all, analyze } = fixerWith();

describe('fixAll', () => {
  it('goes on until nothing safe is left, and touches nothing else', () => {
    const { text, edits, applied } = all(
      '{ "resourceType":"Patient",  "birthdate": ["1941/3/25"]\n "active" : "true", "name": {"given": "Mei"},}',
    );
    expect(text).toBe(
      '{ "resourceType":"Patient",  "birthDate": "1941-03-25",\n "active" : true, "name": [{"given": ["Mei"]}]}',
    );
    expect(applied).toContain('Change to "birthDate"');
    expect(edits[0]).toEqual({ start: 35, end: 36, text: 'D' });
    expect(all(text).applied).toEqual([]);
  });

  it.each([
    '"multipleBirthInteger":10³',
    '"name":[{"family":"Wu" use: "official"}]',
    '"name":[{"given":["Mei" Hua, "Lin"]}]',
    '"address":[{"line":[12 Main Street]}]',
    '"deceasedDateTime":"2020-01-02 09:00-10:00"',
    '"uid":"77"',
    '"name":[{"family":Wu;"given":["Mei"]}]',
  ])('leaves the value in %s to the user', (content) => {
    const text = `{"resourceType":"Patient",${content}}`;
    const { text: fixed } = all(text);
    // A missing comma may be added, but nothing is read into the value.
    expect(fixed.replaceAll(',', '')).toBe(text.replaceAll(',', ''));
    expect(analyze(fixed).problems.some(({ severity }) => severity === 'error')).toBe(true);
  });

  it('guesses nothing and drops nothing', () => {
    const resource = aResident({
      active: undefined,
      gender: 'femal',
      birthDate: '03/05/2024',
      photo: [{ title: 'a' }],
      ward: 4,
    });
    expect(all(resource)).toEqual({ text: textOf(resource), edits: [], applied: [], changes: [] });
  });

  it('keeps comments, whether or not they are allowed', () => {
    const text = '{\n  "resourceType": "Patient", // ours\n  "name": [/* ask */],\n  "active": "true"\n}';
    for (const allowComments of [true, false])
      expect(all(text, allowComments).text).toBe(text.replace('"true"', 'true'));
  });

  it('leaves a file alone that was cut off', () => {
    expect(all('{ "resourceType": "Patient", "active": "true", "name": [{').applied).toEqual([]);
  });

  it('leaves a display that says something else', () => {
    const coding = [{ system: MARITAL, code: 'M', display: 'apart' }];
    expect(all(patient({ maritalStatus: { coding } })).applied).toEqual([]);
  });

  it('needs few validations for thousands of faults, also side by side', () => {
    const telecom = Array.from({ length: 2000 }, () => ({ Value: '1', rank: '1' }));
    const given = [...Array.from({ length: 2000 }, () => ''), 'Mei'];
    let rounds = 0;
    const { text } = fixAll(textOf(patient({ name: [{ given }], telecom })), (one) => (rounds++, analyze(one)));
    expect(text).toBe(
      textOf(patient({ name: [{ given: ['Mei'] }], telecom: telecom.map(() => ({ value: '1', rank: 1 })) })),
    );
    expect(rounds).toBeLessThan(16);
  });

  it('needs no more validations for faults that are too many to list', () => {
    const telecom = Array.from({ length: 2 * MOST_PROBLEMS + 1 }, () => ({ rank: '1' }));
    let rounds = 0;
    const { applied } = fixAll(textOf(patient({ telecom })), (one) => (rounds++, analyze(one)));
    expect([applied.length, rounds]).toEqual([telecom.length, 2]);
  });

  it('reaches a fault behind a full list of others that have no fix', () => {
    const telecom = [...Array.from({ length: MOST_PROBLEMS }, () => ({ rank: -1 })), { rank: '1' }];
    expect(all(patient({ telecom })).applied).toEqual(['Remove the quotes']);
  });

  it('composes any two rounds of edits', () => {
    const steps = fc.array(fc.tuple(fc.nat(3), fc.nat(3), fc.string({ maxLength: 3 })), { maxLength: 6 });
    const editsOn = ({ length }: string, moves: [number, number, string][]) => {
      let end = 0;
      return moves.map(([skip, take, text]) => {
        const start = Math.min(end + skip, length);
        return { start, end: (end = Math.min(start + take, length)), text };
      });
    };
    const property = fc.property(fc.string(), steps, steps, (original, a, b) => {
      const first = editsOn(original, a);
      const middle = applyEdits(original, first);
      const second = editsOn(middle, b);
      const both = trimEdits(original, composeEdits(first, middle, second));
      expect(applyEdits(original, both)).toBe(applyEdits(middle, second));
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});

describe('any edit at any place', () => {
  const runs = { seed: Number(process.env.FLINT_SEED ?? 1), numRuns: Number(process.env.FLINT_RUNS ?? 200) };

  function exercise(text: string, offset: number): void {
    const analysis = analyze(text);
    const isSound = analysis.document.faults.length === 0;
    const spans = [hover(analysis, offset) ?? []].flat() as { start: number; end: number }[];
    for (const fix of analysis.problems.flatMap((problem) => fixesFor(analysis, problem))) {
      spans.push(...fix.edits);
      expect(fix.edits.filter(({ snippet }) => snippet).length).toBeLessThan(2);
      const fixed = applyEdits(text, fix.edits);
      if (isSound) expect(parseJson(fixed).faults, fix.title).toEqual([]);
    }
    for (const { start, end } of spans) expect(0 <= start && start <= end && end <= text.length).toBe(true);
    const fixed = all(text).text;
    if (isSound) expect(parseJson(fixed).faults).toEqual([]);
    expect(all(fixed).applied).toEqual([]);
  }

  it('of the text crashes neither hover nor fixes, and ranges stay inside the document', () => {
    const typed = fc.constantFrom(
      '',
      '"',
      '{',
      '}',
      '[',
      ']',
      ',',
      ':',
      '_',
      'x',
      '1',
      'null',
      '//',
      '\n',
      '😀',
      '""',
      '\\',
    );
    const property = fc.property(
      fc.constantFrom(...EXAMPLES),
      fc.nat(5000),
      fc.nat(12),
      typed,
      (example, place, length, text) => {
        const original = textOf(example);
        const start = place % original.length;
        exercise(original.slice(0, start) + text + original.slice(start + length), start);
      },
    );
    fc.assert(property, runs);
  });

  it('of the values leaves JSON after every fix', () => {
    const values = fc.constantFrom<unknown>(
      null,
      '',
      ' ',
      [],
      {},
      [null],
      [[]],
      [{}],
      'x',
      1.5,
      true,
      ['a', 'b'],
      { id: 'a' },
      { value: 'v', id: 'a' },
    );
    const change = fc.tuple(fc.nat(500), values, fc.constantFrom('', '', '_', 'x'));
    const property = fc.property(
      fc.constantFrom(...EXAMPLES),
      fc.array(change, { minLength: 1, maxLength: 4 }),
      fc.nat(2),
      (example, changes, indent) => {
        const copy = structuredClone(example);
        const placesIn = (owner: any): [any, string][] =>
          owner && typeof owner === 'object'
            ? Object.keys(owner).flatMap((key) => [[owner, key], ...placesIn(owner[key])] as [any, string][])
            : [];
        for (const [at, value, prefix] of changes) {
          const places = placesIn(copy);
          const [owner, key] = places[at % places.length]!;
          owner[prefix + key] = structuredClone(value);
        }
        exercise(JSON.stringify(copy, null, indent), changes[0]![0]);
      },
    );
    fc.assert(property, runs);
  });
});
