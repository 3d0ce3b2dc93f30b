import { UcumLhcUtils } from '@lhncbc/ucum-lhc';
import data from '@lhncbc/ucum-lhc/data/ucumDefs.min.json';
import { expect, test, vi } from 'vitest';
import { compareTemporal } from '../../server/src/engine/fhirpath/temporal';
import { convertUcum, ucumFault } from '../../server/src/engine/fhirpath/ucum';

test.each([
  'mg/dL',
  '10*3/uL',
  '/min',
  '{score}',
  'mL/min/{1.73_m2}',
  'mm[Hg]',
  'kg.m-2',
  'g/(24.h)',
  '%',
  '1',
  'B[10.nV]',
])('%s is a unit', (code) => expect(ucumFault(code)).toBeUndefined());

test.each([
  ['mmHg', '"mmHg" is not a UCUM unit'],
  ['kh', '"kh" is not a UCUM unit'],
  ['µg', 'ASCII'],
  ['mg / dL', 'no spaces'],
  ['mg/', 'missing after'],
  ['mg//L', 'missing before'],
  ['g/(h', 'no partner'],
  ['{a', 'no partner'],
  ['{a}g', '"." or "/" is missing'],
])('%s is not', (code, reason) => expect(ucumFault(code)).toContain(reason));

test('agrees with the library on each unit that it lists, alone and combined', () => {
  const library = UcumLhcUtils.getInstance();
  const codes = data.units.data.map((row: any) => row[data.units.config.indexOf('csCode_')].trim() as string);
  // The library also refuses arithmetic on scales such as Cel, which the grammar allows and people use (Cel/h).
  const combines = (code: string) => !library.getSpecifiedUnit(code, 'validate').unit?.cnv_;
  const variants = codes.flatMap((code) => [
    code,
    `${code}{x}`,
    `${code}q`,
    `${code}.`,
    ...(combines(code) ? [`g.${code}`, `${code}/L`] : []),
  ]);
  const quiet = vi.spyOn(console, 'log').mockImplementation(() => undefined);
  const disputed = variants.filter(
    (code) => !ucumFault(code) !== (library.validateUnitString(code).status === 'valid'),
  );
  quiet.mockRestore();
  expect(disputed).toEqual([]);
});

test.each([
  ['k[iU]', '[iU]', 1000],
  ['[IU]', 'm[iU]', 1000],
  ['m[IU]/mL', '[IU]/L', 1],
  ['[CFU]/mL', '[CFU]/L', 1000],
  ['10*3.[CFU]{total}', '[CFU]', 1000],
  ['mg/k[iU]', 'ug/[iU]', 1],
  ['[iU]/(kg.h)', '[iU].kg-1.d-1', 24],
  ['g/(h/k[iU])', '[iU].g/h', 1000],
  ['k[iU]2', '[iU].[iU]', 1e6],
  ['[iU]', "[arb'U]", undefined],
  ['[iU]', '1', undefined],
  ['[iU]', 'bit', undefined],
  ['[iU].bit', '[iU]2', undefined],
  ['[iU].h', 'h', undefined],
  ['[iU]', '/[iU]', undefined],
  ['[iU]/L', '[iU]/g', undefined],
])('an arbitrary unit converts only to itself: 1 %s in %s is %s', (from, to, expected) => {
  expect(convertUcum(1, from, to)).toBe(expected);
});

test('converts and compares, in silence', () => {
  const log = vi.spyOn(console, 'log');
  expect([
    convertUcum(0.1, 'g', 'mg'),
    convertUcum(100, 'Cel', '[degF]'),
    convertUcum(1, 'g', 'm'),
    convertUcum(1, 'g', '(('),
  ]).toEqual([100, 212, undefined, undefined]);
  expect(log).not.toHaveBeenCalled();
});

test.each([
  ['2020-01-01T07:00:00+08:00', '2020-01-01T00:00:00Z', -1],
  ['2021', '2020-12-31', 1],
  ['2020', '2020-12-31', undefined],
  ['10:00:00', '10:00:00.0', 0],
  ['2021-02-29', '2020', undefined],
])('orders %s and %s', (a, b, order) => expect(compareTemporal(a, b)).toBe(order));
