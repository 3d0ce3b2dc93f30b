import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Corpus } from '../corpus';
import { ms, race, runNode, times, type Row } from '../measure';
import { codeAt, displayAt, SAMPLE, writeRelease } from '../snomed-release';
import { Typist } from '../typist';

const CONCEPTS = 400_000;
/** As many as one list shows, so that both answers are of one size. */
const SMALL = 100;
const SNOMED_CT = 'http://snomed.info/sct';
const BASE = 'http://bench.test';
const ROUNDS = 101;

/** With SNOMED CT imported, against the same work without it. */
export async function measureImports({ scratch, env }: Corpus): Promise<Row[]> {
  const [release, project] = [join(scratch, 'release'), join(scratch, 'imports')];
  const imported = { ...env, FLINT_TERMINOLOGY_DIR: join(scratch, 'terminology') };
  const bare = { ...env, FLINT_TERMINOLOGY_DIR: join(scratch, 'no-terminology') };
  writeRelease(release, CONCEPTS);
  runNode(['dist/cli.js', 'import', release], imported);

  const write = (name: string, resource: object): string => {
    writeFileSync(join(project, name), JSON.stringify(resource));
    return join(project, name);
  };
  mkdirSync(project);
  write('flint.json', {});
  const concept = Array.from({ length: SMALL }, (_, at) => ({ code: `c${at}`, display: displayAt(at) }));
  const includes = {
    large: { system: SNOMED_CT, filter: [{ property: 'concept', op: 'is-a', value: codeAt(1) }] },
    small: { system: `${BASE}/codes`, concept },
  };
  for (const [name, include] of Object.entries(includes)) {
    const valueSet = `${BASE}/ValueSet/${name}`;
    write(`${name}-codes.json`, { resourceType: 'ValueSet', url: valueSet, compose: { include: [include] } });
    write(`${name}.json`, profileBoundTo(name, valueSet));
  }

  const coding = { system: SNOMED_CT, code: codeAt(SAMPLE), display: displayAt(SAMPLE) };
  const file = write('condition.json', conditionOf('large', coding));
  const validate = (own: NodeJS.ProcessEnv) => () => runNode(['dist/cli.js', 'validate', file], own);
  const checked = await race({ imported: validate(imported), bare: validate(bare) }, 15);

  const [large, small] = [await completer('large', project, imported), await completer('small', project, bare)];
  try {
    const completed = await race({ large: large.complete, small: small.complete }, ROUNDS, 30);
    const row = (work: string, measured: string, ratio: number, most: number): Row => ({
      work: `${work}, ${CONCEPTS.toLocaleString('en')} concepts imported`,
      measured,
      figure: `${times(ratio)} the time`,
      target: `at most ${most}×`,
      holds: ratio <= most,
    });
    return [
      row(
        'One file, whole process',
        `${ms(checked.imported)}, and ${ms(checked.bare)} without`,
        checked.imported / checked.bare,
        1.5,
      ),
      row(
        'Edit to completion of a code',
        `${ms(completed.large)}, and ${ms(completed.small)} for ${SMALL} codes`,
        completed.large / completed.small,
        2,
      ),
    ];
  } finally {
    large.typist.stop();
    small.typist.stop();
  }
}

/** Each edit types over the one letter of the code, so each request searches for another letter. */
async function completer(
  profile: string,
  project: string,
  env: NodeJS.ProcessEnv,
): Promise<{ typist: Typist; complete: () => Promise<void> }> {
  const typist = await new Typist(['dist/cli.js', 'lsp', '--stdio'], env).start();
  const text = JSON.stringify(conditionOf(profile, { code: 'a' }), undefined, 2);
  const at = text.indexOf('"a"') + 1;
  await typist.open(join(project, `typed-${profile}.json`), text);
  const complete = async (): Promise<void> => {
    const answer = (await typist.editThenAsk(at, 'completion', at + 1)) as { items?: unknown[] } | null;
    if (!answer?.items?.length) throw new Error('The server gave no completions.');
  };
  return { typist, complete };
}

function conditionOf(profile: string, coding: object): object {
  return {
    resourceType: 'Condition',
    meta: { profile: [`${BASE}/StructureDefinition/${profile}`] },
    code: { coding: [coding] },
    subject: { reference: 'Patient/1' },
  };
}

function profileBoundTo(name: string, valueSet: string): object {
  return {
    resourceType: 'StructureDefinition',
    url: `${BASE}/StructureDefinition/${name}`,
    name,
    type: 'Condition',
    kind: 'resource',
    derivation: 'constraint',
    baseDefinition: 'http://hl7.org/fhir/StructureDefinition/Condition',
    differential: {
      element: [{ id: 'Condition.code', path: 'Condition.code', binding: { strength: 'required', valueSet } }],
    },
  };
}
