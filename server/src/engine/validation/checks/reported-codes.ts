import type { FhirNode } from '../../model/fhir-node';
import type { CheckContext } from '../context';
import type { Problem } from '../problem';

/** The elements that say which code is meant. */
const CODE_PARTS: readonly string[] = ['concept', 'coding', 'system', 'code'];
const CODE_RULES: readonly string[] = ['required-binding', 'unknown-code', 'invalid-system'];
/** From a coding up to the owner of a sliced element that holds its CodeableConcept. */
const FARTHEST_OWNER = 3;

/** Whether a fault in an element's code is reported already, so that anything more would be an echo of it. */
export function isCodeReported(node: FhirNode, context: CheckContext): boolean {
  return isReportedInside(node, context) || isReportedAround(node, context, (part) => isCodePartOf(node, part));
}

/** Whether a pattern or slice of something around a primitive is reported to need another value there. */
export function isValueReported(node: FhirNode, context: CheckContext): boolean {
  return node.isMalformed || context.hasError(node) || isReportedAround(node, context, (part) => part === node);
}

function isReportedInside(node: FhirNode, context: CheckContext): boolean {
  if (node.isMalformed) return true;
  if (node.type.isPrimitive) return context.errorsOn(node).length > 0;
  return (
    node.excusedSlots?.some((index) => CODE_PARTS.includes(node.shape.slots[index]?.name ?? '')) === true ||
    context.errorsOn(node).some(isAboutCode) ||
    node.children.some((child) => CODE_PARTS.includes(child.name) && isReportedInside(child, context))
  );
}

function isAboutCode({ code, detail }: Problem): boolean {
  if (detail.differences?.some(({ node, absent }) => CODE_PARTS.includes(absent?.[0] ?? node.name))) return true;
  return CODE_RULES.includes(code) || CODE_PARTS.includes(detail.slot?.name ?? '');
}

function isReportedAround(node: FhirNode, context: CheckContext, isConcerned: (part: FhirNode) => boolean): boolean {
  let owner: FhirNode | undefined = node;
  for (let step = 0; owner && step <= FARTHEST_OWNER; step++, owner = owner.parent) {
    for (const { detail } of context.errorsOn(owner)) {
      const differences = detail.differences ?? detail.nearMiss?.differences ?? [];
      if (
        differences.some(({ node: part, absent }) => isConcerned(part) && CODE_PARTS.includes(absent?.[0] ?? 'code'))
      ) {
        return true;
      }
    }
  }
  return false;
}

function isCodePartOf(node: FhirNode, part: FhirNode): boolean {
  return part === node || (CODE_PARTS.includes(part.name) && !!part.parent && isCodePartOf(node, part.parent));
}
