import { describe, expect, it } from 'vitest';
import { FOODS, codeSystem, foods, terminologyOf, valueSet } from './support';

const ALL = ['fruit', 'apple', 'citrus', 'lime', 'lemon', 'bread', 'gruel'];
const SNOMED = 'http://snomed.info/sct';
const undecided = (lacking: string) => expect.objectContaining({ lacking });

const setOf = (include: any, compose: object = {}, others: any[] = [], rest: object = {}) =>
  terminologyOf([foods, valueSet('urn:set', include, compose, rest), ...others]).valueSet('urn:set')!;
const members = (set: ReturnType<typeof setOf>) => ALL.filter((code) => set.contains(FOODS, code) === true).join(' ');

describe('filters', () => {
  it.each([
    ['concept', 'is-a', 'fruit', 'fruit apple citrus lime lemon'],
    ['concept', 'descendent-of', 'citrus', 'lime lemon'],
    ['concept', 'is-not-a', 'fruit', 'bread gruel'],
    ['concept', 'generalizes', 'lemon', 'fruit citrus lemon'],
    ['concept', 'child-of', 'fruit', 'apple citrus'],
    ['concept', 'descendent-leaf', 'fruit', 'apple lime lemon'],
    ['concept', 'in', 'lime, bread', 'lime bread'],
    ['code', 'regex', 'l.{3}', 'lime'],
    ['parent', '=', 'citrus', 'lime lemon'],
    ['colour', '=', 'green', 'lime'],
    ['colour', 'exists', 'true', 'apple lime'],
    ['colour', 'exists', 'false', 'fruit citrus lemon bread gruel'],
    ['colour', 'not-in', 'red,green', 'fruit citrus lemon bread gruel'],
    ['group', '=', 'false', 'apple citrus lime lemon bread gruel'],
    ['inactive', '=', 'true', 'gruel'],
  ])('%s %s %s', (property, op, value, expected) => {
    const set = setOf({ system: FOODS, filter: [{ property, op, value }] });
    expect(members(set)).toBe(expected);
    expect(set.contains(FOODS, 'stone')).toBe(false);
  });

  it.each([
    ['weight', '=', '1'],
    ['concept', 'resembles', 'apple'],
    ['code', 'regex', '('],
  ])('leaves %s %s %s undecided', (property, op, value) => {
    expect(setOf({ system: FOODS, filter: [{ property, op, value }] }).contains(FOODS, 'apple')).toEqual(
      undecided(FOODS),
    );
  });
});

describe('composition', () => {
  const listing = (...codes: string[]) => ({ system: FOODS, concept: codes.map((code) => ({ code })) });

  it('takes excluded codes away', () => {
    expect(members(setOf(listing('apple', 'lime'), { exclude: [listing('lime')] }))).toBe('apple');
  });

  it('intersects the imports of one include, and unites includes', () => {
    const others = [valueSet('urn:a', listing('apple', 'lime')), valueSet('urn:b', listing('lime', 'lemon'))];
    expect(members(setOf({ valueSet: ['urn:a', 'urn:b'] }, {}, others))).toBe('lime');
    expect(members(setOf([{ valueSet: ['urn:a'] }, { valueSet: ['urn:b'] }], {}, others))).toBe('apple lime lemon');
  });

  it('drops retired codes, not deprecated ones, from a set of active codes', () => {
    expect(members(setOf(listing('bread', 'gruel'), { inactive: false }))).toBe('bread');
    expect(members(setOf(listing('bread', 'gruel')))).toBe('bread gruel');
  });

  it('follows the version of a system', () => {
    const set = setOf({ system: FOODS, version: '1.0.0' }, {}, [
      codeSystem(FOODS, [{ code: 'gruel' }], { version: '1.0.0' }),
    ]);
    expect(members(set)).toBe('gruel');
    expect(set.contains(FOODS, 'gruel', '2.0.0')).toBe(false);
    expect(set.contains(FOODS, 'gruel', '9')).toBe(true);
  });

  it('finds a code with no system in any of its systems', () => {
    const set = setOf([{ system: 'urn:other', concept: [{ code: 'x' }] }, listing('lime')]);
    expect(['x', 'lime', 'apple'].map((code) => set.contains(undefined, code))).toEqual([true, true, false]);
    expect(set.concept(undefined, 'lime')).toMatchObject({ system: FOODS, display: 'Lime' });
  });

  it('gives a listed concept the wording of the list', () => {
    const concept = setOf({ system: FOODS, concept: [{ code: 'lime', display: '萊姆' }] }).concept(FOODS, 'lime');
    expect(concept).toMatchObject({ display: '萊姆', designations: [{ value: 'Lime' }] });
  });

  it('survives a contained value set that is half written', () => {
    const include = [null, {}, { system: FOODS, concept: [null, {}, { code: 'lime' }], filter: 3 }];
    const set = terminologyOf([foods]).inlineValueSet(valueSet('urn:set', include, { exclude: 'x' }), []);
    expect(members(set)).toBe('lime');
  });
});

describe('what is not available', () => {
  const isA = { system: SNOMED, filter: [{ property: 'concept', op: 'is-a', value: '404684003' }] };

  it('is sure of other systems', () => {
    const set = setOf(isA);
    expect(set.contains(SNOMED, '22298006')).toEqual(undecided(SNOMED));
    expect(set.contains(FOODS, 'apple')).toBe(false);
    expect(set.search('', 10)).toEqual({ concepts: [], isIncomplete: true });
  });

  it('lets a missing import matter only where the rest does not decide', () => {
    const set = setOf([{ valueSet: ['urn:gone'] }, { system: FOODS }]);
    expect(set.contains(FOODS, 'apple')).toBe(true);
    expect(set.contains(undefined, 'stone')).toEqual(undecided('urn:gone'));
    expect(setOf({ system: FOODS }, { exclude: [{ valueSet: ['urn:gone'] }] }).contains(FOODS, 'stone')).toBe(false);
  });

  it('leaves a cycle of imports undecided', () => {
    const set = setOf([{ valueSet: ['urn:b'] }, { system: FOODS }], {}, [valueSet('urn:b', { valueSet: ['urn:set'] })]);
    expect(set.contains(FOODS, 'stone')).toEqual(undecided('urn:set'));
    expect(set.concept(FOODS, 'lime')?.display).toBe('Lime');
    expect(set.search('lim', 5).concepts.map(({ code }) => code)).toEqual(['lime']);
  });

  it('uses a stored expansion, and a partial one only as proof of membership', () => {
    const contains = [{ display: 'Group', contains: [{ system: SNOMED, code: '22298006' }] }];
    const whole = setOf(isA, {}, [], { expansion: { contains } });
    const partial = setOf(isA, {}, [], { expansion: { total: 9, contains } });
    expect([whole, partial].map((set) => set.contains(SNOMED, '22298006'))).toEqual([true, true]);
    expect([whole, partial].map((set) => set.contains(SNOMED, '38341003'))).toEqual([false, undecided(SNOMED)]);
  });

  it('asks elsewhere only what it cannot decide', () => {
    const asked: string[] = [];
    const settle = ({ code }: { code: string }) => asked.push(code) > 0;
    const set = terminologyOf([valueSet('urn:set', isA)], { settle }).valueSet('urn:set')!;
    expect([set.contains(FOODS, 'apple'), set.contains(SNOMED, '22298006')]).toEqual([false, true]);
    expect(asked).toEqual(['22298006']);
  });
});

describe('value sets with no resource of their own in a package', () => {
  const terminology = terminologyOf([foods]);

  it('knows the implicit ones', () => {
    expect(members(terminology.valueSet('http://example.org/all-foods')!)).toBe(ALL.join(' '));
    expect(terminology.valueSet(`${SNOMED}?fhir_vs=refset/723264001`)?.systems).toEqual([SNOMED]);
    expect(terminology.valueSet('http://loinc.org/vs/LL358-3')?.contains(FOODS, 'apple')).toBe(false);
    expect(terminology.valueSet('urn:gone')).toBeUndefined();
  });

  it('resolves a contained one among its siblings', () => {
    const siblings = [
      codeSystem('urn:own', [{ code: 'a' }]),
      valueSet('urn:b', { system: 'urn:own' }, {}, { id: 'b' }),
    ];
    const set = terminology.inlineValueSet(valueSet('urn:a', { valueSet: ['#b'] }), siblings);
    expect(['a', 'b'].map((code) => set.contains('urn:own', code))).toEqual([true, false]);
  });
});

describe('search', () => {
  const set = setOf({ system: FOODS });
  const codes = (concepts: readonly { code: string }[]) => concepts.map(({ code }) => code).join(' ');

  it.each([
    ['', 'apple citrus lime lemon bread gruel'],
    ['L', 'lime lemon bread apple gruel'],
    ['蘋果', 'apple'],
    ['fruit cit', 'citrus'],
  ])('ranks %j', (query, expected) => {
    expect(codes(set.search(query, 10).concepts)).toBe(expected);
  });

  it('says when the list is cut', () => {
    expect([5, 6].map((limit) => set.search('', limit).isIncomplete)).toEqual([true, false]);
  });

  it.each([
    ['aple', 'apple'],
    ['LIME', 'lime'],
    ['loaf', 'bread'],
    ['紅蘋果', 'apple'],
    ['granite', ''],
  ])('takes %s for %j', (typed, expected) => {
    expect(codes(set.nearest(typed))).toBe(expected);
  });
});
