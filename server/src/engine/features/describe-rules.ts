// The lines of a description that state rules, each with the profile that set it.
import type { Binding } from '../definitions/binding';
import { splitCanonical } from '../definitions/canonical';
import type { ElementRule, Invariant, TypeRule } from '../definitions/element-rule';
import type { Profile } from '../definitions/profile';
import { CORE_DEFINITIONS, extensionText, extensionsOf } from '../definitions/resources';
import { capitalize, listOf } from '../util/text';
import { codeSpan, escapeText, guideText, link } from './markdown';

const MOST_INVARIANTS = 6;
const MOST_LISTED = 8;
/** These hold for every element or resource, and so say nothing about this one. */
const UNIVERSAL_INVARIANTS = /^(?:ele-1|ext-1|dom-\d)$/;
const OBLIGATIONS = [`${CORE_DEFINITIONS}obligation`, 'http://hl7.org/fhir/tools/StructureDefinition/obligation'];

/** The earliest profile in a rule's lineage that says the same; undefined where that is the specification. */
export function setBy(rule: ElementRule, aspect: (rule: ElementRule) => unknown): Profile | undefined {
  const said = JSON.stringify(aspect(rule));
  let author = rule.profile;
  for (const ancestor of rule.profile.lineage.slice(1)) {
    const inherited = rule.parent ? ancestor.rule(rule.id) : ancestor.root;
    if (!inherited || JSON.stringify(aspect(inherited)) !== said) break;
    author = ancestor;
  }
  return author.isConstraint ? author : undefined;
}

export function credit(profile: Profile | undefined): string {
  return profile ? ` (${escapeText(profile.name)})` : '';
}

/** A type with its profiles and targets, as in `Reference(Patient | Group)`. Plain text. */
export function typeLabel({ code, profiles, targetProfiles }: TypeRule, rule: ElementRule): string {
  const names = [...profiles, ...targetProfiles].map((url) => nameOf(url, 'StructureDefinition', rule));
  if (names.length === 0) return code;
  return `${code}(${[...names.slice(0, MOST_LISTED), ...(names.length > MOST_LISTED ? ['…'] : [])].join(' | ')})`;
}

export function valueLines(rules: readonly ElementRule[]): string[] {
  const rule = rules.findLast(({ valueRule }) => valueRule);
  if (!rule?.valueRule) return [];
  const { isExact, value } = rule.valueRule;
  const author = setBy(rule, ({ valueRule }) => valueRule?.value);
  return [`**${isExact ? 'Fixed value' : 'Pattern'}** ${codeSpan(JSON.stringify(value), 300)}${credit(author)}`];
}

export function bindingLines(rules: readonly ElementRule[]): string[] {
  const all = rules.flatMap((rule) => rule.bindings);
  const main = all.findLast(({ purpose }) => purpose === 'main');
  const urlOf = ({ valueSet }: Binding): string => splitCanonical(valueSet).url;
  const shown = new Map<string, Binding>();
  for (const binding of [...(main ? [main] : []), ...all]) {
    const key = `${binding.strength} ${urlOf(binding)}`;
    // A replaced binding still matters only where it is required.
    const matters = binding === main || binding.purpose !== 'main' || binding.strength === 'required';
    if (matters && !shown.has(key)) shown.set(key, binding);
  }
  return [...shown].map(([key, binding]) => {
    const says = (rule: ElementRule): boolean => rule.bindings.some((own) => `${own.strength} ${urlOf(own)}` === key);
    const author = setBy(rules.find(says) ?? binding.rule, says);
    const strength = binding.purpose === 'maximum' ? 'Maximum' : capitalize(String(binding.strength));
    const [url, name] = [urlOf(binding), nameOf(binding.valueSet, 'ValueSet', binding.rule)];
    return `**${escapeText(strength)} binding** to ${escapeText(name)}${credit(author)}: ${link(url, url)}`;
  });
}

export function obligationLines(rules: readonly ElementRule[]): string[] {
  const lines = rules.flatMap((rule) =>
    OBLIGATIONS.flatMap((url) => extensionsOf(rule.definition, url)).map((obligation) => {
      const valuesOf = (part: string): string[] =>
        extensionsOf(obligation, part).flatMap((one) => extensionText({ extension: [one] }, part) ?? []);
      const actors = valuesOf('actor').map((url) => escapeText(nameOf(url, 'ActorDefinition', rule)));
      const codes = valuesOf('code').map((code) => codeSpan(code));
      return `**Obligation** ${codes.join(', ')}${actors.length > 0 ? ` for ${listOf(actors, 'and')}` : ''}`;
    }),
  );
  return [...new Set(lines)].slice(0, MOST_LISTED);
}

/** A profile's own invariants first. `said` has the keys of those that the reader sees already, and gains these. */
export function invariantLines(rules: readonly ElementRule[], said = new Set<string>()): string[] {
  const byKey = new Map<string, Invariant>();
  for (const invariant of rules.flatMap((rule) => rule.invariants)) {
    if (!UNIVERSAL_INVARIANTS.test(invariant.key) && !said.has(invariant.key)) byKey.set(invariant.key, invariant);
    said.add(invariant.key);
  }
  const lines = [...byKey.values()]
    .map(({ key, human, severity, rule }) => {
      const author = setBy(rule, ({ definition }) => definition.constraint?.some((own) => own.key === key));
      const label = `${codeSpan(String(key))}${severity === 'warning' ? ' (warning)' : ''}`;
      const words = guideText(String(human).replace(/\s+/g, ' '), { longest: 200 });
      return { author, line: `${label} ${words}${credit(author)}` };
    })
    .sort((a, b) => Number(!a.author) - Number(!b.author))
    .map(({ line }) => line);
  const surplus = lines.length - MOST_INVARIANTS;
  return surplus > 1 ? [...lines.slice(0, MOST_INVARIANTS), `and ${surplus} more invariants`] : lines;
}

function nameOf(canonical: string, resourceType: string, { profile }: ElementRule): string {
  const [located] = profile.definitions.locate(canonical, resourceType, profile.source);
  const { url } = splitCanonical(canonical);
  return located?.entry.name ?? url.slice(url.lastIndexOf('/') + 1);
}
