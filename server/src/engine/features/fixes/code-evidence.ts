// Finds the basis, and so the grade, of a fix that replaces a code or writes a profile's value.
import { ucumFault } from '../../fhirpath/ucum';
import type { FhirNode } from '../../model/fhir-node';
import type { Concept } from '../../terminology/concepts';
import { readUnit } from '../../terminology/grammars/unit-spellings';
import { UCUM } from '../../terminology/systems';
import { isLikelyTypo, suggestionsFor } from '../../util/typos';
import type { Analysis } from '../../validation/analysis';
import { conceptsNamed, isCoding, isNamed } from '../concept-of';
import { textOfConcept } from './displays';
import { gradeOf, weakest, type Basis } from './grades';
import { basisOfSystem } from './systems';

/** Up to this length, letter case tells codes apart: c and C are two blood group antigens. */
const SHORT_CODE = 2;

/** The basis of a fix that writes the first of these concepts, given that the others are candidates too. */
export function basisOfBest(analysis: Analysis, node: FhirNode, [best, ...others]: readonly Concept[]): Basis {
  if (!best) return 'option';
  const basis = basisOfConcept(analysis, node, best);
  if (gradeOf(basis) === 'possible') return basis;
  const isAsGood = (other: Concept): boolean =>
    basis === 'respelling'
      ? basisOfConcept(analysis, node, other) === 'respelling'
      : isNamedBeside(node, other) || !isNamedBeside(node, best);
  // Where the display names one code and the code is a clear typo for another, they disagree.
  const isContradicted =
    basis === 'named' && others.some((other) => isLikelyTypo(codeOf(node) ?? '', other.code, 'code'));
  return isContradicted || others.some(isAsGood) ? 'two-readings' : basis;
}

function basisOfConcept({ terminology }: Analysis, node: FhirNode, concept: Concept): Basis {
  const coding = codingOf(node);
  const [code, system, display] = [codeOf(node), coding?.text('system'), coding?.text('display')];
  const isNamedHere = isNamedBeside(node, concept);
  const ofSystem = system === undefined ? 'required' : basisOfSystem(system, concept.system);
  const ofCode = code === undefined ? 'option' : basisOfCode(code, concept, concept.system === UCUM);
  // A code of another system that looks the same is another code.
  const isRightSystem = node.type.isPrimitive || system === concept.system;
  const basis = isRightSystem ? ofCode : weakest(ofCode, ofSystem);
  if (basis === 'respelling') return basis;

  const codeSystem = terminology.codeSystem(concept.system);
  const disagrees =
    concept.system === UCUM
      ? unitsNamed(node).length > 0 && !isNamedHere
      : (display !== undefined && !isNamed(concept, display) && !codeSystem?.acceptsDisplay(concept.code, display)) ||
        (!isNamedHere && codeSystem && wordingsOf(node).some((one) => conceptsNamed(codeSystem, one).length > 0));
  if (disagrees) return 'conflict';
  if (!isNamedHere) return system === undefined && coding && concept.code.length <= SHORT_CODE ? 'resemblance' : basis;
  if (gradeOf(ofCode) !== 'possible' || code === undefined) return 'named';
  // The display settles a code that is nearly right. Another word is the user's statement as much as the display is.
  const isReal = system === concept.system && terminology.hasCode(system, code) !== false;
  const isNear =
    concept.system === UCUM ? ofCode === 'two-readings' : suggestionsFor(code, [concept.code]).suggestions.length > 0;
  return isNear && !isReal ? 'named' : 'conflict';
}

function basisOfCode(written: string, concept: Concept, isUnitCode: boolean): Basis {
  if (written === concept.code) return 'respelling';
  if (isUnitCode) return basisOfUnit(written, concept.code);
  if (written.toLowerCase() === concept.code.toLowerCase()) {
    return written.length > SHORT_CODE ? 'respelling' : 'resemblance';
  }
  if (isNamed(concept, written)) return 'named';
  return isLikelyTypo(written, concept.code, 'code') ? 'typo' : 'resemblance';
}

function basisOfUnit(written: string, unit: string): Basis {
  const { codes, isDoubtful } = readUnit(written);
  return !codes.includes(unit) ? 'conflict' : isDoubtful ? 'two-readings' : 'translation';
}

/** The basis of a fix that replaces this primitive's value with a profile's. */
export function basisOfValue(node: FhirNode, expected: unknown): Basis {
  const { value, type } = node;
  if (value === undefined) return node.children.length > 0 && node.json ? 'drops-data' : 'required';
  if (typeof expected !== 'string') return 'conflict';
  if (type.is('uri')) return basisOfSystem(value, expected);
  if (type.is('code')) {
    const concept = { system: '', code: expected, designations: [], isInactive: false, isAbstract: false };
    return basisOfCode(value, concept, isUnit(node));
  }
  if (node.name === 'unit') return basisOfUnit(value, expected) === 'translation' ? 'translation' : 'conflict';
  // In an identifier, letter case is part of the meaning, so even that is only a typo.
  return isLikelyTypo(value, expected, 'code') ? 'typo' : 'conflict';
}

function isNamedBeside(node: FhirNode, concept: Concept): boolean {
  return concept.system === UCUM
    ? unitsNamed(node).includes(concept.code)
    : wordingsOf(node).some((wording) => isNamed(concept, wording));
}

/** The display and the text beside a code. */
export function wordingsOf(node: FhirNode): string[] {
  const coding = codingOf(node);
  const concept = node.type.is('CodeableConcept') ? node : coding?.parent;
  const text = concept?.type.is('CodeableConcept') ? textOfConcept(concept) : undefined;
  return [coding?.text('display'), text].filter((wording) => wording !== undefined);
}

/** The UCUM units that a quantity's `unit` stands for. */
export function unitsNamed(node: FhirNode): readonly string[] {
  const unit = codingOf(node)?.text('unit');
  if (unit === undefined) return [];
  return [...readUnit(unit).codes, ...(ucumFault(unit) === undefined ? [unit] : [])];
}

export function isUnit(node: FhirNode): boolean {
  const coding = codingOf(node);
  return coding !== undefined && (coding.type.is('Quantity') || coding.text('system') === UCUM);
}

export function codeOf(node: FhirNode): string | undefined {
  return node.type.isPrimitive ? node.value : codingOf(node)?.text('code');
}

/** The coding or quantity that a node is, is in, or holds first. */
export function codingOf(node: FhirNode): FhirNode | undefined {
  if (node.type.isPrimitive)
    return node.parent && isCoding(node.parent) && node.name === 'code' ? node.parent : undefined;
  return isCoding(node) ? node : node.child('coding');
}
