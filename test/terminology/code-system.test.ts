import { describe, expect, it } from 'vitest';
import { FOODS, codeSystem, foods, terminologyOf } from './support';

const undecided = (lacking: string) => expect.objectContaining({ lacking });

describe('listed code systems', () => {
  const one = [{ code: 'a', display: 'One' }];

  it.each(['fragment', 'example'])('cannot rule a code out of a %s', (content) => {
    const terminology = terminologyOf([codeSystem('urn:x', one, { content })]);
    expect(['a', 'b'].map((code) => terminology.hasCode('urn:x', code))).toEqual([true, undecided('urn:x')]);
  });

  it('treats a named excerpt as a fragment', () => {
    const terminology = terminologyOf([codeSystem('urn:icd-1', one), codeSystem('urn:x', one)], {
      excerpts: ['urn:icd-*'],
    });
    expect(['urn:icd-1', 'urn:x'].map((url) => terminology.hasCode(url, 'b'))).toEqual([undecided('urn:icd-1'), false]);
  });

  it('never takes a copy of LOINC for the whole', () => {
    const loinc = terminologyOf([codeSystem('http://loinc.org', one)]).codeSystem('http://loinc.org')!;
    expect(loinc.has('8302-2')).toEqual(undecided('http://loinc.org'));
    expect(loinc.acceptsDisplay('a', 'Another')).toBe(true);
  });

  it('prefers content to a newer stub', () => {
    const stub = codeSystem(FOODS, undefined, { content: 'not-present', version: '3.0.0' });
    expect(terminologyOf([stub, foods]).hasCode(FOODS, 'apple')).toBe(true);
  });

  it('does not rule a code out of a version that is not available', () => {
    const terminology = terminologyOf([foods]);
    expect(terminology.hasCode(FOODS, 'stone', '2.0.0')).toBe(false);
    expect(terminology.hasCode(FOODS, 'stone', '5')).toEqual(undecided(`${FOODS}|5`));
  });

  it.each([
    [true, false],
    [false, true],
    [undefined, true],
  ])('with caseSensitive %s, accepts a code in another case: %s', (caseSensitive, isAccepted) => {
    expect(terminologyOf([codeSystem('urn:x', one, { caseSensitive })]).hasCode('urn:x', 'A')).toBe(isAccepted);
  });

  it('minds case where that is not stated and alone tells two codes apart', () => {
    const concept = [{ code: 'm', display: 'Metre', concept: [{ code: 'M', display: 'Molar' }] }];
    const terminology = terminologyOf([codeSystem('urn:x', one, { concept })]);
    expect(terminology.codeSystem('urn:x')?.concept('M')?.display).toBe('Molar');
  });

  it('accepts the displays of every language and supplement', () => {
    const german = codeSystem('urn:de', [{ code: 'apple', display: 'Roter Apfel' }], {
      content: 'supplement',
      supplements: `${FOODS}|2.0.0`,
    });
    const system = terminologyOf([foods, german]).codeSystem(FOODS)!;
    expect(system.displays('apple')).toEqual(['Apple', '紅蘋果', 'Roter Apfel']);
    expect([' roter  APFEL', 'Pear'].map((display) => system.acceptsDisplay('apple', display))).toEqual([true, false]);
  });
});

describe('systems that are known by their form', () => {
  const terminology = terminologyOf([]);

  it.each([
    ['urn:ietf:bcp:47', 'zh-TW zh-hant-tw nan es-419 de-CH-1996 i-ami x-own', 'en_US english eng zz en-UK en-'],
    ['urn:ietf:bcp:13', 'image/png application/fhir+json text/plain;charset=utf-8', 'pdf picture/png text/'],
    ['urn:iso:std:iso:4217', 'TWD XCG DEM', 'twd NTD $'],
    ['urn:iso:std:iso:3166', 'TW TWN 158 XK', 'tw UK 999'],
    ['https://www.iana.org/time-zones', 'Asia/Taipei UTC Asia/Kolkata', 'Asia/Tainan +08:00'],
    ['http://unitsofmeasure.org', 'mm[Hg] kg/m2 {score}', 'mmHg kg//m'],
  ])('%s', (url, sound, faulty) => {
    expect(sound.split(' ').filter((code) => terminology.hasCode(url, code) !== true)).toEqual([]);
    expect(faulty.split(' ').filter((code) => terminology.hasCode(url, code) !== false)).toEqual([]);
  });

  it.each([
    [
      'http://snomed.info/sct',
      '22298006 900000000000207008 22298006:363698007=80891009',
      '22298007 22289006 heart 123',
    ],
    ['http://loinc.org', '8302-2 85354-9 LA33-6 LP43571-6', '8302-3 8032-2 83022'],
  ])('rules a mistyped code out of %s, and no code in', (url, sound, faulty) => {
    for (const code of sound.split(' ')) expect(terminology.hasCode(url, code)).toEqual(undecided(url));
    expect(faulty.split(' ').filter((code) => terminology.hasCode(url, code) !== false)).toEqual([]);
  });

  it('offers codes by name', () => {
    expect(terminology.codeSystem('urn:iso:std:iso:4217')!.search('taiwan', 5).concepts).toMatchObject([
      { code: 'TWD' },
    ]);
  });
});
