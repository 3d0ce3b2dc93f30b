import { appended } from '../util/lists';
import type { Binding } from './binding';
import { splitCanonical } from './canonical';
import type { ElementRule, Invariant, TypeRule, ValueRule } from './element-rule';
import type { FhirType } from './fhir-type';
import type { DefinitionEntry } from './package';
import type { Slot } from './slot';
import { SlotTable, type Property } from './slot-table';

export type { Property };

/** A type with several profiles, of which the content must meet one. */
export interface ProfileChoice {
  readonly rule: ElementRule;
  readonly options: readonly ElementRule[];
}

/**
 * All the element rules on one node, merged: its type's, its element's, and those of every profile and slice that applies.
 * Shapes are shared and extended through `with`, so each combination is merged once, however often it occurs.
 */
export class Shape {
  /** General rules first, the most specific last. */
  readonly rules: readonly ElementRule[];
  readonly profileChoices: readonly ProfileChoice[];
  /** Type profiles that the rules name and that are not available. */
  readonly missingProfiles: readonly string[];
  /** There are profile choices or missing profiles. */
  readonly hasOpenProfiles: boolean;
  /** Whether any rule comes from a profile, and not from the specification's own types. */
  readonly isProfiled: boolean;
  readonly invariants: readonly Invariant[];
  readonly bindings: readonly Binding[];
  /** Fixed values and patterns. */
  readonly valueRules: readonly ValueRule[];
  /** The nearest shape, this or a base, that adds an invariant, a binding, a value or a limit. */
  readonly judgedAs: Shape;
  /** What validation has worked out for this shape. It is read for every node, which a WeakMap is too slow for. */
  plan: unknown = undefined;
  /** The rules that `base` does not have. Most add little, so this shape shares what it can with that one. */
  private readonly added: readonly ElementRule[];
  /** The nearest shape, this or a base, whose added rules speak of children. Its slots are this one's. */
  private readonly slotOwner: Shape;
  // Most shapes are extended by one element rule at most, which needs no Map.
  private firstRule: ElementRule | undefined = undefined;
  private firstExtended: Shape | undefined = undefined;
  private extended: Map<ElementRule, Shape> | undefined = undefined;
  private ownSlots: SlotTable | undefined = undefined;

  private constructor(
    readonly type: FhirType,
    /** The specification's element that lists the children: a type's root, or a backbone element. */
    readonly structure: ElementRule,
    private readonly base: Shape | undefined,
    rule: ElementRule,
  ) {
    const merged: Merged = {
      inherited: base ? base.rules : NONE,
      added: [rule],
      choices: base ? base.profileChoices : NONE,
      missing: base ? base.missingProfiles : NONE,
    };
    const { content } = rule;
    if (content.namesProfiles || content.contentReference || (!rule.parent && rule.profile.imposed.length > 0)) {
      merged.added = [];
      merge(merged, rule, type);
    }
    const { added } = merged;
    this.added = added;
    this.rules =
      added.length === 1 ? appended(merged.inherited, added[0] as ElementRule) : merged.inherited.concat(added);
    this.isProfiled = base?.isProfiled === true || added.some(isConstraint);
    this.profileChoices = merged.choices;
    this.missingProfiles = merged.missing;
    this.hasOpenProfiles = merged.choices.length > 0 || merged.missing.length > 0;
    this.slotOwner = base && !added.some(hasChildren) ? base.slotOwner : this;
    this.invariants = base ? base.invariants : NONE;
    this.bindings = base ? base.bindings : NONE;
    this.valueRules = base ? base.valueRules : NONE;
    // A primitive's child `value` is a rule on the primitive itself.
    let mayLimit = type.isPrimitive && this.slotOwner === this;
    const onNode = mayLimit && this.isProfiled ? added.flatMap(withValueRule) : added;
    for (let at = 0; at < onNode.length; at++) {
      const one = onNode[at] as ElementRule;
      const { isPlain, maySetLimit, definition, value } = one.content;
      if (isPlain) continue;
      mayLimit ||= maySetLimit;
      if (definition.constraint) this.invariants = joined(this.invariants, one.invariants, isSameInvariant);
      if (definition.binding) this.bindings = joined(this.bindings, one.bindings, isSameBinding);
      if (value) this.valueRules = joined(this.valueRules, [one.valueRule as ValueRule], isSameValue);
    }
    const addsNothing =
      !mayLimit &&
      this.invariants === base?.invariants &&
      this.bindings === base.bindings &&
      this.valueRules === base.valueRules;
    this.judgedAs = addsNothing ? base.judgedAs : this;
  }

  static of(type: FhirType, structure: ElementRule = type.profile.root): Shape {
    return new Shape(type, structure, undefined, type.profile.root);
  }

  /** This shape under one more rule: an element, a slice, or the root of a profile. */
  with(rule: ElementRule): Shape {
    const known = this.firstRule === rule ? this.firstExtended : this.extended?.get(rule);
    if (known) return known;
    const shape = this.rules.includes(rule) ? this : new Shape(this.type, this.structure, this, rule);
    if (this.firstRule) (this.extended ??= new Map()).set(rule, shape);
    else {
      this.firstRule = rule;
      this.firstExtended = shape;
    }
    return shape;
  }

  /** The children, in the specification's order. All shapes of one structure have the same slots at the same indices. */
  get slots(): readonly Slot[] {
    return this.slotTable.all;
  }

  get slotTable(): SlotTable {
    return (this.ownSlots ??= this.slotOwner === this ? this.newSlotTable() : this.slotOwner.slotTable);
  }

  slot(name: string): Slot | undefined {
    return this.slotTable.named(name);
  }

  /** Every JSON key that the specification allows here, without the `_name` forms. */
  get properties(): ReadonlyMap<string, Property> {
    return this.slotTable.properties;
  }

  /** What the rules say of one child; for a primitive, `value` gives the rules on its text. */
  childRules(name: string): ElementRule[] {
    const rules: ElementRule[] = [];
    for (const rule of this.rules) {
      const child = rule.child(name);
      if (child) rules.push(child);
    }
    return rules;
  }

  /** For a rule of this shape's invariants, bindings or values: whether it is only about a primitive's text. */
  isOnValue(rule: ElementRule): boolean {
    return this.type.isPrimitive && !this.rules.includes(rule);
  }

  /** The slices that the node is in, outermost first. */
  get slices(): ElementRule[] {
    return this.rules.filter((rule) => rule.sliced !== undefined);
  }

  private newSlotTable(): SlotTable {
    const { base, structure, added, type } = this;
    if (base) return base.slotTable.under(added);
    return SlotTable.of(
      type.isPrimitive ? structure.children.filter(({ name }) => name !== 'value') : structure.children,
      added,
    );
  }
}

/** The same list, where nothing is new. */
function joined<Item>(
  known: readonly Item[],
  more: readonly Item[],
  areSame: (earlier: Item, later: Item) => boolean,
): readonly Item[] {
  return more.reduce((items, item) => (items.some((one) => areSame(one, item)) ? items : appended(items, item)), known);
}

/** The entries of an element's type list that cover a node of this type. */
export function typeRulesFor(rule: ElementRule, type: FhirType): TypeRule[] {
  const exact = rule.types.filter(({ code }) => code === type.name);
  return exact.length > 0 || !type.isResource ? exact : rule.types.filter(({ code }) => type.is(code));
}

interface Merged {
  readonly inherited: readonly ElementRule[];
  added: ElementRule[];
  choices: readonly ProfileChoice[];
  missing: readonly string[];
}

/** Adds a rule with those that it brings: the element that it repeats, its type's profile, and imposed profiles. */
function merge(merged: Merged, rule: ElementRule, type: FhirType): void {
  const { inherited, added } = merged;
  if (inherited.includes(rule) || added.includes(rule)) return;
  const { referenced } = rule;
  if (referenced) merge(merged, referenced, type);
  added.push(rule);
  for (const canonical of rule.parent ? NONE : rule.profile.imposed) {
    const imposed = rule.profile.resolve(canonical);
    if (!imposed) merged.missing = [...new Set([...merged.missing, canonical])];
    else if (type.is(imposed.type)) merge(merged, imposed.root, type);
  }
  if (!rule.content.namesProfiles) return;
  const typeRules = typeRulesFor(rule, type);
  if (!typeRules.every(namesProfiles)) return;
  const named = typeRules.flatMap((typeRule) =>
    typeRule.profiles.map((url) => ({ url, found: rule.ruleOfProfile(typeRule, url) })),
  );
  const absent = named.filter(({ found }) => !found).map(({ url }) => url);
  // With one option unknown, failing the others proves nothing.
  if (absent.length > 0) {
    merged.missing = [...new Set([...merged.missing, ...absent])];
    return;
  }
  const options = named.flatMap(({ found }) => found ?? []);
  const fitting = options.filter((option) => option.parent !== undefined || type.is(option.profile.type));
  if (fitting.length === 1 && fitting[0]) {
    // The element's own rules are more specific than its type's.
    merge(merged, fitting[0], type);
    added.push(...added.splice(added.indexOf(rule), 1));
  } else if (options.length > 0) {
    merged.choices = [...merged.choices, { rule, options: fitting.length > 0 ? fitting : options }];
  }
}

const NONE: readonly never[] = [];

const isConstraint = (rule: ElementRule): boolean => rule.profile.isConstraint;
const hasChildren = (rule: ElementRule): boolean => rule.hasChildren;

function withValueRule(rule: ElementRule): ElementRule[] {
  const onValue = isConstraint(rule) ? rule.child('value') : undefined;
  return onValue ? [rule, onValue] : [rule];
}

const namesProfiles = (type: TypeRule): boolean => type.profiles.length > 0;

/** A guide's snapshot may carry another release's wording of a core invariant: the core's own counts. */
function isSameInvariant(earlier: Invariant, later: Invariant): boolean {
  return earlier.key === later.key && (!isConstraint(earlier.rule) || earlier.expression === later.expression);
}

function isSameBinding(earlier: Binding, later: Binding): boolean {
  if (earlier.strength !== later.strength || earlier.purpose !== later.purpose) return false;
  if (earlier.usage !== later.usage && JSON.stringify(earlier.usage) !== JSON.stringify(later.usage)) return false;
  if (splitCanonical(earlier.valueSet).url !== splitCanonical(later.valueSet).url) return false;
  // A guide's snapshot may name another release of a core value set: the core's own counts.
  if (!isConstraint(earlier.rule)) return true;
  const [first, second] = [earlier.rule.profile, later.rule.profile];
  if (earlier.valueSet.startsWith('#')) return first === second;
  if (earlier.valueSet === later.valueSet && first.source === second.source) return true;
  return entryBoundBy(earlier) === entryBoundBy(later);
}

function entryBoundBy({ valueSet, rule: { profile } }: Binding): DefinitionEntry | undefined {
  return profile.definitions.locate(valueSet, 'ValueSet', profile.source)[0]?.entry;
}

function isSameValue(earlier: ValueRule, later: ValueRule): boolean {
  const textOf = ({ value, rule }: ValueRule): string => JSON.stringify([value, rule.definition.writtenDecimals]);
  return earlier.isExact === later.isExact && textOf(earlier) === textOf(later);
}
