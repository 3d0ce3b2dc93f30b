// The one place that grades fixes. A fixer says what a fix rests on, and this table says how far to trust that.
import type { Grade } from '../results';
import type { Draft } from './draft';

const GRADES = {
  /** The same value in FHIR's spelling: a key's letter case, quotes on a boolean, a date with one reading. */
  respelling: 'safe',
  /** The same values in FHIR's structure: an array around one item, `_name` for extensions. */
  restructuring: 'safe',
  /** What goes holds no value: a null, an empty list, a second copy. */
  'no-content': 'safe',
  /** A syntax repair with one reading. */
  punctuation: 'safe',

  /** A slip of the fingers; see util/typos.ts. */
  typo: 'likely',
  /** The same meaning in other words or another type: `ug` for `mcg`, `false` for "no". */
  translation: 'likely',
  /** The display or text beside the code names it. */
  named: 'likely',
  /** The definitions ask for it, and nothing that the user wrote changes. */
  required: 'likely',

  /** It only looks like what was written, which may be another word. */
  resemblance: 'possible',
  /** What was written can be read in more than one way. */
  'two-readings': 'possible',
  /** Two statements disagree, such as a code and its display, and either may be the slip. */
  conflict: 'possible',
  /** Something that the user wrote is lost. */
  'drops-data': 'possible',
  /** One of the things that are allowed here. */
  option: 'possible',
} as const satisfies Record<string, Grade>;

export type Basis = keyof typeof GRADES;

export function gradeOf(basis: Basis): Grade {
  return GRADES[basis];
}

/** The grade of each of one problem's fixes. Only the first can be trusted, and only if no other ties with it. */
export function gradesOf(drafts: readonly Draft[], mayBeOtherVersion: boolean): Grade[] {
  return drafts.map(({ basis, isTie }, rank) => (rank > 0 || isTie || mayBeOtherVersion ? 'possible' : GRADES[basis]));
}

/** For a fix that makes several changes. */
export function weakest(first: Basis, ...others: readonly Basis[]): Basis {
  const order: readonly Grade[] = ['safe', 'likely', 'possible'];
  const doubt = (basis: Basis): number => order.indexOf(GRADES[basis]);
  return others.reduce((worst, basis) => (doubt(basis) > doubt(worst) ? basis : worst), first);
}
