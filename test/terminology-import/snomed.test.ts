import { describe, expect, it } from 'vitest';
import { Service } from '../../server/src/engine/service';
import { parseDocument, query } from '../../server/src/engine';
import { TerminologyStore } from '../../server/src/host/terminology-import/store/store';
import { optionsWith } from '../support/engine';
import { COUGH, EDITION, FEVER, FINDING, FLU, isA, OLD, REFSET, rf2, ROOT, SCT, term, zipOf } from './downloads';
import { codesIn, imported } from './support';

const NATIONAL = '61000999102';
const EXTENSION = rf2(
  {
    concepts: [[NATIONAL, 2024, 1, 0]],
    descriptions: [
      term('1', FEVER, 'Feber', { language: 'sv' }),
      term('2', NATIONAL, 'Fjällfeber', { language: 'sv' }),
    ],
    relationships: [isA('8', NATIONAL, FEVER)],
    members: [['f', 2024, 1, '71000999107', FLU]],
  },
  { module: '51000999104', tag: 'XX1000999_20240601' },
);

describe('SNOMED CT', async () => {
  const { system, terminology, filtered, header, folder } = await imported({
    'release.zip': await zipOf(rf2(EDITION)),
  });

  it('knows concepts, and not the ids of descriptions', () => {
    expect(header.version).toBe(`${SCT}/900000000000207008/version/20240101`);
    expect([FEVER, OLD, '101013', '73211009'].map((code) => system.has(code))).toEqual([true, true, false, false]);
    expect([FEVER, OLD].map((code) => system.concept(code)!.isInactive)).toEqual([false, true]);
  });

  it('leaves open what the release cannot know', () => {
    expect(system.has(NATIONAL)).toHaveProperty('reason');
    expect(system.has(`${FEVER}:246112005=24484000`)).toHaveProperty('reason');
    expect(filtered('concept', 'in', '71000999107').contains(SCT, FEVER)).toHaveProperty('reason');
    expect(filtered('concept', 'is-a', NATIONAL).contains(SCT, FEVER)).toHaveProperty('reason');
    expect(system.acceptsDisplay(FEVER, '發燒')).toBe(true);
  });

  it('writes the synonym that US English prefers, and accepts every active name', () => {
    expect(system.displays(FEVER)).toEqual(['Fever', 'Fever (finding)', 'Pyrexia']);
    expect(system.acceptsDisplay(FEVER, 'Ague')).toBe(false);
    expect(system.displays(COUGH)).toEqual(['"Barking cough']);
  });

  it('follows active, inferred is-a rows through every parent', () => {
    expect(codesIn(filtered('concept', 'is-a', FEVER))).toEqual([FEVER, FLU]);
    expect(codesIn(filtered('concept', 'descendent-of', COUGH))).toEqual([FLU]);
    const isa = terminology.valueSet(`${SCT}?fhir_vs=isa/${COUGH}`)!;
    expect([FLU, FEVER].map((code) => isa.contains(SCT, code))).toEqual([true, false]);
  });

  it('has the active members of a reference set', () => {
    for (const set of [filtered('concept', 'in', REFSET), terminology.valueSet(`${SCT}?fhir_vs=refset/${REFSET}`)!]) {
      expect([COUGH, FLU].map((code) => set.contains(SCT, code))).toEqual([true, false]);
      expect(set.search('', 10)).toMatchObject({ concepts: [{ code: COUGH }], isIncomplete: false });
    }
  });

  it('searches by the starts of words in any order, by synonym and by code', () => {
    expect(codesIn(system, 'fever')).toEqual([FEVER, OLD, FLU]);
    expect(codesIn(system, 'fev influ')).toEqual([FLU]);
    expect(codesIn(system, 'PYR')).toEqual([FEVER]);
    expect(codesIn(system, '4972')).toEqual([COUGH]);
    expect(system.search('fever', 2).isIncomplete).toBe(true);
  });

  it('answers subsumes() and subsumedBy()', () => {
    const service = new Service({
      ...optionsWith(),
      terminology: { findImports: new TerminologyStore(folder).importsOf },
    });
    const concept = (code: string) => ({ coding: [{ system: SCT, code }] });
    const text = JSON.stringify({ resourceType: 'Condition', category: [concept(FINDING)], code: concept(FLU) });
    const analysis = service.analyze(parseDocument(text));
    const ask = (expression: string) => (query(analysis, expression) as any).results.map((item: any) => item.text);
    expect(ask('category.subsumes(%resource.code)')).toEqual(['true']);
    expect(ask('code.coding.subsumes(%resource.category.coding)')).toEqual(['false']);
    expect(ask('code.subsumedBy(%resource.category)')).toEqual(['true']);
  });

  it('takes the latest state of each row of a Full release', async () => {
    const full = {
      concepts: [
        [FEVER, 2023, 0, 0],
        [ROOT, 2002, 1, 0],
        [FEVER, 2002, 1, 0],
        [FLU, 2002, 0, 0],
        [FLU, 2010, 1, 0],
      ],
      descriptions: [term('1', FLU, 'Flu', { year: 2010 }), term('1', FLU, 'Flue', { year: 2002 })],
      relationships: [isA('2', FLU, FEVER, 0, 2010), isA('2', FLU, FEVER, 1, 2002), isA('3', FLU, ROOT)],
    };
    const { system, terminology } = await imported(rf2(full, { kind: 'Full' }));
    expect([FEVER, FLU].map((code) => system.concept(code)!.isInactive)).toEqual([true, false]);
    expect(system.displays(FLU)).toEqual(['Flu']);
    expect([FEVER, ROOT].map((code) => terminology.subsumes(SCT, code, FLU))).toEqual([false, true]);
  });

  it.each([
    ['together', [{ ...rf2(EDITION), ...EXTENSION }]],
    ['after its edition', [rf2(EDITION), EXTENSION]],
    ['before its edition', [EXTENSION, rf2(EDITION)]],
  ])('adds an extension that is imported %s', async (_, [first, second]) => {
    const earlier = await imported(first!);
    const { system, filtered } = second ? await imported(second, {}, earlier.folder) : earlier;
    expect(system.displays(FEVER)).toEqual(['Fever', 'Fever (finding)', 'Pyrexia', 'Feber']);
    expect([NATIONAL, '81000999105', '73211009'].map((code) => system.has(code))).toEqual([true, false, false]);
    expect(codesIn(filtered('concept', 'is-a', FINDING), 'f').sort()).toEqual([FINDING, FEVER, FLU, NATIONAL].sort());
    expect(codesIn(filtered('concept', 'in', '71000999107'), 'influenza')).toEqual([FLU]);
  });

  it('rejects nothing by an extension alone', async () => {
    const { system } = await imported(EXTENSION);
    expect(system.has(COUGH)).toHaveProperty('reason');
    expect(system.acceptsDisplay(FEVER, 'Fever')).toBe(true);
    expect(codesIn(system, 'feber')).toEqual([FEVER]);
  });

  it('refuses a Delta, a file that is cut short and a broken zip', async () => {
    await expect(imported(rf2(EDITION, { kind: 'Delta' }))).rejects.toThrow(/Delta, which has changes only/);
    await expect(imported(rf2({ ...EDITION, relationships: [['1', 2020, 1, FLU]] }))).rejects.toThrow(
      /Line 2 of sct2_Rel/,
    );
    const half = (await zipOf(rf2(EDITION))).subarray(0, 500);
    await expect(imported({ 'half.zip': half })).rejects.toThrow(/not a whole zip/);
  });
});
