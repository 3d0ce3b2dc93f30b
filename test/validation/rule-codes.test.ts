import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { RULES } from '../../server/src/engine/validation/rule-codes';
import { ROOT } from '../support/engine';

const sections = new Map(
  [...readFileSync(join(ROOT, 'docs/rules.md'), 'utf8').matchAll(/^### (.+)\n\n([^#]+)/gm)].map(([, code, text]) => [
    code,
    text,
  ]),
);

test('docs/rules.md has a section for every rule code, and for no other', () => {
  expect([...sections.keys()].sort()).toEqual(Object.keys(RULES).sort());
});

test.each(Object.entries(RULES).filter(([, { level }]) => level !== 'error'))(
  '%s says its level',
  (code, { level }) => {
    expect(sections.get(code)!.toLowerCase()).toContain(level === 'off' ? 'off by default' : level);
  },
);
