// Safe Markdown about definitions, for hover and for the documentation of completions.
import type { ElementRule } from '../definitions/element-rule';
import type { Profile } from '../definitions/profile';
import type { Shape } from '../definitions/shape';
import type { Slot } from '../definitions/slot';
import type { Concept } from '../terminology/concepts';
import { bindingLines, credit, invariantLines, obligationLines, setBy, typeLabel, valueLines } from './describe-rules';
import { codeSpan, escapeText, guideText, link, paragraphs, phrases } from './markdown';
import { linkBase, publishedPage } from './published-page';

const MOST_TYPES = 10;
const MOST_DESIGNATIONS = 4;
const LONGEST_DEFINITION = 400;
const LONGEST_COMMENT = 280;
/** What snapshots put on an extension that has no text of its own. */
const FILLER = /^(?:Extension|An Extension|Optional Extensions Element.*)\.?$/;

interface Subject {
  readonly name: string;
  /** Everything that applies, the most specific last. */
  readonly rules: readonly ElementRule[];
  /** The specification's own definition. */
  readonly base: ElementRule;
  /** The rules whose minimum and maximum count. */
  readonly counted: readonly ElementRule[];
  readonly slices: readonly ElementRule[];
  /** The type that was chosen, if one was. */
  readonly typeName?: string;
  /** The slices that an item could be in. */
  readonly offered?: readonly ElementRule[];
  /** See `invariantLines`. */
  readonly said?: Set<string>;
}

/** An element. Pass a value's shape to include its type's rules, and the profiles and slices that it matched. */
export function describeSlot(slot: Slot, shape: Shape | undefined, said?: Set<string>): string {
  const own = (rule: ElementRule): boolean => rule.sliced !== undefined && rule.name === slot.name;
  // The slice that a snapshot makes for one type of a choice is nothing that an author needs to know of.
  const slices = slot.isChoice ? [] : (shape?.slices.filter(own) ?? []);
  const typeSlices = slot.isChoice ? (shape?.slices.filter(own) ?? []) : [];
  return describe({
    name: shape ? slot.key(shape.type.name) : slot.name + (slot.isChoice ? '[x]' : ''),
    rules: shape?.rules ?? slot.rules,
    base: slot.base,
    counted: slices.length > 0 ? slices.slice(-1) : [...slot.rules, ...typeSlices],
    slices,
    typeName: shape?.type.name,
    offered: slot.isChoice || slices.length > 0 ? [] : slot.slicedRules.flatMap((rule) => rule.slices),
    said,
  });
}

export function describeSlice(slice: ElementRule): string {
  const typeProfiles = slice.types.flatMap((type) =>
    type.profiles.length === 1 ? type.profiles.flatMap((url) => slice.ruleOfProfile(type, url) ?? []) : [],
  );
  const base = slice.profile.lineage.at(-1)?.rule(slice.path) ?? slice.sliced ?? slice;
  return describe({ name: slice.name, rules: [base, ...typeProfiles, slice], base, counted: [slice], slices: [slice] });
}

/** A profile, an extension or a resource type as a whole. */
export function describeProfile(profile: Profile, said?: Set<string>): string {
  const { title, description, version } = profile.prose;
  const { root } = profile;
  const base = linkBase(profile);
  const summary = profile.isConstraint ? (description ?? root.prose.definition) : root.prose.definition;
  const parent = profile.isConstraint ? profile.base : undefined;
  return paragraphs(
    phrases(
      `**${escapeText(profile.name)}**`,
      parent && (profile.type === 'Extension' ? 'extension' : `profile of ${escapeText(parent.name)}`),
      typeof version === 'string' && profile.isConstraint && `version ${escapeText(version)}`,
    ),
    typeof title === 'string' && title !== profile.name && escapeText(title, LONGEST_COMMENT),
    typeof summary === 'string' && summary !== title && guideText(summary, { base, longest: LONGEST_DEFINITION }),
    bullets(invariantLines([root], said)),
    source(root, [root]),
  );
}

export function describeConcept(concept: Concept): string {
  const { code, system, display, definition, designations, isInactive, isAbstract } = concept;
  const others = designations
    .filter(({ value }) => value !== display && value !== definition)
    .slice(0, MOST_DESIGNATIONS)
    .map(({ value, language }) => escapeText(value, 80) + (language ? ` (${escapeText(language, 20)})` : ''));
  return paragraphs(
    phrases(
      display ? `**${escapeText(display, LONGEST_COMMENT)}**` : undefined,
      `${codeSpan(code)} in ${codeSpan(system)}`,
      isInactive && 'inactive',
      isAbstract && 'only groups other codes',
    ),
    definition !== display && definition && guideText(definition, { longest: LONGEST_DEFINITION }),
    others.length > 0 && `Also: ${others.join('; ')}`,
  );
}

function describe(subject: Subject): string {
  const { name, rules, slices } = subject;
  const sliceName = slices.at(-1)?.sliceName;
  const [short, definition, comment] = (['short', 'definition', 'comment'] as const).map((field) =>
    textOf(subject, field),
  );
  const isRepeated = definition?.text.replace(/[.。]$/, '') === short?.text.replace(/[.。]$/, '');
  const note = comment && guideText(comment.text, { base: comment.base, longest: LONGEST_COMMENT });
  return paragraphs(
    phrases(
      `**${escapeText(name)}**${sliceName ? `, slice **${escapeText(sliceName)}**` : ''}`,
      cardinality(subject),
      types(subject),
      rules.some(({ definition }) => definition.mustSupport) && 'must support',
      rules.some(({ definition }) => definition.isModifier) && '**modifier**',
    ),
    short && guideText(short.text, { base: short.base, longest: LONGEST_COMMENT }),
    definition && !isRepeated && guideText(definition.text, { base: definition.base, longest: LONGEST_DEFINITION }),
    bullets([
      ...valueLines(rules),
      ...bindingLines(rules),
      ...sliceLines(subject.offered ?? []),
      ...obligationLines(rules),
      ...invariantLines(rules, subject.said),
    ]),
    note && `*Comment:* ${note.replace(/^- /, '\n- ')}`,
    source(rules.findLast(({ profile }) => profile.isConstraint) ?? subject.base, rules),
  );
}

/** The most specific text that is not merely inherited from the specification. */
function textOf(
  { rules, base }: Subject,
  field: 'short' | 'definition' | 'comment',
): { text: string; base: string | undefined } | undefined {
  const isOwn = ({ profile, prose }: ElementRule): boolean => {
    const text = prose[field];
    const isCopied = [base, ...rules].some((other) => !other.profile.isConstraint && other.prose[field] === text);
    return profile.isConstraint && typeof text === 'string' && !isCopied && !FILLER.test(text);
  };
  const rule = rules.findLast(isOwn) ?? base;
  const text = rule.prose[field];
  // The specification's remarks on extensions in general say nothing about a particular one.
  const isGeneral =
    rule === base && base.types[0]?.code === 'Extension' && (field === 'comment' || rules.some(isExtension));
  return typeof text === 'string' && text && !isGeneral ? { text, base: linkBase(rule.profile) } : undefined;
}

function isExtension({ parent, profile, sliced }: ElementRule): boolean {
  return sliced !== undefined || (!parent && profile.isConstraint);
}

function cardinality({ counted, base, slices }: Subject): string {
  const min = Math.max(...counted.map((rule) => rule.min));
  const max = Math.min(...counted.map((rule) => rule.max));
  const isNarrowed = slices.length > 0 || min !== base.min || max !== base.max;
  const narrowing = counted.find((rule) => (min > base.min ? rule.min === min : rule.max === max));
  const author = isNarrowed && narrowing ? setBy(narrowing, (rule) => [rule.min, rule.max]) : undefined;
  return `${codeSpan(rangeOf(min, max))}${max === 0 ? ' not allowed' : ''}${credit(author)}`;
}

function rangeOf(min: number, max: number): string {
  return `${min}..${max === Infinity ? '*' : max}`;
}

function types({ rules, base, typeName }: Subject): string | undefined {
  const rule = rules.findLast((one) => one.types.length > 0 && (one.name === base.name || one.sliced)) ?? base;
  const labels = rule.types.map((type) => ({ code: type.code, label: typeLabel(type, rule) }));
  const chosen = labels.filter(({ code }) => code === typeName);
  const others = labels.filter((one) => !chosen.includes(one));
  const list = (some: typeof labels): string =>
    codeSpan(
      [...some.slice(0, MOST_TYPES).map(({ label }) => label), ...(some.length > MOST_TYPES ? ['…'] : [])].join(' | '),
      400,
    );
  if (labels.length === 0) return undefined;
  return chosen.length > 0 && others.length > 0 ? `${list(chosen)} (or ${list(others)})` : list(labels);
}

function sliceLines(slices: readonly ElementRule[]): string[] {
  const byName = new Map(slices.map((slice) => [slice.sliceName ?? '', slice]));
  const listed = [...byName.values()]
    .filter(({ max }) => max > 0)
    .sort((a, b) => Number(a.min === 0) - Number(b.min === 0))
    .map(({ sliceName = '', min, max }) => `${escapeText(sliceName)} ${codeSpan(rangeOf(min, max))}`);
  const more = listed.length > MOST_TYPES ? ` and ${listed.length - MOST_TYPES} more` : '';
  return listed.length > 0 ? [`**Slices** ${listed.slice(0, MOST_TYPES).join(', ')}${more}`] : [];
}

function bullets(lines: readonly string[]): string {
  return lines.map((line) => `- ${line}`).join('\n');
}

function source(rule: ElementRule, rules: readonly ElementRule[]): string {
  const { profile } = rule;
  const { id, version, origin } = profile.source;
  const starter = rules.find((one) => one.profile.source.origin === 'starter')?.profile;
  return phrases(
    starter !== profile && link(profile.isConstraint ? profile.name : rule.path, publishedPage(rule)),
    (origin === 'package' || origin === 'bundled') && escapeText(version ? `${id}#${version}` : id),
    starter && `*${escapeText(starter.name)} is a starter profile that ships with Flint, not a published guide.*`,
  );
}
