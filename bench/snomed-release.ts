// A made-up release of SNOMED CT, with the real one's shape: three names and one or two parents to a concept.
import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const SYLLABLES = 'car di o neph ro path y gas tr it is pul mo nar hep at ic os te al neu bra my el'.split(' ');
const COMMON_WORDS = ['of', 'left', 'right', 'chronic', 'acute', 'disorder', 'structure', 'fracture', 'with', 'due to'];
const VOCABULARY = 60_000;
const ROW = '20250101\t1\t900000000000207008';
const HEADERS = {
  sct2_Concept_Snapshot: 'definitionStatusId',
  'sct2_Description_Snapshot-en': 'conceptId\tlanguageCode\ttypeId\tterm\tcaseSignificanceId',
  sct2_Relationship_Snapshot: 'sourceId\tdestinationId\trelationshipGroup\ttypeId\tcharacteristicTypeId\tmodifierId',
  'der2_cRefset_LanguageSnapshot-en': 'refsetId\treferencedComponentId\tacceptabilityId',
};

/** Deep below concept 1. It has a real code, whose check digit also passes where nothing is imported. */
export const SAMPLE = 4 ** 9 / 2;

export function codeAt(index: number): string {
  return index === 0 ? '138875005' : index === SAMPLE ? '22298006' : `${1_000_000 + index}000`;
}

/** A few words are common, and most are rare. */
export function displayAt(index: number): string {
  const words = Array.from({ length: 3 + (index % 4) }, (_, place) => {
    const chance = (Math.imul(index * 7 + place + 1, 2654435761) >>> 0) / 2 ** 32;
    if (place % 2 === 1) return COMMON_WORDS[Math.floor(chance * COMMON_WORDS.length)];
    const digits = [...(600 + Math.floor(chance ** 3 * VOCABULARY)).toString(SYLLABLES.length)].reverse();
    return digits.map((digit) => SYLLABLES[parseInt(digit, SYLLABLES.length)]).join('');
  });
  return words.join(' ');
}

export function writeRelease(folder: string, count: number): void {
  const rowsAt: Record<keyof typeof HEADERS, (index: number) => string[]> = {
    sct2_Concept_Snapshot: (index) => [`${codeAt(index)}\t${ROW}\t900000000000074008`],
    'sct2_Description_Snapshot-en': (index) =>
      [`${displayAt(index)} (finding)`, displayAt(index), displayAt(count + index)].map(
        (term, at) =>
          `${index}${at}010\t${ROW}\t${codeAt(index)}\ten\t9000000000000${at ? '13009' : '03001'}\t${term}\t900000000000448009`,
      ),
    sct2_Relationship_Snapshot: (index) =>
      (index === 0 ? [] : index % 3 === 0 && index > 100 ? [4, 5] : [4]).map(
        (fanOut) =>
          `${index}${fanOut}020\t${ROW}\t${codeAt(index)}\t${codeAt(Math.floor((index - 1) / fanOut))}\t0\t116680003\t900000000000011006\t900000000000451002`,
      ),
    'der2_cRefset_LanguageSnapshot-en': (index) => [
      `${index}\t${ROW}\t900000000000509007\t${index}1010\t900000000000548007`,
    ],
  };
  mkdirSync(folder, { recursive: true });
  for (const table of Object.keys(HEADERS) as (keyof typeof HEADERS)[]) {
    const file = join(folder, `${table}_INT_20250101.txt`);
    writeFileSync(file, `id\teffectiveTime\tactive\tmoduleId\t${HEADERS[table]}\r\n`);
    for (let start = 0; start < count; start += 10_000) {
      const rows = Array.from({ length: Math.min(10_000, count - start) }, (_, at) => rowsAt[table](start + at));
      appendFileSync(file, `${rows.flat().join('\r\n')}\r\n`);
    }
  }
}
