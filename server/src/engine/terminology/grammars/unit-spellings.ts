// Translates units as clinicians write them into UCUM. Units get no edit distance: mcg is one letter from mg.
import { ucumFault } from '../../fhirpath/ucum';

export interface UnitReadings {
  /** UCUM codes, the likeliest first. */
  readonly codes: readonly string[];
  /** The spelling may stand for another unit. */
  readonly isDoubtful: boolean;
}

/** By UCUM code, or by several where the spelling has several readings. Letter case does not count. */
const SPELLINGS = byEachSpelling({
  s: 's sec second 秒',
  min: 'min minute 分鐘 分',
  h: 'h hr hour 小時',
  d: 'd day dy 天 日',
  wk: 'wk week 週 周',
  mo: 'mo mon mth month 月 個月',
  a: 'y yr year 年 歲',
  kg: 'kilo 公斤',
  g: '公克 克',
  mg: '毫克',
  ug: '微克',
  cm: '公分',
  L: '公升',
  mL: 'cc c.c. c.c 毫升',
  '[lb_av]': 'lb pound',
  '[oz_av] [foz_us]': 'oz ounce',
  '[foz_us] [foz_br]': 'floz',
  '[in_i]': 'in inch inches',
  '[ft_i]': 'ft foot feet',
  'mm[Hg]': 'mmhg',
  'cm[H2O]': 'cmh2o',
  kPa: 'kpa',
  Cel: '°c ºc degc celsius cel c',
  '[degF]': '°f ºf degf fahrenheit f',
  deg: '° degree',
  '%': 'percent pct',
  '[ppm]': 'ppm',
  '[pH]': 'ph',
  '[HPF]': 'hpf',
  '[LPF]': 'lpf',
  '[drp]': 'gtt drop',
  '[tsp_m] [tsp_us]': 'tsp teaspoon',
  '[tbs_m] [tbs_us]': 'tbsp tablespoon',
  '[IU] U': 'unit',
  kcal: 'kcal kilocalorie',
  '/min': 'bpm',
  '{beats}': 'beat',
  '{breaths}': 'breath',
  '{cells}': 'cell',
  '{copies}': 'copy copies',
  '{tbl}': 'tab tablet',
  '{count}': '次',
  '{1.73_m2}': '1.73m2',
});
/** Here letter case does count: mM is millimolar. Several are valid UCUM for something else, as u is for a dalton. */
const EXACT_SPELLINGS = new Map([
  ['M', ['mol/L', '10*6', 'm']],
  ['K', ['10*3', 'K']],
  ['k', ['10*3']],
  ['T', ['10*12', '10*3']],
  ['G', ['g', '10*9']],
  ['u', ['U', '[IU]']],
  ['mu', ['mU', 'm[IU]']],
  ['pt', ['[pt_us]', '[pt_br]']],
  ['gr', ['g', '[gr]']],
  ['mM', ['mmol/L']],
  ['uM', ['umol/L']],
  ['μM', ['umol/L']],
  ['nM', ['nmol/L']],
  ['pM', ['pmol/L']],
  ['MM', ['mm', 'mmol/L']],
  ['MIU', ['M[IU]', 'm[IU]']],
  ['MU', ['MU', 'mU']],
]);
const PREFIXES = byEachSpelling({
  k: 'k kilo',
  d: 'd deci',
  c: 'c centi',
  m: 'm milli',
  u: 'u μ mc micro',
  n: 'n nano',
  p: 'p pico',
  f: 'f femto',
}).set('', ['']);
const METRIC_UNITS = byEachSpelling({
  g: 'g gm gram gramme',
  L: 'l liter litre',
  m: 'm meter metre',
  mol: 'mol mole',
  eq: 'eq',
  osm: 'osm osmol',
  '[IU]': 'iu i.u.',
  s: 'sec second',
});
/** Valid in UCUM, as a femtotonne, but never meant so. */
const FALSE_FRIENDS = ['ft'];
const LONGEST_UNIT = 80;
const MOST_READINGS = 4;

/** The UCUM units that a spelling stands for, part by part. None where a part is not understood. */
export function readUnit(written: string): UnitReadings {
  // By itself, NFKC would make 109 of 10⁹.
  const text = (written.length > LONGEST_UNIT ? '' : written)
    .replace(/[⁻]?[⁰¹²³⁴-⁹]+/g, '^$&')
    .normalize('NFKC')
    .replace('−', '-')
    .trim();
  const parts = text.split(/\s*\/\s*|(?:^|\s+)per\s+/i);
  let codes = [''];
  for (const [at, part] of parts.entries()) {
    const readings = at === 0 && part === '' && parts.length > 1 ? [''] : readPart(part);
    // In mg/mM, the whole of mmol/L is the divisor.
    const joined = readings.map((unit) =>
      at === 0 ? unit : /[./]/.test(outsideBraces(unit)) ? `/(${unit})` : `/${unit}`,
    );
    codes = codes.flatMap((code) => joined.map((unit) => code + unit)).slice(0, MOST_READINGS);
  }
  const valid = codes.filter((code) => ucumFault(code) === undefined);
  // UCUM reads mg/kg.d as (mg/kg).d, and a clinician as mg/(kg.d).
  const mayBeRegrouped = parts.slice(1).some((part) => /[a-z]\.[a-z]/i.test(part));
  return { codes: valid.filter((code) => code !== written), isDoubtful: valid.length > 1 || mayBeRegrouped };
}

function readPart(part: string): readonly string[] {
  const exact = EXACT_SPELLINGS.get(part);
  if (exact) return exact;
  const [, exponent] = /^[x×*]? ?10(?:\^|\*\*?|e)(-?\d+)$/i.exec(part) ?? [];
  if (exponent) return [`10*${exponent}`];
  const known = readSpelling(part);
  if (ucumFault(part) !== undefined) return known;
  // MG is a megagauss and Mg a tonne, but both are also how some systems print mg.
  const isShouted = part === 'Mg' || part === part.toUpperCase() || FALSE_FRIENDS.includes(part);
  return isShouted ? [...new Set([...known, part])] : [part];
}

function readSpelling(part: string): readonly string[] {
  const word = part.toLowerCase().replace(/\s+/g, '');
  // "ms" is no plural of "m".
  const singular = word.length > 2 ? word.replace(/(?:s|\(s\))?\.?$/, '') : word;
  const listed = lookUp(word) ?? lookUp(singular);
  if (listed) return listed;
  const [, base, power = ''] = /^(\D+?)\^?([23])$/.exec(part) ?? [];
  if (base) return readPart(base).map((unit) => unit + power);
  const [, amount, measure = ''] = /^([1-9]\d*) ?([^\d.,].*)$/.exec(part) ?? [];
  if (amount) return readPart(measure).map((unit) => `${amount}.${unit}`);
  const micro = part.replace(/^(?:μ|mc)/, 'u');
  return micro !== part && micro !== 'u' && ucumFault(micro) === undefined ? [micro] : [];
}

function lookUp(word: string): readonly string[] | undefined {
  if (SPELLINGS.has(word)) return SPELLINGS.get(word);
  for (const [spelling, [prefix = '']] of PREFIXES) {
    const units = word.startsWith(spelling) ? METRIC_UNITS.get(word.slice(spelling.length)) : undefined;
    if (units) return units.map((unit) => prefix + unit);
  }
  return undefined;
}

function outsideBraces(unit: string): string {
  return unit.replace(/\{[^}]*\}|^\(.*\)$/g, '');
}

function byEachSpelling(table: Readonly<Record<string, string>>): Map<string, readonly string[]> {
  const rows = Object.entries(table).flatMap(([codes, spellings]) =>
    spellings.split(' ').map((spelling) => [spelling.normalize('NFKC'), codes.split(' ')] as const),
  );
  return new Map(rows);
}
