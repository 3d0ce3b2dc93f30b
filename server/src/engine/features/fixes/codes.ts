// Fixes for a code that is not in its value set or its code system.
import type { FhirNode } from '../../model/fhir-node';
import { changesTo } from '../../syntax';
import type { Changes } from '../../syntax/syntax';
import { templateOf } from '../../syntax/template';
import type { Concept, ConceptSource, ValueSet } from '../../terminology/concepts';
import { UCUM } from '../../terminology/systems';
import type { Terminology } from '../../terminology/terminology';
import { nearestWords, quote } from '../../util/text';
import { isOpposite } from '../../util/typos';
import type { Analysis } from '../../validation/analysis';
import { conceptsNamed, isCoding, isNamed, valueSetsOf } from '../concept-of';
import { objectOf } from '../find-node';
import { basisOfBest, codeOf, codingOf, isUnit, unitsNamed, wordingsOf } from './code-evidence';
import { fateOfWording, keepWording } from './displays';
import { MOST_ALTERNATIVES, type Draft, type Fixer } from './draft';
import { gradeOf } from './grades';
import { fixSystem } from './systems';
import { sliceValuesNear } from './vacancies';

export const fixCode: Fixer = (analysis, problem) => {
  const { node, valueSet, concepts = [] } = problem.detail;
  if (!node) return [];
  const source = valueSet ?? analysis.terminology.codeSystem(node.text('system') ?? '');
  const likely = likelyConcepts(analysis, node, source, concepts);
  // With no good clue to what was meant, a short list is still quicker than looking it up.
  const hasClue = gradeOf(basisOfBest(analysis, node, likely)) !== 'possible';
  const all = hasClue ? undefined : valueSet?.search('', MOST_ALTERNATIVES);
  const written = codeOf(node) ?? '';
  const options = (all && !all.isIncomplete ? all.concepts : []).toSorted(
    (a, b) => affinity(written, b.code) - affinity(written, a.code),
  );
  // A sign is spelt like no other, so a list of them is ordered by meaning alone.
  const ordered = /^[\p{S}]+$/u.test(written) ? [...options, ...likely] : [...likely, ...options];
  const offered = [...new Map(ordered.map((one) => [`${one.system}|${one.code}`, one])).values()];
  const drafts = offered.slice(0, MOST_ALTERNATIVES).map((concept, rank): Draft => {
    const changes = changesTo(analysis.document);
    const title = writeConcept(changes, analysis, node, concept);
    return { title, edits: changes.edits(), basis: rank === 0 ? basisOfBest(analysis, node, likely) : 'option' };
  });
  const systems = node.type.isPrimitive ? [] : fixSystem(analysis, problem);
  const isSystemSlip = systems[0]?.basis === 'respelling' || likely.length === 0;
  return isSystemSlip ? [...systems, ...drafts] : [...drafts, ...systems];
};

/** What a wrong code most likely stands for, going by the code itself and by the words beside it. */
export function likelyConcepts(
  { terminology }: Analysis,
  node: FhirNode,
  source: ConceptSource | undefined,
  suggested: readonly Concept[],
): Concept[] {
  const coding = codingOf(node);
  const code = codeOf(node);
  // Letter case is part of a unit, and a search by wording ignores it.
  const wordings = [...wordingsOf(node), isUnit(node) ? undefined : code];
  const near = suggested.length > 0 || code === undefined ? suggested : (source?.nearest(code) ?? []);
  const named = wordings.flatMap((wording) => (wording && source ? conceptsNamed(source, wording) : []));
  const [system, written] = [coding?.text('system'), coding?.child('code')];
  const ofSlices = (system !== undefined && written && !isUnit(node) ? sliceValuesNear(written) : []).map(
    (wanted): Concept =>
      terminology.codeSystem(system ?? '')?.concept(wanted) ?? {
        system: system ?? '',
        code: wanted,
        designations: [],
        isInactive: false,
        isAbstract: false,
      },
  );
  const bound = valueSetsOf(node, terminology);
  const score = (candidate: Concept): number =>
    8 * Number(candidate.code === code || (!isUnit(node) && candidate.code.toLowerCase() === code?.toLowerCase())) +
    4 * Number(wordings.some((wording) => wording && isNamed(candidate, wording))) +
    2 * Number(bound.some((valueSet) => valueSet.contains(candidate.system, candidate.code) === true)) +
    Number(!candidate.isInactive && !candidate.isAbstract) +
    (candidate.system === UCUM ? 0 : affinity(code ?? '', candidate.code) / 4);
  const ofUnit = isUnit(node) ? unitsNamed(node).flatMap((unit) => unitConcept(unit, source, terminology)) : [];
  const candidates = [...ofSlices, ...near, ...ofUnit, ...named];
  const distinct = new Map(candidates.map((one) => [`${one.system}|${one.code}`, one]));
  return [...distinct.values()]
    .filter((one) => !isOpposite(code ?? '', one.code) || named.includes(one))
    .sort((a, b) => score(b) - score(a));
}

/** Orders codes that nothing else tells apart: `F` is nearer to `female` than to `male`, and `≥` is `>=`. */
function affinity(written: string, code: string): number {
  if (isOpposite(written, code)) return -1;
  const typed = written
    .toLowerCase()
    .replace(/^(?:≥|≧|=>)$/, '>=')
    .replace(/^(?:≤|≦|=<)$/, '<=');
  return typed === code ? 2 : Number(typed[0] === code[0]?.toLowerCase());
}

function unitConcept(unit: string, source: ConceptSource | undefined, terminology: Terminology): Concept | [] {
  const isAllowed = !source || !('contains' in source) || (source as ValueSet).contains(UCUM, unit) === true;
  return (isAllowed && terminology.codeSystem(UCUM)?.concept(unit)) || [];
}

/** Makes a code, a coding or a CodeableConcept say this concept, and returns the fix's title. */
export function writeConcept(changes: Changes, { terminology }: Analysis, node: FhirNode, concept: Concept): string {
  const { system, code, display } = concept;
  const label =
    quote(code) +
    (display && display.toLowerCase() !== code.toLowerCase() ? ` (${quote(display, 50).slice(1, -1)})` : '');
  if (node.type.isPrimitive) {
    if (node.json) changes.replace(node.json, templateOf(code));
    return `Change to ${label}`;
  }
  const coding = isCoding(node) ? node : node.all('coding').find((one) => isSlipFor(one, concept));
  // A sound coding from another system is the user's own data, so the new one goes beside it.
  if (!coding || (coding.name === 'coding' && hasRoom(coding) && !isSlipFor(coding, concept))) {
    const owner = coding?.parent ?? node;
    const list = objectOf(owner)?.get('coding');
    const item = templateOf({ system, code, display });
    if (list?.kind === 'array') changes.append(list, item);
    else if (!list && owner.shape.slot('coding')) changes.add(owner, 'coding', { kind: 'array', items: [item] });
    return `Add the coding ${label}`;
  }
  const [oldCode, wording] = [coding.text('code'), coding.text('display')];
  setText(changes, coding, 'system', system);
  setText(changes, coding, 'code', code);
  const codeSystem = terminology.codeSystem(system);
  const isStale = wording !== undefined && !isNamed(concept, wording) && !codeSystem?.acceptsDisplay(code, wording);
  // A code that is only respelt says what it said before, so its display is a matter for another fix.
  const isOtherCode = oldCode?.toLowerCase() !== code.toLowerCase();
  if (isStale && isOtherCode && display && fateOfWording(coding) !== 'lost') {
    keepWording(changes, coding);
    setText(changes, coding, 'display', display);
  }
  if (oldCode !== code) return `Change to ${label}`;
  return `${coding.child('system') ? 'Change the system to' : 'Add the system'} ${quote(system)}`;
}

function isSlipFor(coding: FhirNode, { system, code }: Concept): boolean {
  const written = coding.text('system');
  return written === undefined || coding.text('code') === code || nearestWords(written, [system]).length > 0;
}

function hasRoom({ slot, json }: FhirNode): boolean {
  const count = json?.parent?.kind === 'array' ? json.parent.children.length : 1;
  return count < (slot?.max ?? 0);
}

function setText(changes: Changes, owner: FhirNode, key: string, text: string): void {
  const written = objectOf(owner)?.get(key);
  if (!written) changes.add(owner, key, templateOf(text));
  else if (written.kind !== 'string' || written.text !== text) changes.replace(written, templateOf(text));
}
