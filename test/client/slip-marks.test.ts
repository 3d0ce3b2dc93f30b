import { getLanguageService, TextDocument } from 'vscode-json-languageservice';
import { expect, test } from 'vitest';
import { faultsBehind } from '../../client/src/slip-marks';
import { parseJson } from '../../server/src/engine/syntax/json/parse';

const SOUND = JSON.stringify(
  { resourceType: 'Patient', active: true, name: [{ family: 'Lin', given: ['Mei'] }], gender: 'male', id: 'a' },
  null,
  2,
);

async function faultsBehindMarksIn(text: string) {
  const service = getLanguageService({});
  const document = TextDocument.create('file:///a.json', 'json', 1, text);
  const marks = await service.doValidation(document, service.parseJSONDocument(document));
  const offsets = marks.map(({ range }) => ({
    start: document.offsetAt(range.start),
    end: document.offsetAt(range.end),
  }));
  return faultsBehind(offsets, parseJson(text).faults, text);
}

test.each([
  ['a missing comma', '"male",', '"male"'],
  ['a missing colon', '"gender":', '"gender"'],
  ['single quotes', '"male"', "'male'"],
  ['a bad escape', '"male"', '"ma\\le"'],
  ['a trailing comma', '"a"', '"a",'],
  ['a surplus brace', '"a"\n}', '"a"\n}}'],
])("each of VS Code's marks goes with its own slip, for a missing comma and %s", async (_, sound, slip) => {
  expect(await faultsBehindMarksIn(SOUND.replace('true,', 'true').replace(sound, slip))).toEqual([0, 1]);
});
