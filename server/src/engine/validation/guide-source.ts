// A guide's source is not yet what gets published: the IG Publisher completes it, and only then validates it.
import { isAccepted } from '../definitions/leniencies';
import type { FhirNode } from '../model/fhir-node';
import type { Finding } from './context';
import type { RuleCode } from './rule-codes';

/** The Publisher gives these to each definition, from the guide's own or from the time of the build. */
const FILLED_IN = ['version', 'date', 'publisher', 'contact', 'jurisdiction'];
/** Stands for a file whose content the Publisher puts in this place. */
const FILE_LOADER = 'ig-loader-';

/** Whether a finding is no fault in a guide's source. */
export function isSettledByPublisher(code: RuleCode, { node, slot }: Finding): boolean {
  if (!node) return false;
  if (code === 'missing-element' && slot && isFilledIn(node, slot.name)) return isAccepted('filled-in-by-publisher');
  if (code === 'required-binding' || code === 'unknown-code') {
    if (/^ImplementationGuide\.definition\.parameter\[\d+\]\.code\b/.test(node.path))
      return isAccepted('guide-parameter');
  }
  return isFileLoader(node) && isAccepted('filled-in-by-publisher');
}

function isFilledIn(owner: FhirNode, name: string): boolean {
  if (owner.parent) return name === 'resource' && owner.path === 'ImplementationGuide.definition';
  const isDefinition = owner.shape.slot('url') && owner.shape.slot('publisher');
  return Boolean(isDefinition) && FILLED_IN.includes(name);
}

function isFileLoader(node: FhirNode): boolean {
  if (node.type.name === 'Attachment') return node.text('id')?.startsWith(FILE_LOADER) === true;
  return node.name === 'data' && node.parent?.type.name === 'Binary' && node.value?.startsWith(FILE_LOADER) === true;
}
