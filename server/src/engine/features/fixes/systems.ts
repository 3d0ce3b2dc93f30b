import { changesTo } from '../../syntax';
import { templateOf } from '../../syntax/template';
import { UCUM } from '../../terminology/systems';
import { quote } from '../../util/text';
import { isLikelyTypo } from '../../util/typos';
import { valueSetsOf } from '../concept-of';
import { objectOf } from '../find-node';
import { MOST_ALTERNATIVES, changeTo, type Draft, type Fixer } from './draft';
import type { Basis } from './grades';

/** For a system that cannot be right or is missing. A value set that cannot be listed still names its systems. */
export const fixSystem: Fixer = ({ document, terminology }, { detail: { node, suggestions = [] } }) => {
  const owner = node?.type.isPrimitive ? node.parent : node?.type.is('CodeableConcept') ? node.child('coding') : node;
  if (!owner?.shape.slot('system')) return [];
  const [system, code] = [owner.text('system'), owner.text('code')];
  const json = objectOf(owner)?.get('system');
  const bound = valueSetsOf(owner.child('code') ?? owner, terminology).flatMap((valueSet) =>
    valueSet.systems.filter((url) => code !== undefined && url !== system && valueSet.contains(url, code) !== false),
  );
  const isRespelt = (url: string): boolean => system !== undefined && isSameSystem(system, url);
  const isKnown =
    system !== undefined && terminology.hasCode(system, code ?? '') !== false && terminology.codeSystem(system);
  const candidates = new Set([...bound.filter(isRespelt), ...suggestions, ...(isKnown ? [] : bound)]);
  return [...candidates].slice(0, MOST_ALTERNATIVES).map((url): Draft => {
    if (!json) {
      const edits = changesTo(document).add(owner, 'system', templateOf(url)).edits();
      // Many systems have the code "M", or "1".
      const isTelling = terminology.hasCode(url, code ?? '') === true && (url === UCUM || (code?.length ?? 0) > 2);
      const basis = isTelling ? 'required' : 'option';
      return { title: `Add the system ${quote(url)}`, edits, basis, isTie: candidates.size > 1 };
    }
    const own = basisOfSystem(system ?? '', url);
    // Validation suggests the system of a value set, a supplement or a web page. It also drops a version.
    const isDerived = suggestions.length === 1 && suggestions[0] === url && !system?.startsWith(url);
    const basis = own === 'conflict' && isDerived ? 'translation' : own;
    return { ...changeTo(document, json, url, basis), title: `Change the system to ${quote(url)}` };
  });
};

/** The basis of a fix that replaces the written system, or other URL, with this one. */
export function basisOfSystem(written: string, url: string): Basis {
  if (isSameSystem(written, url)) return 'respelling';
  return isLikelyTypo(written, url, 'name') ? 'typo' : 'conflict';
}

/** The same but for the scheme, a last slash or letter case. */
function isSameSystem(a: string, b: string): boolean {
  const bare = (url: string): string =>
    url
      .trim()
      .toLowerCase()
      .replace(/^https?:\/\/(www\.)?|^urn:oid:|\/$/g, '');
  return bare(a) === bare(b);
}
