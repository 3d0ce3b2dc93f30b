import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { terminologyFolder, TerminologyStore } from '../../server/src/host/terminology-import/store/store';
import { COUGH, FEVER, FLU, OLD, REFSET, SCT, TW_ICD } from './downloads';
import { codesIn, imported, newFolder, terminologyIn } from './support';

/** Written by the first release that could import. These files stand for users' data: never write them again. */
const FORMAT_1 = join(import.meta.dirname, 'format-1');
const system = 'http://flint.test/codes';

it('opens what format 1 stored', () => {
  const terminology = terminologyIn(FORMAT_1);
  const snomed = terminology.codeSystem(SCT)!;
  expect(snomed.version).toBe(`${SCT}/900000000000207008/version/20240101`);
  expect(snomed.displays(FEVER)).toEqual(['Fever', 'Fever (finding)', 'Pyrexia']);
  expect(snomed.concept(OLD)!.isInactive).toBe(true);
  expect(snomed.has('73211009')).toBe(false);
  expect(snomed.nearest('pyrexia')).toMatchObject([{ code: FEVER }]);
  expect(codesIn(terminology.valueSet(`${SCT}?fhir_vs=isa/${COUGH}`), 'infl')).toEqual([FLU]);
  expect(codesIn(terminology.valueSet(`${SCT}?fhir_vs=refset/${REFSET}`))).toEqual([COUGH]);
  expect(['血壓', 'j452'].map((typed) => codesIn(terminology.codeSystem(TW_ICD), typed))).toEqual([
    ['I10'],
    ['J45.20'],
  ]);
});

it('keeps several versions, uses the highest, and replaces only the same one', async () => {
  const folder = newFolder();
  const add = (version: string, code: string) =>
    imported({ 'a.csv': `code,name\n${code},Tea\n` }, { system, version }, folder);
  await add('10', 'A');
  await add('10', 'B');
  const { terminology } = await add('9', 'C');
  expect(readdirSync(folder)).toHaveLength(2);
  expect(['A', 'B', 'C'].map((code) => terminology.hasCode(system, code))).toEqual([false, true, false]);
  expect(['B', 'C'].map((code) => terminology.hasCode(system, code, '9'))).toEqual([false, true]);
  expect(terminology.hasCode(system, 'C', '8')).toHaveProperty('reason');
  new TerminologyStore(folder).remove(system, '10');
  expect(terminologyIn(folder).hasCode(system, 'C')).toBe(true);
});

it('finds every code of a table that fills many pages', async () => {
  const codes = Array.from({ length: 3000 }, (_, at) => `K${at * 7}`);
  const table = `code,name,odd\n${codes.map((code, at) => `${code},Item n${at}x,${at % 2}`).join('\n')}`;
  const { system: own, filtered } = await imported({ 'a.csv': table }, { system });
  expect(codes.filter((code, at) => own.concept(code)?.display !== `Item n${at}x`)).toEqual([]);
  expect(codesIn(filtered('odd', '=', '1'), 'item n299')).toEqual(
    [299, 2991, 2993, 2995, 2997, 2999].map((at) => codes[at]),
  );
});

it('passes over a damaged file and one of a later format, and says why', () => {
  const folder = newFolder();
  const bytes = readFileSync(join(FORMAT_1, readdirSync(FORMAT_1)[0]!));
  writeFileSync(join(folder, 'cut.terminology'), bytes.subarray(0, -9));
  writeFileSync(join(folder, 'later.terminology'), Buffer.from(bytes).fill(2, 8, 9));
  const { imports, warnings } = new TerminologyStore(folder);
  expect(imports).toEqual([]);
  expect(warnings).toEqual([expect.stringMatching(/cut.*damaged/), expect.stringMatching(/later version of Flint/)]);
});

it("lies with the user's data, unless the variable moves it", () => {
  expect(terminologyFolder('/me', { XDG_CACHE_HOME: '/cache' }, 'linux')).toBe(
    join('/me/.local/share/flint/terminology'),
  );
  expect(terminologyFolder('/me', {}, 'darwin')).toBe(join('/me/Library/Application Support/flint/terminology'));
  expect(terminologyFolder('/me', { FLINT_TERMINOLOGY_DIR: FORMAT_1 })).toBe(FORMAT_1);
});
