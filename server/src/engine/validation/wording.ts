// Phrases that many messages share.
import type { Definitions } from '../definitions/definitions';
import type { ElementRule } from '../definitions/element-rule';
import type { FhirNode } from '../model/fhir-node';
import { listOf, quote } from '../util/text';

/** Who asks for a rule: the profile's name, or the type's for the specification's own rules. */
export function askedBy(rule: ElementRule): string {
  return rule.profile.isConstraint ? rule.profile.name : rule.profile.type;
}

/** `'s "member"` for a rule inside a named slice, else nothing. */
export function inSlice(rule: ElementRule): string {
  if (rule.sliceName && !rule.isChoice) return `'s ${quote(rule.sliceName)}`;
  return rule.parent ? inSlice(rule.parent) : '';
}

/** `identifier[1]`, `birthDate`, or the type of a root resource. */
export function nameOf(node: FhirNode): string {
  return node.index < 0 ? node.key : `${node.key}[${node.index}]`;
}

/** The path from `ancestor` down to `node`, without indices; empty where they are the same. */
export function keysBetween(ancestor: FhirNode, node: FhirNode): string[] {
  const keys: string[] = [];
  for (let step: FhirNode | undefined = node; step && step !== ancestor; step = step.parent) keys.unshift(step.key);
  return keys;
}

export function withArticle(noun: string): string {
  return `${/^(?!u[rns]|uu)[aeiou]/i.test(noun) ? 'an' : 'a'} ${noun}`;
}

/** ` Did you mean "a"?` for one likely answer, ` It could be "a" or "b".` for a tie, and else nothing. */
export function didYouMean(suggestions: readonly string[], isDoubtful = false): string {
  if (isDoubtful || suggestions.length === 0) return '';
  const list = listOf(suggestions.map((text) => quote(text, 200)));
  return suggestions.length === 1 ? ` Did you mean ${list}?` : ` It could be ${list}.`;
}

/** A value from a definition, on one line. */
export function showJson(value: unknown): string {
  if (typeof value === 'string') return quote(value, 200);
  const text = JSON.stringify(value) ?? '';
  return text.length > 240 ? `${text.slice(0, 240)}…` : text;
}

/** A primitive's value as the document writes it. */
export function showValue(node: FhirNode): string {
  if (node.value === undefined) return 'without a value';
  return node.json?.kind === 'string' ? quote(node.value, 120) : node.value.slice(0, 80);
}

/** Why a definition was not found, as the end of a sentence about it. A look-up gives nothing for a malformed one too. */
export function whyUnavailable(canonical: string, definitions: Definitions): string {
  const fault = definitions.faultOf(canonical);
  return fault ? `cannot be used, because ${fault}` : 'is not on this machine';
}
