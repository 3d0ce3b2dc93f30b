// Fixes for a code that is not in its value set or its code system.
import type { FhirNode } from '../../model/fhir-node';
import type { Concept, ConceptSource } from '../../terminology/concepts';
import { nearestWords, quote } from '../../util/text';
import type { Analysis } from '../../validation/analysis';
import { conceptsNamed, isCoding, isNamed, valueSetsOf } from '../concept-of';
import { templateOf } from '../template';
import { Changes } from './changes';
import { fateOfWording, keepWording, textOfConcept } from './displays';
import { MOST_ALTERNATIVES, type Draft, type Fixer } from './draft';
import { fixSystem, isSameSystem } from './systems';
import { sliceValuesNear } from './vacancies';
import { objectOf } from './written';

export const fixCode: Fixer = (analysis, problem) => {
  const { node, valueSet, concepts = [] } = problem.detail;
  if (!node) return [];
  const source = valueSet ?? analysis.terminology.codeSystem(node.text('system') ?? '');
  const likely = likelyConcepts(analysis, node, source, concepts);
  // With no clue to what was meant, a short list is still quicker than looking it up.
  const all = likely.length === 0 ? valueSet?.search('', MOST_ALTERNATIVES) : undefined;
  const offered = all && !all.isIncomplete ? all.concepts.filter(({ isAbstract }) => !isAbstract) : likely;
  const respelt = likely.filter((concept) => isRespelling(node, concept));
  const drafts = offered.slice(0, MOST_ALTERNATIVES).map((concept, rank): Draft => {
    const changes = new Changes(analysis.document);
    const title = writeConcept(changes, analysis, node, concept);
    const edits = changes.edits();
    const isSafe = rank === 0 && respelt.length === 1 && respelt[0] === concept && edits.length === 1;
    return { title, edits, isSafe, isTossUp: likely.length === 0 && offered.length > 1 };
  });
  const systems = node.type.isPrimitive ? [] : fixSystem(analysis, problem);
  return systems[0]?.isSafe || likely.length === 0 ? [...systems, ...drafts] : [...drafts, ...systems];
};

/** What a wrong code most likely stands for, going by the code itself and by the words beside it. */
export function likelyConcepts(
  { terminology }: Analysis,
  node: FhirNode,
  source: ConceptSource | undefined,
  suggested: readonly Concept[],
): Concept[] {
  const coding = codingOf(node);
  const code = node.type.isPrimitive ? node.value : coding?.text('code');
  const concept = node.type.is('CodeableConcept') ? node : coding?.parent;
  const wordings = [
    coding?.text('display'),
    concept?.type.is('CodeableConcept') ? textOfConcept(concept) : undefined,
    code,
  ];
  const near = suggested.length > 0 || code === undefined ? suggested : (source?.nearest(code) ?? []);
  const named = wordings.flatMap((wording) => (wording && source ? conceptsNamed(source, wording) : []));
  const [system, written] = [coding?.text('system'), coding?.child('code')];
  const ofSlices = (system !== undefined && written ? sliceValuesNear(written) : []).map(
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
    8 * Number(candidate.code.toLowerCase() === code?.toLowerCase()) +
    4 * Number(wordings.some((wording) => wording && isNamed(candidate, wording))) +
    2 * Number(bound.some((valueSet) => valueSet.contains(candidate.system, candidate.code) === true)) +
    Number(!candidate.isInactive && !candidate.isAbstract);
  const distinct = new Map([...ofSlices, ...near, ...named].map((one) => [`${one.system}|${one.code}`, one]));
  return [...distinct.values()].sort((a, b) => score(b) - score(a));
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
  if (isStale && display && fateOfWording(coding) !== 'lost') {
    keepWording(changes, coding);
    setText(changes, coding, 'display', display);
  }
  if (oldCode !== code) return `Change to ${label}`;
  return `${coding.child('system') ? 'Change the system to' : 'Add the system'} ${quote(system)}`;
}

/** In a unit, and in an identifier, letter case is part of the meaning: mg is not Mg. */
export function differsInCase(node: FhirNode, expected: unknown): boolean {
  const { parent, value, type } = node;
  if (typeof expected !== 'string' || value?.toLowerCase() !== expected.toLowerCase()) return false;
  const isUnit = parent?.type.is('Quantity') || parent?.text('system') === 'http://unitsofmeasure.org';
  return type.is('uri') || (type.is('code') && !isUnit);
}

function isRespelling(node: FhirNode, concept: Concept): boolean {
  if (node.type.isPrimitive) return differsInCase(node, concept.code);
  const coding = codingOf(node);
  const [system, code] = [coding?.text('system'), coding?.child('code')];
  if (system === undefined || !code || !isSameSystem(system, concept.system)) return false;
  return code.value === concept.code || differsInCase(code, concept.code);
}

function isSlipFor(coding: FhirNode, { system, code }: Concept): boolean {
  const written = coding.text('system');
  return written === undefined || coding.text('code') === code || nearestWords(written, [system]).length > 0;
}

function hasRoom({ slot, json }: FhirNode): boolean {
  const count = json?.parent?.kind === 'array' ? json.parent.children.length : 1;
  return count < (slot?.max ?? 0);
}

function codingOf(node: FhirNode): FhirNode | undefined {
  if (node.type.isPrimitive) return node.parent && isCoding(node.parent) ? node.parent : undefined;
  return isCoding(node) ? node : node.child('coding');
}

function setText(changes: Changes, owner: FhirNode, key: string, text: string): void {
  const written = objectOf(owner)?.get(key);
  if (!written) changes.add(owner, key, templateOf(text));
  else if (written.kind !== 'string' || written.text !== text) changes.replace(written, templateOf(text));
}
