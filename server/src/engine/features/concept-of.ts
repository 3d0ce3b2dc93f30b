import type { FhirNode } from '../model/fhir-node';
import type { Concept, ConceptSource, ValueSet } from '../terminology/concepts';
import { conceptOfKnown, KnownCodes, provenanceOf, type Provenance } from '../terminology/known-codes';
import { UCUM } from '../terminology/systems';
import type { Terminology } from '../terminology/terminology';
import type { Analysis } from '../validation/analysis';

const MOST_NAMED = 20;

/** Whether a node has a `system` and a `code`. */
export function isCoding({ type }: FhirNode): boolean {
  return type.is('Coding') || type.is('Quantity');
}

/** The value sets that bind a code or a coding, directly or through what holds it, the most specific first. */
export function valueSetsOf(node: FhirNode, terminology: Terminology): ValueSet[] {
  const own = node.shape.bindings.flatMap(
    ({ valueSet, rule }) => terminology.valueSet(valueSet, rule.profile.source) ?? [],
  );
  const { parent } = node;
  const isPart = parent && ((node.name === 'code' && isCoding(parent)) || parent.type.is('CodeableConcept'));
  return [...own.reverse(), ...(isPart ? valueSetsOf(parent, terminology) : [])];
}

/** The concept that a code or a coding stands for, where it is on this machine. */
export function conceptOf(node: FhirNode, terminology: Terminology): Concept | undefined {
  const { system, code } = writtenCodeOf(node);
  if (code === undefined) return undefined;
  let listed: Concept | undefined;
  for (const valueSet of valueSetsOf(node, terminology)) listed ??= valueSet.concept(system, code);
  const defined = terminology.codeSystem(system ?? listed?.system ?? '')?.concept(code);
  // A value set may word the display in its guide's language, and seldom has the definition.
  return listed && defined
    ? {
        ...defined,
        display: listed.display ?? defined.display,
        designations: [...listed.designations, ...defined.designations],
      }
    : (listed ?? defined);
}

function writtenCodeOf(node: FhirNode): { system?: string; code?: string } {
  const coding = node.name === 'code' && node.parent && isCoding(node.parent) ? node.parent : node;
  return isCoding(coding) ? { system: coding.text('system'), code: coding.text('code') } : { code: node.value };
}

export function knownCodesOf({ definitions, settings }: Analysis): KnownCodes {
  return new KnownCodes(definitions.packages, settings.projectCodeLists);
}

/** Like `conceptOf`, but any mention of the code may give the display. That is for showing, and never for a fix. */
export function wordedConceptOf(
  node: FhirNode,
  terminology: Terminology,
  knownCodes: KnownCodes,
): { concept: Concept; provenance?: Provenance } | undefined {
  const concept = conceptOf(node, terminology);
  const { system = concept?.system, code } = writtenCodeOf(node);
  const mayBeKnown = concept
    ? concept.display === undefined
    : system && code && terminology.codeSystem(system)?.has(code) !== false;
  const known = mayBeKnown && system && code && system !== UCUM ? knownCodes.find(system, code) : undefined;
  if (!known?.wordings.length) return concept && { concept };
  const provenance = provenanceOf(known.list, known.source);
  return { concept: { ...conceptOfKnown(known), ...concept, display: known.wordings[0] }, provenance };
}

/** The concepts with this display or designation. */
export function conceptsNamed(source: ConceptSource, wording: string): Concept[] {
  return source.search(wording, MOST_NAMED).concepts.filter((concept) => isNamed(concept, wording));
}

export function isNamed({ display, designations }: Concept, wording: string): boolean {
  const wanted = fold(wording);
  return [display, ...designations.map(({ value }) => value)].some((name) => name && fold(name) === wanted);
}

/** Wording without regard to letter case and spacing. */
export function fold(wording: string): string {
  return wording.trim().replace(/\s+/g, ' ').toLowerCase();
}
