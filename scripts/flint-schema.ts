// Brings the rule codes in flint.json's schema up to date: npx tsx scripts/flint-schema.ts
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import schema from '../schemas/flint.schema.json';
import { RULES } from '../server/src/engine/validation/rule-codes';

async function main(): Promise<void> {
  const file = join(__dirname, '..', 'schemas', 'flint.schema.json');
  const properties = Object.fromEntries(
    Object.entries(RULES).map(([code, { summary, level }]) => [
      code,
      { description: `${summary} Default: ${level}.`, $ref: '#/definitions/level' },
    ]),
  );
  const definitions = { ...schema.definitions, rules: { ...schema.definitions.rules, properties } };
  const text = JSON.stringify({ ...schema, definitions });
  writeFileSync(file, await format(text, { ...(await resolveConfig(file)), filepath: file }));
}

void main();
