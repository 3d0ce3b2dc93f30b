import type { Definitions } from '../definitions/definitions';
import type { FhirNode } from '../model/fhir-node';
import { syntaxOf } from '../syntax';
import type { Span } from '../syntax/tree';
import type { KnownCodes } from '../terminology/known-codes';
import type { Terminology } from '../terminology/terminology';
import { oneLine } from '../util/text';
import type { Analysis } from '../validation/analysis';
import { isCoding, knownCodesOf, wordedConceptOf } from './concept-of';
import { sliceNameOf } from './find-node';
import { optionOf } from './responses/questions';

export interface InlayHint {
  /** The hint follows the text before this offset. */
  readonly offset: number;
  /** Plain text. */
  readonly label: string;
  readonly kind: 'slice' | 'display';
}

const LONGEST_LABEL = 60;
/** A file of one long line is all in view at once. */
const MOST_HINTS = 2000;

/** The slice that each array item is in, and the display of each code that has none beside it. */
export function inlayHints(analysis: Analysis, range: Span = { start: 0, end: Infinity }): InlayHint[] {
  const { root, document, definitions, terminology } = analysis;
  const knownCodes = knownCodesOf(analysis);
  const hints: InlayHint[] = [];
  const add = (offset: number, label: string | undefined, kind: InlayHint['kind']): void => {
    if (label && offset >= range.start && offset <= range.end) {
      hints.push({ offset, label: oneLine(label, LONGEST_LABEL), kind });
    }
  };
  const isInRange = (span: Span | undefined): boolean => !!span && span.start <= range.end && span.end >= range.start;
  const visit = (node: FhirNode): void => {
    const { json } = node;
    if (hints.length >= MOST_HINTS) return;
    if (json && isInRange(json)) {
      const end = json.kind === 'object' ? syntaxOf(document).openingOf(json, document).end : json.end;
      add(end, sliceNameOf(node), 'slice');
      add(json.end, optionLabelOf(node, definitions) ?? displayOf(node, terminology, knownCodes), 'display');
    } else if (!isInRange(node.underscore)) return;
    node.children.forEach(visit);
  };
  if (root) visit(root);
  return hints.sort((a, b) => a.offset - b.offset);
}

/** For an answer, or the code of one that has no display. */
function optionLabelOf(node: FhirNode, definitions: Definitions): string | undefined {
  const value = node.name === 'code' && !node.parent?.text('display') ? node.parent : node;
  return value && node.type.isPrimitive ? optionOf(value, definitions)?.label : undefined;
}

function displayOf(node: FhirNode, terminology: Terminology, knownCodes: KnownCodes): string | undefined {
  const { value, parent } = node;
  if (!value || node.isMalformed || !node.type.is('code')) return undefined;
  const isWorded =
    node.name === 'code' && parent && isCoding(parent) && (parent.text('display') ?? parent.text('unit'));
  const display = isWorded ? undefined : wordedConceptOf(node, terminology, knownCodes)?.concept.display;
  return display && lettersOf(display) !== lettersOf(value) ? display : undefined;
}

/** `entered-in-error` and "Entered in Error" say the same. */
function lettersOf(text: string): string {
  return text.toLowerCase().replace(/[\s_-]+/g, '');
}
