import { RegexError, safeRegExp } from '../util/regex';
import { absent, anyOf, not } from './answers';
import type { Answer, Undecided } from './concepts';
import type { KnownSystem } from './known-system';
import type { Filter } from './resources';
import { SNOMED_CT } from './systems';

export type CodeTest = (code: string) => Answer;

/** Tests a code against one filter. Whether the system has the code at all is the caller's question. */
export function compileFilter(filter: Filter, url: string, system: KnownSystem | undefined): CodeTest {
  const { property = '', op = '' } = filter;
  const value = String(filter.value ?? '');
  const unsupported: Undecided = {
    reason: `the filter "${property} ${op} ${value}" on ${url} cannot be worked out on this machine`,
    lacking: url,
  };
  const isOnCode = property === 'concept' || property === 'code';
  const unknown = (code: string): Undecided => {
    const known = system?.has(code) ?? absent('code system', url);
    return typeof known === 'boolean' ? unsupported : known;
  };
  const same = (a: string, b: string): boolean =>
    a === b || (system?.isCaseSensitive === false && a.toLowerCase() === b.toLowerCase());
  const below = (code: string, ancestor: string): Answer => system?.descendsFrom(code, ancestor) ?? unknown(code);
  const isA = (code: string, ancestor: string): Answer => same(code, ancestor) || below(code, ancestor);
  const valuesOf = (code: string, name: string): readonly string[] | undefined =>
    name === 'concept' || name === 'code' ? [code] : system?.valuesOf(code, name);
  const some =
    (name: string, test: CodeTest): CodeTest =>
    (code) => {
      const values = valuesOf(code, name);
      return values ? anyOf(values, test) : unknown(code);
    };
  const negated =
    (test: CodeTest): CodeTest =>
    (code) =>
      not(test(code));
  const isAmong = (name: string, options: readonly string[]): CodeTest => {
    const test = some(name, (own) => options.some((option) => same(own, option)));
    const isOpen = options.some((option) => system?.lacksGroup?.(name, option));
    return (code) => test(code) || (isOpen && unsupported);
  };
  const isLeaf = negated(some('child', () => true));

  switch (op) {
    case '=':
      // This says whether expressions are allowed too, and rules out no concept.
      if (url === SNOMED_CT && property === 'expressions') return (code) => value === 'true' || /^\d+$/.test(code);
      // A flag that is not set is false.
      if (value === 'false' && !isOnCode) return negated(some(property, (own) => own !== 'false'));
      return isAmong(property, [value]);
    case 'in':
    case 'not-in': {
      const options = value.split(',').map((option) => option.trim());
      // In SNOMED CT, `concept in ID` means the members of the reference set with that id.
      const name = url === SNOMED_CT && property === 'concept' ? 'refset' : property;
      const isIn = isAmong(name, options);
      return op === 'in' ? isIn : negated(isIn);
    }
    case 'exists': {
      const exists = some(property, () => true);
      return value === 'false' ? negated(exists) : exists;
    }
    case 'regex':
      return some(property, (own) => matches(value, own) ?? unsupported);
    case 'is-a':
      return some(property, (own) => isA(own, value));
    case 'is-not-a':
      return negated(some(property, (own) => isA(own, value)));
    case 'descendent-of':
      return some(property, (own) => !same(own, value) && below(own, value));
    case 'generalizes':
      return some(property, (own) => isA(value, own));
    case 'child-of':
      return some(
        property,
        some('parent', (parent) => same(parent, value)),
      );
    case 'descendent-leaf':
      return some(property, (own) => {
        const isBelow = below(own, value);
        return isBelow === true ? isLeaf(own) : isBelow;
      });
    default:
      return () => unsupported;
  }
}

/** Undefined for a pattern that cannot be read or does not finish. */
function matches(pattern: string, text: string): boolean | undefined {
  try {
    return safeRegExp(pattern, { whole: true }).test(text);
  } catch (error) {
    if (error instanceof RegexError) return undefined;
    throw error;
  }
}
