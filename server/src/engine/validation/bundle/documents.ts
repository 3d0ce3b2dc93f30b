// Documents and messages, which stand alone: their references resolve by the letter of the specification.
import { isAccepted, lenientSeverity } from '../../definitions/leniencies';
import { CORE_DEFINITIONS } from '../../definitions/resources';
import type { FhirNode } from '../../model/fhir-node';
import { eachNode } from '../../model/fhir-node';
import { NodeStore } from '../../model/node-store';
import { remember } from '../../util/memo';
import { quote } from '../../util/text';
import type { CheckContext } from '../context';
import { keyMark } from '../marks';
import {
  isAbsoluteUrl,
  membersOf,
  parseRestfulUrl,
  resolveReference,
  splitVersion,
  withVersion,
} from '../references/resolver';
import { keysBetween, withArticle } from '../wording';
import { lacking, lacks } from '../absence';
import { isResourceType, type Entry } from './entry';
import { pointersIn, type Pointer } from './pointers';
import { checkReachable } from './reachability';
import { namesakesOf, reportNearMiss, reportPointer } from './unresolved';

const KINDS = {
  document: {
    head: 'Composition',
    invariant: 'bdl-11',
    included:
      /^(subject|author|encounter|custodian|attester\.party|event\.detail(\.reference)?|(section\.)+(author|focus|entry))$/,
  },
  message: { head: 'MessageHeader', invariant: 'bdl-12', included: /^focus$/ },
};

export function checkStandsAlone(
  bundle: FhirNode,
  entries: readonly Entry[],
  type: keyof typeof KINDS,
  context: CheckContext,
): void {
  const head = checkHead(bundle, entries[0], type, context);
  // An entry that cannot be read may be the target, or the link, that seems to be missing.
  if (!head || bundle.isDamaged || entries.some((entry) => isUnreadable(entry, context))) return;
  const followed = new Set<readonly FhirNode[]>();
  const graph = new Map<FhirNode, FhirNode[]>();
  for (const entry of entries) {
    if (!entry.resource) continue;
    const targets: FhirNode[] = [];
    graph.set(entry.resource, targets);
    for (const pointer of pointersIn(entry, true)) {
      const { reference } = pointer;
      const isNeeded =
        reference?.resource === head && KINDS[type].included.test(keysBetween(head, reference).join('.'));
      const found = follow(pointer, isNeeded, bundle, context);
      // Many references to many like entries must not make a link for each pair.
      for (const target of followed.has(found) ? found.slice(0, 1) : found) targets.push(target);
      if (found.length > 1) followed.add(found);
      if (found.length === 0 && isNeeded) reportLeftOut(pointer, type, context);
    }
  }
  checkReachable(bundle, head, entries, graph, context);
}

const isUnreadable = ({ node, resource }: Entry, context: CheckContext): boolean =>
  !resource && !lacks(node, 'resource', context);

function checkHead(
  bundle: FhirNode,
  first: Entry | undefined,
  type: keyof typeof KINDS,
  context: CheckContext,
): FhirNode | undefined {
  const { head, invariant } = KINDS[type];
  const resource = first?.resource;
  if (resource?.type.name === head) return resource;
  const rule = `The first entry of a ${type} must hold its ${head}`;
  const [owner, name] = first ? [first.node, 'resource'] : [bundle, 'entry'];
  if (resource) {
    const message = `${rule}, not ${withArticle(resource.type.name)} (${invariant}).`;
    context.report('bundle-entry', keyMark(resource), message, { node: resource, restates: invariant });
  } else if (lacks(owner, name, context)) {
    context.report('bundle-entry', keyMark(owner), `${rule} (${invariant}).`, {
      ...lacking(owner, name),
      restates: invariant,
    });
  }
  return undefined;
}

/** The targets, or those that were plainly meant: a near miss is one fault, and its target is not also reported as unreachable. */
function follow(pointer: Pointer, isNeeded: boolean, bundle: FhirNode, context: CheckContext): readonly FhirNode[] {
  const { entry } = pointer;
  const [url = '', fragment] = pointer.url.split('#', 2);
  const targets = resolveStrictly(url, entry, bundle);
  const [target] = targets;
  if (target) {
    if (fragment && targets.length === 1 && isAbsoluteUrl(url)) checkFragment(pointer, fragment, target, context);
    return targets;
  }
  const namesakes = namesakesOf(pointer, bundle);
  if (namesakes.length === 0 || !pointer.reference) return targets;
  const hasFaultyUrl = (holder: FhirNode | undefined): boolean => {
    const fullUrl = holder?.child('fullUrl');
    return !fullUrl || context.hasError(fullUrl);
  };
  const isExplained =
    context.hasError(pointer.literal) || hasFaultyUrl(entry.node) || hasFaultyUrl(namesakes[0]?.parent);
  if (isExplained) return namesakes;
  const severity =
    lenientSeverity('loose-document-reference', resolveReference(pointer.url, pointer.literal) !== undefined) ??
    'error';
  // Outside the first entry's own references, HL7's validator counts this as a fault of the Bundle.
  reportNearMiss(pointer, namesakes, isNeeded ? { severity } : { severity, path: entry.node.path }, context);
  return namesakes;
}

function resolveStrictly(reference: string, { fullUrl }: Entry, bundle: FhirNode): readonly FhirNode[] {
  const [url, version] = splitVersion(reference);
  const base = isAbsoluteUrl(url) ? '' : parseRestfulUrl(fullUrl?.value ?? '')?.base;
  const found = (base === undefined ? undefined : membersOf(bundle).byUrl.get(base + url)) ?? [];
  return version === undefined ? found : (withVersion(found, version) ?? []);
}

function reportLeftOut(pointer: Pointer, type: keyof typeof KINDS, context: CheckContext): void {
  const { url, literal } = pointer;
  const { definitions } = context;
  if (context.hasError(literal)) return;
  if (isAbsoluteUrl(url)) {
    const named = definitions.type(parseRestfulUrl(url)?.type ?? '');
    const isCanonical = named?.shape.slot('url') !== undefined && named.shape.slot('publisher') !== undefined;
    if (isAccepted('definition-outside-document') && (isCanonical || definitions.locate(url).length > 0)) return;
  } else if (!url.includes('/') || !isResourceType(url.slice(0, url.indexOf('/')), context)) return;
  const message = `A ${type} must include what its ${KINDS[type].head} refers to here, and no entry is ${quote(url, 200)}.`;
  reportPointer(pointer, message, context);
}

const XHTML_ID = /<[a-z][^<>]*?\sid\s*=\s*(?:"([^"]*)"|'([^']*)')/gi;

const idCounts = new NodeStore<Map<string, number>>();

function countIds(resource: FhirNode): Map<string, number> {
  const counts = new Map<string, number>();
  const count = (id: string): unknown => counts.set(id, (counts.get(id) ?? 0) + 1);
  eachNode(resource, ({ name, value, type }) => {
    if (value === undefined) return;
    if (name === 'id') count(value);
    if (type.name === 'xhtml') for (const [, double, single] of value.matchAll(XHTML_ID)) count(double ?? single ?? '');
  });
  return counts;
}

/** What follows the `#` of a URL must name one thing in the entry that the URL leads to. */
function checkFragment(pointer: Pointer, fragment: string, target: FhirNode, context: CheckContext): void {
  const count = remember(idCounts, target, countIds).get(fragment) ?? 0;
  const isNarrativeLink = pointer.literal.parent?.text('url') === `${CORE_DEFINITIONS}narrativeLink`;
  if (count === 1 || (count === 0 && !isNarrativeLink && !pointer.reference)) return;
  const message = `The ${target.type.name} that this leads to has ${count === 0 ? 'nothing' : `${count} elements`} with the id ${quote(fragment)}.`;
  reportPointer(pointer, message, context, {
    severity: count > 1 || isNarrativeLink ? 'error' : 'warning',
    path: pointer.entry.node.path,
  });
}
