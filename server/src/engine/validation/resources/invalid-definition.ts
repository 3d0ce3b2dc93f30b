import type { FhirNode } from '../../model/fhir-node';
import { quote } from '../../util/text';
import type { Finding, CheckContext } from '../context';
import { valueMark } from '../marks';
import { didYouMeanCode } from '../checks/code-advice';
import { didYouMean } from '../wording';

const MOST_SUGGESTED = 3;

/** The path is that of the element which holds the value at fault, since the fault is in how its parts fit together. */
export function reportInvalid(node: FhirNode, message: string, context: CheckContext, finding: Finding = {}): void {
  const path = (node.type.isPrimitive ? (node.parent ?? node) : node).path;
  const { suggestions = [] } = finding;
  context.report('invalid-definition', valueMark(node), message + didYouMean(suggestions), { node, path, ...finding });
}

export interface Written extends FhirNode {
  readonly value: string;
}

/** A primitive child that has a value, and no error yet. */
export function sound(owner: FhirNode, name: string, context: CheckContext): Written | undefined {
  const child = owner.child(name);
  return child?.value !== undefined && !child.isMalformed && !context.hasError(child) ? (child as Written) : undefined;
}

export interface SystemName {
  readonly url: string;
  readonly version: string | undefined;
}

/** Reports a code that its system is known to lack. */
export function checkCodeExists(
  node: FhirNode,
  code: string,
  { url, version }: SystemName,
  context: CheckContext,
  finding: Finding = {},
): void {
  const { terminology } = context;
  if (terminology.hasCode(url, code, version) !== false) return;
  const why = terminology.explain(url, code);
  const nearest = terminology.codeSystem(url, version)?.nearest(code) ?? [];
  const isLikely = nearest.length <= MOST_SUGGESTED && didYouMeanCode(code, nearest) !== '';
  const suggestions = isLikely ? nearest.map((concept) => concept.code) : [];
  const message = `${quote(code)} is not a code of ${url}${why ? `: ${why}` : ''}.`;
  reportInvalid(node, message, context, { suggestions, identity: `${url}#${code}`, ...finding });
}
