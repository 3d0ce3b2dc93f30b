// Tells a mistyped word from another word that only looks like it. "Did you mean" and the grades of fixes both ask here.
import { nearestWords } from './text';

/** A name is a key, a type, an id or the end of a URL. A code states a clinical fact, and so needs more evidence. */
export type WordKind = 'name' | 'code';

export interface Suggestions {
  /** All that tie for nearest. */
  readonly suggestions: readonly string[];
  /** They only look like what was written, which may mean something else. */
  readonly isDoubtful: boolean;
}

export const NO_SUGGESTIONS: Suggestions = { suggestions: [], isDoubtful: false };

/** A shorter word is one letter from too many others. */
const SHORTEST: Readonly<Record<WordKind, number>> = { name: 4, code: 5 };
/** From this length on, a name may have two slips. */
const LONG_NAME = 14;
const NEGATING_PREFIX = /^(?:un|in|im|il|ir|non|not|no|de|dis|anti|ab|an|a|ex|mis|mal|sub|pre|post|re)$/;
const OPPOSED_PARTS = [
  ['min', 'max'],
  ['on', 'off'],
  ['in', 'out'],
  ['in', 'ex'],
  ['en', 'dis'],
  ['hypo', 'hyper'],
  ['inter', 'intra'],
  ['micro', 'macro'],
  ['pre', 'post'],
] as const;
const ROMAN_NUMERAL = /^[ivx]+[a-d]?$/;

/** The candidates nearest to a word, but for those that say its opposite. */
export function suggestionsFor(word: string, candidates: Iterable<string>, kind: WordKind = 'name'): Suggestions {
  const suggestions = nearestWords(word, candidates).filter((near) => !isOpposite(word, near));
  return { suggestions, isDoubtful: !suggestions.every((near) => isLikelyTypo(word, near, kind)) };
}

/** What a word is likely to be a typo for, or nothing. */
export function likelyWords(word: string, candidates: Iterable<string>, kind: WordKind = 'name'): readonly string[] {
  const { suggestions, isDoubtful } = suggestionsFor(word, candidates, kind);
  return isDoubtful ? [] : suggestions;
}

/** `inactive` is two letters from `active`, and `periodMin` from `periodMax`. */
export function isOpposite(first: string, second: string): boolean {
  const [a, b] = [first, second].map((word) => partsOf(word).join('')) as [string, string];
  const isNegationOf = (longer: string, shorter: string): boolean =>
    shorter.length > 2 && longer.endsWith(shorter) && NEGATING_PREFIX.test(longer.slice(0, -shorter.length));
  const turnsInto = (from: string, to: string): boolean => a.includes(from) && a.replace(from, to) === b;
  // A first letter that is typed twice, as in "aactive", negates nothing.
  const isDoubled = a.slice(1) === b && a[0] === a[1];
  return (
    (isNegationOf(a, b) && !isDoubled) ||
    isNegationOf(b, a) ||
    OPPOSED_PARTS.some(([one, other]) => turnsInto(one, other) || turnsInto(other, one))
  );
}

/** Whether `written` differs from `meant` as a slip of the fingers does, and not as another word does. */
export function isLikelyTypo(written: string, meant: string, kind: WordKind): boolean {
  const [from, to] = [partsOf(written), partsOf(meant)];
  const [a, b] = [from.join(''), to.join('')];
  // Each digit and sign of 8480-6, grade2, A+ or "Positive?" carries meaning.
  const figuresOf = (word: string): string =>
    word
      .normalize('NFKC')
      .match(/\d+|[+<>=≤≥±~?!]|-$|^-/g)
      ?.join(' ') ?? '';
  if (figuresOf(written) !== figuresOf(meant)) return false;
  if (isNationalNamesake(written, meant)) return false;
  if (a === b) return kind === 'name' || a.length > 2;
  if (Math.min(a.length, b.length) < SHORTEST[kind] || isOpposite(written, meant)) return false;
  // So does each letter of a short part, as in stage-ii or type-b.
  const isTelling = (part: string, at: number): boolean =>
    part !== to[at] && [part, to[at] ?? ''].every((one) => one.length < 3 || ROMAN_NUMERAL.test(one));
  if (from.length === to.length && from.some(isTelling)) return false;
  if (from.length !== to.length && [from, to].some((parts) => parts.some((part) => part.length === 1))) return false;
  return isOneSlip(a, b, kind) || (kind === 'name' && b.length >= LONG_NAME && areTwoSlips(a, b));
}

/** Countries publish their own systems under HL7's names: terminology.hl7.org.au is no slip for terminology.hl7.org. */
export function isNationalNamesake(written: string, meant: string): boolean {
  const [country, other] = [written, meant].map((url) => /^https?:\/\/[^/]*\.([a-z]+)(?:\/|$)/.exec(url)?.[1]);
  // "or" is "org" with a letter left out.
  return country?.length === 2 && other !== undefined && !new RegExp([...country].join('.?')).test(other);
}

/** In lower case, split at punctuation and at capitals within a word. */
function partsOf(word: string): string[] {
  return (
    word
      .normalize('NFKC')
      .replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' ')
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu) ?? []
  );
}

function isOneSlip(a: string, b: string, kind: WordKind): boolean {
  const at = firstDifference(a, b);
  if (a[at] === b[at + 1] && a[at + 1] === b[at] && a.slice(at + 2) === b.slice(at + 2)) return true;
  // Another first letter more often makes another word: mail and email, mother and other.
  if (at === 0) return false;
  if (a.slice(at + 1) === b.slice(at) || a.slice(at) === b.slice(at + 1)) return true;
  if (a.slice(at + 1) !== b.slice(at + 1)) return false;
  // So does a replaced letter, as in abduction and adduction, unless it is a vowel that sounds alike.
  return kind === 'name' || (at > 2 && /^[aeiou]{2}$/.test(a.charAt(at) + b.charAt(at)));
}

/** Two letters left out, added or swapped. */
function areTwoSlips(a: string, b: string): boolean {
  const at = firstDifference(a, b);
  const [head, rest] = [a.slice(0, at), a.slice(at)];
  const mended = [rest.slice(1), b.charAt(at) + rest, rest.charAt(1) + rest.charAt(0) + rest.slice(2)];
  return at > 0 && mended.some((tail) => isOneSlip(head + tail, b, 'code'));
}

function firstDifference(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return at;
}
