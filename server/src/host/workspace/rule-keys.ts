// A key under `rules` is a rule code or the key of an invariant, which only the loaded definitions can tell.
import type { Definitions } from '../../engine/definitions/definitions';
import type { DefinitionPackage } from '../../engine/definitions/package';
import type { StructureDefinition } from '../../engine/definitions/resources';
import { nearestWords, quote } from '../../engine/util/text';
import { RULES } from '../../engine/validation/rule-codes';

/** Shorter prefixes, such as `pat` and `pas`, are often one letter from another guide's. */
const FEWEST_LETTERS_FOR_A_SLIP = 5;

const keysByPackage = new WeakMap<DefinitionPackage, ReadonlySet<string>>();

export function isRuleKey(key: string, definitions: Definitions): boolean {
  return (
    Object.hasOwn(RULES, key) ||
    // The usual ones, such as dom-6, are found in a type that every resource needs anyway.
    definitions.type('DomainResource')?.shape.invariants.some((invariant) => invariant.key === key) === true ||
    // The project's own definitions come last, since reading those in FSH compiles them all.
    definitions.packages.findLast((source) => invariantKeysIn(source, definitions).has(key)) !== undefined
  );
}

/** Why a text cannot be meant as a key, whatever the definitions. The workspace warns of the rest, once it has them. */
export function faultOfRuleKey(key: string): string | undefined {
  const isWellFormed = /^[\p{L}\d_.:-]+$/u.test(key);
  if (Object.hasOwn(RULES, key) || (isWellFormed && /\d/.test(key))) return undefined;
  const [meant] = nearestWords(key, Object.keys(RULES));
  if (meant) return `There is no rule ${quote(key)}. Did you mean "${meant}"?`;
  return isWellFormed ? undefined : `${quote(key)} is neither a rule code nor an invariant key.`;
}

/** For a key that is not known: what it nearly is. Any other may belong to a guide that is not loaded. */
export function nearMissOf(key: string, definitions: Definitions): string | undefined {
  const known = definitions.packages.flatMap((source) => [...invariantKeysIn(source, definitions)]);
  const meant = nearestWords(key, Object.keys(RULES))[0] ?? nearestInvariant(key, known);
  return meant && `There is no rule ${quote(key)}. Did you mean ${quote(meant)}?`;
}

function nearestInvariant(key: string, known: readonly string[]): string | undefined {
  const lettersOf = (text: string): string => text.toLowerCase().replace(/\P{L}/gu, '');
  const numberOf = (text: string): string => (text.match(/\d+/g) ?? []).map(Number).join();
  const [letters, number] = [lettersOf(key), numberOf(key)];
  const sameNumber = known.filter((one) => numberOf(one) === number);
  const sorted = (text: string): string => [...text].sort().join('');
  return (
    sameNumber.find((one) => lettersOf(one) === letters) ??
    sameNumber.find((one) => {
      const other = lettersOf(one);
      return (
        isOneSlip(letters, other) && (other.length >= FEWEST_LETTERS_FOR_A_SLIP || sorted(other) === sorted(letters))
      );
    })
  );
}

/** One letter more, fewer or other, or two neighbours swapped. */
function isOneSlip(a: string, b: string): boolean {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  const [x, y] = [a.slice(at), b.slice(at)];
  const isSwap = x[0] === y[1] && x[1] === y[0] && x.slice(2) === y.slice(2);
  return isSwap || x.slice(1) === y.slice(1) || x.slice(1) === y || x === y.slice(1);
}

function invariantKeysIn(source: DefinitionPackage, definitions: Definitions): ReadonlySet<string> {
  let keys = keysByPackage.get(source);
  if (!keys) keysByPackage.set(source, (keys = new Set(readInvariantKeys(source, definitions))));
  return keys;
}

function* readInvariantKeys(source: DefinitionPackage, definitions: Definitions): Generator<string> {
  yield* source.storedInvariantKeys?.() ?? [];
  // Every definition of the specification has a snapshot, so its rules are all stored.
  if (source.origin === 'core' && source.storedInvariantKeys) return;
  for (const entry of source.entries()) {
    if (entry.resourceType !== 'StructureDefinition' || source.readProfile?.(entry)) continue;
    const { snapshot, differential } = definitions.read<StructureDefinition>({ entry, source }) ?? {};
    for (const { constraint = [] } of [...(snapshot?.element ?? []), ...(differential?.element ?? [])]) {
      for (const { key } of constraint) yield key;
    }
  }
}
