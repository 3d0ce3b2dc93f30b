import type { Analysis } from '../../validation/analysis';
import type { Problem } from '../../validation/problem';
import type { SnippetEdit } from '../results';
import type { Basis } from './grades';

/** A fix before it is graded. */
export interface Draft {
  readonly title: string;
  readonly edits: readonly SnippetEdit[];
  readonly basis: Basis;
  /** Another fix is just as likely. */
  readonly isTie?: boolean;
}

/** Gives the fixes for a problem, the likeliest first. */
export type Fixer = (analysis: Analysis, problem: Problem) => Draft[];

/** How many alternatives of one kind a menu can hold. */
export const MOST_ALTERNATIVES = 8;
