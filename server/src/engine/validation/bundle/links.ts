import type { FhirNode } from '../../model/fhir-node';
import { quote } from '../../util/text';
import type { CheckContext } from '../context';
import { valueMark } from '../marks';
import { isAbsoluteUrl, membersOf } from '../references/resolver';

const PAGING = new Set(['first', 'previous', 'next', 'last']);
const STANDARD_STYLESHEET = 'https://hl7.org/fhir/fhir.css';

export function checkLinks(bundle: FhirNode, type: string, context: CheckContext): void {
  const isPaged = type === 'searchset' || type === 'history';
  const seen = new Map<string, FhirNode>();
  for (const link of bundle.all('link')) {
    const relation = link.child('relation');
    if (relation?.value === undefined || context.hasError(relation)) continue;
    const { value } = relation;
    const first = seen.get(value);
    if (PAGING.has(value) && !isPaged) {
      const message = `A ${quote(value)} link is for the pages of a searchset or history, and a ${type} Bundle has none.`;
      context.report('bundle-link', valueMark(relation), message, { node: relation });
    } else if (first && (value === 'self' || PAGING.has(value))) {
      context.report('bundle-link', valueMark(relation), `The Bundle has a ${quote(value)} link already.`, {
        node: relation,
        related: [{ ...valueMark(first), message: 'The first such link' }],
      });
    } else if (value === 'stylesheet' && type === 'document') checkStylesheet(link, bundle, context);
    if (!first) seen.set(value, relation);
  }
}

function checkStylesheet(link: FhirNode, bundle: FhirNode, context: CheckContext): void {
  const url = link.child('url');
  if (url?.value === undefined || url.value === STANDARD_STYLESHEET || stylesheetAt(url.value, bundle)) return;
  const isOutside = isAbsoluteUrl(url.value);
  const message = isOutside
    ? 'The stylesheet is outside the document, so it may change or vanish. Put it in a Binary entry.'
    : `No entry holds the stylesheet ${quote(url.value)}.`;
  context.report('bundle-link', valueMark(url), message, { node: url, severity: isOutside ? 'warning' : 'error' });
}

function stylesheetAt(url: string, bundle: FhirNode): FhirNode | undefined {
  const { byUrl, byTypeAndId } = membersOf(bundle);
  return (byTypeAndId.get(url) ?? byUrl.get(url))?.[0];
}

export function linkUrls(bundle: FhirNode, relation: string): string[] {
  return bundle.all('link').flatMap((link) => (link.text('relation') === relation ? (link.text('url') ?? []) : []));
}

/** The resources that the Bundle's links name as its stylesheets. */
export function stylesheetsOf(bundle: FhirNode): FhirNode[] {
  return linkUrls(bundle, 'stylesheet').flatMap((url) => stylesheetAt(url, bundle) ?? []);
}
