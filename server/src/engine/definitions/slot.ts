import { appended } from '../util/lists';
import { capitalize, intern } from '../util/text';
import type { ElementRule } from './element-rule';
import type { FhirType } from './fhir-type';
import { typeRulesFor, type Shape } from './shape';

const NO_RULES: readonly ElementRule[] = [];

/** One child element of a shape, with what all the rules together say of it. */
export class Slot {
  /** Without `[x]`. */
  readonly name: string;
  readonly isChoice: boolean;
  /** Written as a JSON array. The specification decides this, whatever maximum a profile sets. */
  readonly repeats: boolean;
  readonly min: number;
  readonly max: number;
  /** The rules that divide this element into slices. */
  readonly slicedRules: readonly ElementRule[];
  private shapes: Map<string, Shape> | undefined = undefined;
  /** Most elements have one type, and this spares them the look-up. */
  private latestShape: Shape | undefined = undefined;
  private keys: Map<string, string> | undefined = undefined;
  private latestAllowed: FhirType | undefined = undefined;

  constructor(
    readonly index: number,
    /** The specification's definition of the element. */
    readonly base: ElementRule,
    /** General rules first, the most specific last. */
    readonly rules: readonly ElementRule[],
    /** The same element under the first of those rules alone. */
    private readonly inherited?: Slot,
  ) {
    this.name = base.name;
    this.isChoice = base.isChoice;
    this.repeats = base.max > 1;
    this.min = 0;
    this.max = Infinity;
    this.slicedRules = NO_RULES;
    for (let at = 0; at < rules.length; at++) {
      const rule = rules[at] as ElementRule;
      if (rule.min > this.min) this.min = rule.min;
      this.max = Math.min(this.max, rule.max);
      if (rule.slices.length > 0) this.slicedRules = appended(this.slicedRules, rule);
    }
  }

  /** An attribute in XML, and so without a `_name` form in JSON. */
  get isAttribute(): boolean {
    return this.base.definition.representation?.includes('xmlAttr') === true;
  }

  get baseTypeNames(): string[] {
    const names = (this.base.referenced ?? this.base).types.map(({ code }) => code);
    return names.length > 1 ? [...new Set(names)] : names;
  }

  /** The types that every rule allows. An element that holds a resource may list abstract ones, such as `Resource`. */
  get typeNames(): string[] {
    const narrowest = this.rules.findLast((rule) => rule.types.length > 0);
    if (!narrowest || (!this.isChoice && this.baseTypeNames[0] !== 'Resource')) return this.baseTypeNames;
    const names = this.isChoice ? this.baseTypeNames : [...new Set(narrowest.types.map(({ code }) => code))];
    return names.filter((name) => {
      if (this.isChoice)
        return this.rules.every(({ types }) => !types.length || types.some(({ code }) => code === name));
      const type = this.base.profile.definitions.type(name);
      return type !== undefined && !this.ruleAgainst(type);
    });
  }

  /** The first rule that does not allow this type. */
  ruleAgainst(type: FhirType): ElementRule | undefined {
    if (!this.isChoice && !type.isResource) return undefined;
    if (type === this.latestAllowed) return undefined;
    const against = this.rules.find((rule) => rule.types.length > 0 && typeRulesFor(rule, type).length === 0);
    if (!against) this.latestAllowed = type;
    return against;
  }

  /** The JSON key for a value of this type. */
  key(typeName: string): string {
    if (!this.isChoice) return this.name;
    let key = this.keys?.get(typeName);
    if (key === undefined) (this.keys ??= new Map()).set(typeName, (key = intern(this.name + capitalize(typeName))));
    return key;
  }

  /** The shape of a value of this type, before any slice; for a resource, pass its own type. */
  shape(typeName: string): Shape | undefined {
    if (this.latestShape?.type.name === typeName) return this.latestShape;
    return (this.latestShape = this.shapes?.get(typeName) ?? this.merge(typeName));
  }

  private merge(typeName: string): Shape | undefined {
    const { inherited, rules, latestShape } = this;
    let shape = inherited ? inherited.shape(typeName) : this.bareShape(typeName);
    if (!shape) return undefined;
    for (let at = inherited ? inherited.rules.length : 0; at < rules.length; at++)
      shape = shape.with(rules[at] as ElementRule);
    if (latestShape) (this.shapes ??= new Map([[latestShape.type.name, latestShape]])).set(typeName, shape);
    return shape;
  }

  private bareShape(typeName: string): Shape | undefined {
    const type = this.base.profile.definitions.type(typeName);
    const content = this.base.referenced ?? this.base;
    return content.hasChildren ? type?.shapeWithChildrenOf(content) : type?.shape;
  }
}
