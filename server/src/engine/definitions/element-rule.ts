import { appended } from '../util/lists';
import { bindingsOf, type Binding } from './binding';
import type { ElementContent, TypeRule } from './element-content';
import { correctedExpression } from './errata';
import { usualId } from './snapshot-tree';
import type { Profile } from './profile';
import { CORE_DEFINITIONS, extensionText, extensionValue, type ElementDefinition, type TypedValue } from './resources';
import { holdsIn } from './version-range';

export type { TypeRule };

export interface Invariant {
  readonly key: string;
  readonly severity: 'error' | 'warning';
  readonly human: string;
  /** With any erratum applied. */
  readonly expression: string;
  readonly isBestPractice: boolean;
  readonly rule: ElementRule;
}

/** A fixed value must be met exactly; a pattern must be contained. */
export interface ValueRule extends TypedValue {
  readonly isExact: boolean;
  readonly rule: ElementRule;
}

const NONE: readonly never[] = [];

/** A compiled ElementDefinition: one element of one profile. Its children and its content are read when they are first needed. */
export class ElementRule {
  /** The last step of the path, without `[x]`. */
  readonly name: string;
  readonly isChoice: boolean;
  readonly sliceName: string | undefined;
  readonly min: number;
  /** `Infinity` for `*`. */
  readonly max: number;
  readonly hasChildren: boolean;
  /** The slices of this element, or the reslices of this slice. */
  slices: readonly ElementRule[] = NONE;
  /** For a slice, the element or slice that it divides. */
  sliced: ElementRule | undefined = undefined;
  private ownChildren: readonly ElementRule[] | undefined = undefined;
  private ownContent: ElementContent | undefined = undefined;
  private ownPath: string | undefined = undefined;
  private ownInvariants: readonly Invariant[] | undefined = undefined;
  private ownBindings: readonly Binding[] | undefined = undefined;
  private ownValueRule: ValueRule | undefined = undefined;

  constructor(
    readonly profile: Profile,
    readonly parent: ElementRule | undefined,
    private readonly position: number,
  ) {
    const head = profile.tree.head(position);
    this.name = head.name;
    this.isChoice = head.isChoice;
    this.sliceName = head.sliceName;
    this.min = head.min;
    this.max = head.max;
    this.hasChildren = profile.tree.firstChild[position] !== 0;
  }

  get content(): ElementContent {
    return (this.ownContent ??= this.profile.tree.content(this.position));
  }

  /** From a pack, it lacks descriptions, id, path and cardinality. `prose` has the whole definition. */
  get definition(): Partial<ElementDefinition> {
    return this.content.definition;
  }

  /** The whole definition, with the texts that validation does without. */
  get prose(): ElementDefinition {
    return this.profile.elements[this.position] ?? { ...this.definition, path: this.path };
  }

  get path(): string {
    return (this.ownPath ??= this.definition.path ?? `${this.parent?.path}.${stepOf(this)}`);
  }

  get id(): string {
    return this.definition.id ?? (this.parent ? usualId(this.parent.id, stepOf(this), this.sliceName) : this.path);
  }

  /** Only those that the snapshot spells out; the rest come from the element's type. */
  get children(): readonly ElementRule[] {
    return (this.ownChildren ??= this.hasChildren ? this.readChildren() : NONE);
  }

  get types(): readonly TypeRule[] {
    const { types, hasVersionedTypes } = this.content;
    if (!hasVersionedTypes) return types;
    const current = types.filter(({ definition }) => holdsIn(definition, this.profile.definitions.fhirVersion));
    return current.length > 0 ? current : types;
  }

  /** The element whose content this one repeats. */
  get referenced(): ElementRule | undefined {
    const { contentReference } = this.content;
    if (!contentReference) return undefined;
    const profiled = extensionText(this.definition, `${CORE_DEFINITIONS}contentReferenceProfile`);
    const [url, id] = (profiled ?? contentReference).split('#');
    // Some snapshots point at a slice of the element, where the element itself is meant.
    return id ? (url ? this.profile.resolve(url) : this.profile)?.rule(id.replace(/:[^.]*/g, '')) : undefined;
  }

  /** Whether every type of the element is a primitive, whose child `value` stands for its text. */
  get isPrimitive(): boolean {
    if (!this.parent) return /^[a-z]/.test(this.profile.type);
    return this.types.length > 0 && this.types.every(({ code }) => /^[a-z]\w*$/.test(code));
  }

  get valueRule(): ValueRule | undefined {
    const { value } = this.content;
    return (
      value && (this.ownValueRule ??= { type: value.type, value: value.value, isExact: value.isExact, rule: this })
    );
  }

  get bindings(): readonly Binding[] {
    return (this.ownBindings ??= bindingsOf(this));
  }

  get invariants(): readonly Invariant[] {
    return (this.ownInvariants ??= this.readInvariants());
  }

  private readInvariants(): Invariant[] {
    return (this.definition.constraint ?? []).flatMap((constraint) => {
      const { key, expression, human } = constraint;
      if (!expression || !holdsIn(constraint, this.profile.definitions.fhirVersion)) return [];
      return {
        key,
        severity: constraint.severity === 'warning' ? 'warning' : 'error',
        human: human ?? expression,
        expression: correctedExpression(key, expression),
        isBestPractice: extensionValue(constraint, `${CORE_DEFINITIONS}elementdefinition-bestpractice`) === true,
        rule: this,
      };
    });
  }

  child(name: string): ElementRule | undefined {
    const { children } = this;
    for (let at = 0; at < children.length; at++) if ((children[at] as ElementRule).name === name) return children[at];
    return undefined;
  }

  /** The rule that a type's profile brings: its root, or the element that the profile-element extension names. */
  ruleOfProfile(type: TypeRule, canonical: string): ElementRule | undefined {
    const profile = this.profile.resolve(canonical);
    const details = type.definition._profile?.[type.profiles.indexOf(canonical)];
    const id = extensionText(details, `${CORE_DEFINITIONS}elementdefinition-profile-element`);
    return id ? profile?.rule(id) : profile?.root;
  }

  /** An element that has the name of an earlier one is a slice of that. */
  private readChildren(): ElementRule[] {
    const { profile } = this;
    const { firstChild, nextSibling } = profile.tree;
    const children: ElementRule[] = [];
    const byName = new Map<string, ElementRule>();
    for (let position = firstChild[this.position]; position; position = nextSibling[position]) {
      const rule = new ElementRule(profile, this, position);
      const element = byName.get(rule.name);
      if (element) element.adopt(rule);
      else {
        children.push(rule);
        byName.set(rule.name, rule);
      }
    }
    return children;
  }

  private adopt(slice: ElementRule): void {
    const slicedName = slice.sliceName?.slice(0, Math.max(slice.sliceName.lastIndexOf('/'), 0));
    slice.sliced = (slicedName && this.slice(slicedName)) || this;
    slice.sliced.slices = appended(slice.sliced.slices, slice);
  }

  private slice(name: string): ElementRule | undefined {
    for (const slice of this.slices) {
      const found = slice.sliceName === name ? slice : slice.slice(name);
      if (found) return found;
    }
    return undefined;
  }
}

const stepOf = ({ name, isChoice }: ElementRule): string => (isChoice ? `${name}[x]` : name);
