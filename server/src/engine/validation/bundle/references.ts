// What holds for the references in a Bundle of any type.
import type { FhirNode } from '../../model/fhir-node';
import { quote } from '../../util/text';
import type { CheckContext } from '../context';
import { keyMark, valueMark } from '../marks';
import { candidatesFor, isAbsoluteUrl, membersOf, targetUrlOf } from '../references/resolver';
import { didYouMean, withArticle } from '../wording';
import { lacking, lacks } from '../absence';
import { isResourceType, type Entry } from './entry';
import { pointersIn, type Pointer } from './pointers';
import { namesakesOf, reportAmbiguous, reportNearMiss, reportPointer } from './unresolved';

const TWO_OR_FOUR_STEPS = /^[^/]*\/[^/]*(?:\/[^/]*\/[^/]*)?$/;
const SEARCH_PARAMETER = /^[_a-z][\w.:-]*=[^=?]*$/i;

export function checkReferences(
  bundle: FhirNode,
  entries: readonly Entry[],
  type: string,
  context: CheckContext,
): void {
  for (const entry of entries) {
    if (!entry.resource) continue;
    for (const pointer of pointersIn(entry, false)) {
      const { literal, url } = pointer;
      if (context.hasError(literal)) continue;
      if (!isAbsoluteUrl(url) && !isSoundRelative(pointer, type, context)) continue;
      const targets = candidatesFor(url, literal);
      if (targets.length > 1) reportAmbiguous(pointer, targets, context);
      else if (targets.length === 0) explainUnresolved(pointer, bundle, context);
    }
  }
}

/** Reports what keeps a relative reference from being resolved at all. */
function isSoundRelative(pointer: Pointer, type: string, context: CheckContext): boolean {
  const { literal, url, reference } = pointer;
  const { node, fullUrl } = pointer.entry;
  if (!fullUrl) {
    if (!type.endsWith('-response') && lacks(node, 'fullUrl', context)) {
      const message = `This entry needs a "fullUrl", since the relative reference ${quote(url)} takes its base from it.`;
      context.report('bundle-full-url', keyMark(node), message, {
        ...lacking(node, 'fullUrl'),
        path: reference?.path,
        related: [{ ...valueMark(literal), message: 'The relative reference' }],
      });
    }
    return false;
  }
  const fault = formFaultOf(url, type, context);
  if (fault)
    context.report('invalid-reference', valueMark(literal), fault, {
      node: literal,
      path: reference?.path,
      identity: 'in Bundle',
    });
  return !fault && !url.includes('?');
}

function formFaultOf(url: string, type: string, context: CheckContext): string | undefined {
  const mark = url.indexOf('?');
  if (mark < 0) {
    if (TWO_OR_FOUR_STEPS.test(url)) return undefined;
    return `In a Bundle, a reference is an absolute URL or a type and id, such as "Patient/1", and ${quote(url)} is neither.`;
  }
  if (type !== 'transaction')
    return `Only a transaction may refer to a resource by a search, and this is a ${type} Bundle.`;
  const parameters = url.slice(mark + 1).split('&');
  if (isResourceType(url.slice(0, mark), context) && parameters.every((text) => SEARCH_PARAMETER.test(text))) {
    return undefined;
  }
  return 'A conditional reference is a type and its search parameters, such as "Patient?identifier=123".';
}

function explainUnresolved(pointer: Pointer, bundle: FhirNode, context: CheckContext): void {
  const { entry, url, literal, reference } = pointer;
  const { byUrl } = membersOf(bundle);
  if (url.startsWith('urn:')) {
    if (byUrl.has(url.replace(/#.*/s, ''))) return;
    const suggestions = byUrl.has(url.toLowerCase()) ? [url.toLowerCase()] : [];
    const message = `No entry has the fullUrl ${quote(url)}, and a URN leads nowhere outside its Bundle.${didYouMean(suggestions)}`;
    return reportPointer(pointer, message, context, { severity: 'warning', suggestions });
  }
  const ownUrl = entry.fullUrl?.value;
  if (isAbsoluteUrl(url) || ownUrl === undefined) return;
  const [other] = (ownUrl.startsWith('urn:') && byUrl.get(targetUrlOf(url, ownUrl))) || [];
  if (other && !other.isMalformed) {
    const message = `The entry that ${quote(url)} leads to holds ${withArticle(other.type.name)}.`;
    const related = [{ ...keyMark(other), message: 'The target' }];
    return context.report('reference-target', valueMark(literal), message, {
      node: literal,
      path: reference?.path,
      related,
      // R5 no longer resolves a relative reference against a URN.
      severity: context.definitions.fhirVersion === '5.0.0' ? 'warning' : undefined,
    });
  }
  const namesakes = namesakesOf(pointer, bundle);
  if (namesakes.length > 0) reportNearMiss(pointer, namesakes, { severity: 'warning' }, context);
}
