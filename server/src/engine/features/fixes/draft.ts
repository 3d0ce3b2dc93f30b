import { changesTo } from '../../syntax';
import type { SnippetEdit } from '../../syntax/edits';
import { templateOf } from '../../syntax/template';
import type { JsonNode, ParsedDocument } from '../../syntax/tree';
import { quote } from '../../util/text';
import type { Analysis } from '../../validation/analysis';
import type { Problem } from '../../validation/problem';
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

/** The fix that gives a string another content. */
export function changeTo(document: ParsedDocument, json: JsonNode, text: string, basis: Basis): Draft {
  const edits = changesTo(document).replace(json, templateOf(text)).edits();
  return { title: `Change to ${quote(text)}`, edits, basis };
}
