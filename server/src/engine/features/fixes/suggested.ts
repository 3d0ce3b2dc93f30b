import { syntaxOf } from '../../syntax';
import type { JsonNode, ParsedDocument, Span } from '../../syntax/tree';
import { MOST_ALTERNATIVES, changeTo, type Fixer } from './draft';

/** Replaces the marked string with what validation found to be near it. */
export const fixSuggested: Fixer = ({ document }, problem) => {
  const { suggestions = [], isDoubtful } = problem.detail;
  const json = markedString(document, problem);
  if (!json) return [];
  return suggestions.slice(0, MOST_ALTERNATIVES).map((text) => {
    const isCase = text.toLowerCase() === json.text.toLowerCase();
    const basis = isCase ? 'respelling' : isDoubtful ? 'resemblance' : 'typo';
    return { ...changeTo(document, json, text, basis), isTie: suggestions.length > 1 };
  });
};

/** Ids that look alike, or differ only in case, may be two patients, so the user must choose. */
export const fixDanglingReference: Fixer = (analysis, problem) =>
  fixSuggested(analysis, problem).map((draft) => ({ ...draft, basis: 'resemblance' }));

/** SUSHI's messages are about words of the FSH, which have no node. */
export const fixFshWord: Fixer = ({ document }, { start, end, detail: { suggestions = [], isDoubtful, node } }) => {
  if (document.format !== 'fsh' || node) return [];
  const bare = (word: string): string => word.replace(/^#|"/g, '').toLowerCase();
  return suggestions.slice(0, MOST_ALTERNATIVES).map((text) => ({
    title: `Change to ${text}`,
    edits: [{ start, end, text }],
    basis: isDoubtful ? 'resemblance' : bare(text) === bare(document.text.slice(start, end)) ? 'respelling' : 'typo',
    isTie: suggestions.length > 1,
  }));
};

/** The name may be right, and in the package that is missing. */
export const fixLackingName: Fixer = (analysis, problem) =>
  fixFshWord(analysis, problem).map((draft) => ({ ...draft, basis: 'resemblance' }));

/** The string that a mark covers exactly. */
function markedString(document: ParsedDocument, { start }: Span): JsonNode | undefined {
  const json = syntaxOf(document).nodeAt(document, start)?.node;
  return json?.kind === 'string' && json.start === start ? json : undefined;
}
