import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseFlintConfig } from '../../server/src/host/workspace/flint-config';

it.each([
  ['{"package": []}', '"package"', /Did you mean "packages"/],
  ['{"fhirVersion": 4}', '4', /must be "4.0.1", "4.3.0" or "5.0.0"/],
  ['{"packages": ["a.b", null]}', 'null', /list of strings/],
  ['{"profiles": ["x"]}', '["x"]', /must be an object/],
  ['{"rules": {"dom-6": "warn"}}', '"warn"', /must be "error", "warning"/],
  ['{"exclude": ["a" "b"]}', '"b"', /not valid JSON/],
  ['[]', '[]', /must be an object/],
])('marks the mistake in %s', (text, marked, message) => {
  const { mistakes } = parseFlintConfig(text);
  expect(mistakes.map(({ start, end }) => text.slice(start, end))).toEqual([marked]);
  expect(mistakes[0].message).toMatch(message);
});

it.each(['', '{}', '// Nothing yet\n{"$schema": "x", "exclude": "output",}'])('accepts %j', (text) => {
  expect(parseFlintConfig(text).mistakes).toEqual([]);
});

it('keeps its marks inside any edit of a file', () => {
  const sound = '{"fhirVersion":"R4","packages":["a.b"],"profiles":{"*":["x"]},"rules":{"a":"off"},"exclude":["o"]}';
  const place = fc.nat(sound.length);
  fc.assert(
    fc.property(place, place, fc.string(), (start, end, typed) => {
      const text = sound.slice(0, start) + typed + sound.slice(end);
      return parseFlintConfig(text).mistakes.every((mistake) => mistake.start >= 0 && mistake.end <= text.length);
    }),
    { seed: 1, numRuns: 300 },
  );
});
