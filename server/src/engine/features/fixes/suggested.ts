import { MOST_ALTERNATIVES, type Fixer } from './draft';
import { changeTo, markedString } from './written';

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
