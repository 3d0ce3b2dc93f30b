import { appended } from '../util/lists';
import type { ElementRule } from './element-rule';
import { Slot } from './slot';

/** What a JSON key stands for. */
export interface Property {
  readonly key: string;
  readonly slot: Slot;
  readonly typeName: string;
}

const NO_RULES: readonly ElementRule[] = [];

/** The slots of a shape. A profile lists every child and an instance has few, so each is merged when first asked for. */
export class SlotTable {
  /** Those that must be filled, or that have a slice which must. */
  readonly required: readonly Slot[];
  private readonly slots: (Slot | undefined)[];
  private readonly indices: ReadonlyMap<string, number>;
  private ownAll: readonly Slot[] | undefined = undefined;
  private ownProperties: ReadonlyMap<string, Property> | undefined = undefined;

  private constructor(
    /** The specification's definitions of the children. */
    private readonly children: readonly ElementRule[],
    private readonly base: SlotTable | undefined,
    /** The rules on the parent that `base` does not have. */
    private readonly added: readonly ElementRule[],
  ) {
    this.slots = new Array<Slot | undefined>(children.length);
    this.indices = base ? base.indices : new Map(children.map(({ name }, index) => [name, index]));
    const required = base ? base.required.map(indexOf) : [];
    for (let next = 0; next < added.length; next++) {
      const rules = (added[next] as ElementRule).children;
      for (let at = 0; at < rules.length; at++) {
        const rule = rules[at] as ElementRule;
        const index =
          rule.min > 0 || (rule.slices.length > 0 && isRequired(rule)) ? this.indices.get(rule.name) : undefined;
        if (index !== undefined && !required.includes(index)) required.push(index);
      }
    }
    this.required = (required.length > 1 ? required.sort(ascending) : required).map((index) => this.at(index));
  }

  static of(children: readonly ElementRule[], rules: readonly ElementRule[]): SlotTable {
    return new SlotTable(children, undefined, rules);
  }

  /** The same slots, under more rules on their parent. */
  under(rules: readonly ElementRule[]): SlotTable {
    return new SlotTable(this.children, this, rules);
  }

  at(index: number): Slot {
    return (this.slots[index] ??= this.merge(index));
  }

  named(name: string): Slot | undefined {
    const index = this.indices.get(name);
    return index === undefined ? undefined : this.at(index);
  }

  get all(): readonly Slot[] {
    return (this.ownAll ??= this.children.map((_, index) => this.at(index)));
  }

  get properties(): ReadonlyMap<string, Property> {
    if (this.ownProperties) return this.ownProperties;
    const properties = new Map<string, Property>();
    for (const slot of this.all) {
      for (const typeName of slot.baseTypeNames) {
        const key = slot.key(typeName);
        properties.set(key, { key, slot, typeName });
      }
    }
    return (this.ownProperties = properties);
  }

  private merge(index: number): Slot {
    const { added } = this;
    const child = this.children[index] as ElementRule;
    const inherited = this.base?.at(index);
    let rules = inherited ? inherited.rules : NO_RULES;
    for (let at = 0; at < added.length; at++) {
      const rule = (added[at] as ElementRule).child(child.name);
      if (rule) rules = appended(rules, rule);
    }
    return rules === inherited?.rules ? inherited : new Slot(index, child, rules, inherited);
  }
}

const isRequired = (rule: ElementRule): boolean => rule.min > 0 || rule.slices.some(isRequired);
const indexOf = (slot: Slot): number => slot.index;
const ascending = (a: number, b: number): number => a - b;
