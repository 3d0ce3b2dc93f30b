/* eslint-disable @typescript-eslint/no-require-imports -- the library and its data load on first use */
import { remember } from '../util/memo';
import { quote } from '../util/text';

export const UCUM = 'http://unitsofmeasure.org';

interface PackedTable {
  readonly config: readonly unknown[];
  readonly data: readonly (readonly unknown[])[];
}

interface Symbols {
  readonly prefixes: readonly string[];
  /** Each atom, and whether it takes a prefix. */
  readonly atoms: ReadonlyMap<string, boolean>;
  /** Each arbitrary atom, and the one that it is defined as: `[iU]` for `[IU]`, else itself. */
  readonly arbitrary: ReadonlyMap<string, string>;
}

interface Library {
  convertUnitTo(from: string, value: number, to: string): { status: string; toVal: number | null };
}

const LONGEST_UNIT = 1000;
const TOKEN = /[./()]|\{[^{}]*\}|(?:\[[^[\]]*\]|[^./(){}[\]])+/y;
let symbols: Symbols | undefined;
let library: Library | undefined;

/** Why a code is not a UCUM unit, as a clause without a full stop; undefined for a valid one. */
export function ucumFault(code: string): string | undefined {
  if (code === '') return 'it is empty';
  if (code.length > LONGEST_UNIT) return `it is longer than ${LONGEST_UNIT} characters`;
  const foreign = /[^ -~]/u.exec(code)?.[0];
  if (foreign) return `UCUM is written in ASCII, which has no ${quote(foreign)}`;
  let depth = 0;
  let previous = '(';
  for (let at = 0; at < code.length; at += previous.length) {
    TOKEN.lastIndex = at;
    const token = TOKEN.exec(code)?.[0];
    if (!token) return `${quote(code.charAt(at))} has no partner`;
    const needsUnit = previous === '(' || previous === '.' || previous === '/';
    if (token === '.' || token === '/' || token === ')') {
      if (needsUnit && !(token === '/' && previous === '(')) return `a unit is missing before ${quote(token)}`;
      if (token === ')' && --depth < 0) return '")" has no partner';
    } else {
      const isAnnotation = token.startsWith('{');
      const fault = token === '(' || isAnnotation ? undefined : symbolFault(token);
      if (fault) return fault;
      if (!needsUnit && (!isAnnotation || previous.startsWith('{')))
        return `"." or "/" is missing before ${quote(token)}`;
      if (token === '(') depth++;
    }
    previous = token;
  }
  if (depth > 0) return '"(" has no partner';
  return previous === '.' || previous === '/' ? `a unit is missing after ${quote(previous)}` : undefined;
}

function symbolFault(token: string): string | undefined {
  if (token.includes(' ')) return 'a unit has no spaces';
  if (/^\d+$/.test(token)) return undefined;
  const { atoms, prefixes } = (symbols ??= readSymbols());
  const symbol = token.replace(/[+-]?\d+$/, '');
  if (atoms.has(symbol)) return undefined;
  const rests = prefixes.filter((prefix) => symbol.startsWith(prefix)).map((prefix) => symbol.slice(prefix.length));
  return rests.some((rest) => atoms.get(rest)) ? undefined : `${quote(symbol || token)} is not a UCUM unit`;
}

function readSymbols(): Symbols {
  const { prefixes, units } = require('@lhncbc/ucum-lhc/data/ucumDefs.min.json') as Record<
    'prefixes' | 'units',
    PackedTable
  >;
  const column = (table: PackedTable, name: string): unknown[] => {
    const index = table.config.indexOf(name);
    return table.data.map((row) => row[index]);
  };
  const [sources, bases, metrics] = [column(units, 'source_'), column(units, 'isBase_'), column(units, 'isMetric_')];
  const [arbitraries, meanings] = [column(units, 'isArbitrary_'), column(units, 'csUnitString_')];
  const atoms = new Map<string, boolean>();
  const arbitrary = new Map<string, string>();
  column(units, 'csCode_').forEach((code, row) => {
    if (sources[row] !== 'UCUM') return;
    atoms.set(String(code), bases[row] === true || metrics[row] === true);
    if (arbitraries[row] === true) arbitrary.set(String(code), String(meanings[row] === '1' ? code : meanings[row]));
  });
  return { prefixes: column(prefixes, 'code_').map(String), atoms, arbitrary };
}

/** The same amount in another unit; undefined if a unit is invalid or the two measure different things. */
export function convertUcum(value: number, from: string, to: string): number | undefined {
  if (from === to) return value;
  if (ucumFault(from) || ucumFault(to)) return undefined;
  const ratio = ratioOf(from, to);
  if (ratio === undefined) return undefined;
  const converted = ratio === 'not-proportional' ? convertByLibrary(value, from, to) : value * ratio;
  // Rounding takes off the binary noise, so that 0.1 g equals 100 mg.
  return converted === undefined ? undefined : Number(converted.toPrecision(13));
}

const ratios = new Map<string, number | 'not-proportional' | undefined>();

function ratioOf(from: string, to: string): number | 'not-proportional' | undefined {
  if (ratios.size > 1000) ratios.clear();
  return remember(ratios, `${from}\n${to}`, () => {
    const one = convertByLibrary(1, from, to);
    return one === undefined || convertByLibrary(2, from, to) === 2 * one ? one : 'not-proportional';
  });
}

/**
 * The library converts no arbitrary unit, not even to a multiple of itself. So `bit`, which is 1 and takes any prefix,
 * takes the place of each in a valid code, and `powers` says which they were.
 */
function withoutArbitrary(code: string): { code: string; powers: string } {
  const { arbitrary } = (symbols ??= readSymbols());
  const powers = new Map<string, number>();
  const groupSigns: number[] = [];
  let sign = 1;
  const plain = code.replace(new RegExp(TOKEN.source, 'g'), (token) => {
    if (token === '(') groupSigns.push(sign);
    else if (token === ')') groupSigns.pop();
    else if (token === '.' || token === '/') sign = (groupSigns.at(-1) ?? 1) * (token === '/' ? -1 : 1);
    const [, prefix = '', written = '', exponent = ''] = /^([a-zA-Z]*)(\[.*\])([+-]?\d+)?$/.exec(token) ?? [];
    const atom = arbitrary.get(written);
    if (atom === undefined) return token;
    powers.set(atom, (powers.get(atom) ?? 0) + sign * Number(exponent || 1));
    return `${prefix}bit${exponent}`;
  });
  const left = [...powers].filter(([, power]) => power !== 0);
  return { code: plain, powers: left.sort().join() };
}

function convertByLibrary(value: number, from: string, to: string): number | undefined {
  const [source, target] = [withoutArbitrary(from), withoutArbitrary(to)];
  if (source.powers !== target.powers) return undefined;
  // The library logs some faults, and stdout may be carrying the language server's protocol.
  const { log } = console;
  console.log = () => undefined;
  try {
    library ??= (
      require('@lhncbc/ucum-lhc') as { UcumLhcUtils: { getInstance(): Library } }
    ).UcumLhcUtils.getInstance();
    const { status, toVal } = library.convertUnitTo(source.code, value, target.code);
    return status === 'succeeded' && toVal !== null && Number.isFinite(toVal) ? toVal : undefined;
  } catch {
    return undefined;
  } finally {
    console.log = log;
  }
}
