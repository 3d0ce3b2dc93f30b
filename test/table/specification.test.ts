import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import { lacksViewSuite, VIEWS_FOLDER } from '../support/published-data';
import { table } from './support';

const sorted = (rows: object[]) => rows.map((row) => JSON.stringify(Object.entries(row).sort())).sort();

test.skipIf(lacksViewSuite())('views agree with the test suite of SQL on FHIR', () => {
  const files = readdirSync(VIEWS_FOLDER).filter((name) => name.endsWith('.json'));
  expect(files).not.toEqual([]);
  for (const file of files) {
    const text = readFileSync(join(VIEWS_FOLDER, file), 'utf8');
    const { tests } = JSON.parse(text);
    // As written: JSON.parse would turn 1.0 into 1, which has other boundaries.
    const resources = parseJson(text)
      .root!.get('resources')!
      .children.map(({ start, end }) => text.slice(start, end));
    for (const { title, view, expect: wanted, expectError, expectColumns } of tests) {
      const { rows = [], errors } = table(view, resources);
      const name = `${file}: ${title} ${errors}`;
      expect.soft(errors.length > 0, name).toBe(expectError === true);
      if (wanted) expect.soft(sorted(rows), name).toEqual(sorted(wanted));
      if (expectColumns) expect.soft(Object.keys(rows[0]), name).toEqual(expectColumns);
    }
  }
});
