import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { applyEdits } from '../../server/src/engine/syntax/edits';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import { tidy } from '../../server/src/engine/features/tidy';
import { definitionsWith } from '../support/engine';

const definitions = definitionsWith();
const parse = (text: string) => parseJson(text, { allowComments: true });
const attempt = (text: string): any => tidy({ document: parse(text), definitions });
const tidied = (text: string): string => attempt(text).text;
const patient = (content: object) => JSON.stringify({ resourceType: 'Patient', ...content });

describe('tidy', () => {
  it('orders properties, inside contained resources too, and keeps unknown ones last', () => {
    const contained = [{ name: 'O', active: true, resourceType: 'Organization' }];
    const text = JSON.stringify({
      zz: { b: [null, 1], a: 1 },
      _gender: { id: 'g' },
      birthDate: '2000',
      gender: 'male',
      contained,
      resourceType: 'Patient',
    });
    expect(tidied(text)).toBe(
      patient({
        contained: [{ resourceType: 'Organization', active: true, name: 'O' }],
        gender: 'male',
        _gender: { id: 'g' },
        birthDate: '2000',
        zz: { b: [null, 1], a: 1 },
      }),
    );
  });

  it('removes nulls and empties all the way up, but not false or 0', () => {
    const text = patient({
      active: false,
      name: [{ given: [null, ''], period: {} }],
      gender: null,
      multipleBirthInteger: 0,
    });
    expect(tidied(text)).toBe(patient({ active: false, multipleBirthInteger: 0 }));
  });

  it('keeps parallel arrays aligned', () => {
    const name = (given: unknown, _given?: unknown) => patient({ name: [{ given, _given }] });
    expect(tidied(name([null, '', 'c', 'd'], [null, { id: 'b' }, {}, { id: 'd' }]))).toBe(
      name([null, 'c', 'd'], [{ id: 'b' }, null, { id: 'd' }]),
    );
    expect(tidied(name([null, 'b'], [null, null]))).toBe(name(['b']));
  });

  it('keeps digits, escapes, indentation and line ends, and moves a comment with its property', () => {
    const lines = (...all: string[]) => all.join('\r\n');
    const text = lines(
      '// head',
      '{',
      '\t// weight',
      '\t"valueQuantity": { "unit": "\\u006bg\\/", "value": 1.50 }, // kg',
      '\t"note": [ /* none */ ],',
      '\t"resourceType": "Observation"',
      '}',
      '',
    );
    expect(tidied(text)).toBe(
      lines(
        '// head',
        '{',
        '\t/* none */',
        '\t"resourceType": "Observation",',
        '\t// weight',
        '\t"valueQuantity": { "value": 1.50, "unit": "\\u006bg\\/" } // kg',
        '}',
        '',
      ),
    );
  });

  it.each([
    ['{"resourceType":"Patient" "id":"a"}', /syntax/],
    ['{"resourceType":"Patient","x":{"a":1,"a":2}}', /"a" is written twice/],
    ['{"name":"package"}', /not a FHIR resource/],
  ])('refuses %s', (text, why) => expect(attempt(text).refusal).toMatch(why));

  it('is idempotent, and loses no value, comment or pairing', () => {
    const empty = fc.constantFrom(null, '', {}, [], [null], { id: '' });
    const word = fc.oneof(empty, fc.constantFrom('a', 'b', '/* c */', 0, false));
    const extra = fc.oneof(empty, fc.record({ id: word }));
    const some = (model: any) => fc.record(model, { requiredKeys: [] });
    const name = some({
      _given: fc.array(extra, { maxLength: 4 }),
      odd: word,
      given: fc.array(word, { maxLength: 4 }),
      _family: extra,
      family: word,
    });
    const resource = some({ gender: word, name, other: name, id: word });
    const trivia = fc.infiniteStream(fc.constantFrom('', '', '', ' ', '\n  ', '/*#*/', ' //#\n'));
    /** Each value under its path; an item of `given` counts together with its partner. */
    const data = (value: any, path = ''): string[] => {
      if (value === null || value === undefined || value === '') return [];
      if (typeof value !== 'object') return [`${path}=${value}`];
      if (Array.isArray(value)) return value.flatMap((item) => data(item, path));
      const { given = [], _given = [], ...rest } = value;
      const pairs = [0, 1, 2, 3]
        .map((at) => [...data(given[at], path), ...data(_given[at], '_')].join())
        .filter(Boolean);
      return [
        ...pairs.map((pair, at) => at + pair),
        ...Object.entries(rest).flatMap(([key, child]) => data(child, `${path}.${key}`)),
      ].sort();
    };
    const comments = (text: string) =>
      parse(text)
        .comments.map(({ start, end }) => text.slice(start, end))
        .sort();
    const valueOf = (text: string) =>
      JSON.parse(
        applyEdits(
          text,
          parse(text).comments.map((span) => ({ ...span, text: '' })),
        ),
      );
    fc.assert(
      fc.property(resource, trivia, (content, gaps) => {
        let count = 0;
        const text = JSON.stringify({ ...content, resourceType: 'Patient' }).replace(
          /"[^"]*"|\w+|./g,
          (token) => token + gaps.next().value.replace('#', count++),
        );
        const result = tidied(text);
        expect(parse(result).faults).toEqual([]);
        expect(data(valueOf(result))).toEqual(data(valueOf(text)));
        expect(comments(result)).toEqual(comments(text));
        expect(attempt(result).edits).toEqual([]);
      }),
      { seed: 4, numRuns: 400 },
    );
  });
});
