import { remember } from '../util/memo';
import { intern } from '../util/text';
import type { ElementRule } from './element-rule';
import type { Profile } from './profile';
import { Shape } from './shape';

/** How a primitive is written in JSON. */
export type JsonForm = 'string' | 'number' | 'boolean';

/** A datatype or resource type. */
export class FhirType {
  readonly name: string;
  readonly isPrimitive: boolean;
  readonly isResource: boolean;
  readonly isAbstract: boolean;
  /** This type's name, then its ancestors'. */
  readonly lineage: readonly string[];
  /** Undefined for a type that is written as an object. */
  readonly jsonForm: JsonForm | undefined;
  private readonly backbones = new Map<ElementRule, Shape>();
  private ownShape: Shape | undefined;

  constructor(readonly profile: Profile) {
    const { type, kind, abstract, baseDefinition } = profile.definition;
    const base = baseDefinition && profile.definitions.type(baseDefinition.slice(baseDefinition.lastIndexOf('/') + 1));
    this.name = intern(type);
    this.isPrimitive = kind === 'primitive-type';
    this.isResource = kind === 'resource';
    this.isAbstract = abstract === true;
    this.lineage = [this.name, ...(base ? base.lineage : [])];
    this.jsonForm = this.isPrimitive ? jsonFormOf(this.lineage) : undefined;
  }

  is(name: string): boolean {
    return this.name === name || this.lineage.includes(name);
  }

  /** The rules of the type alone, with no profile and no element around it. */
  get shape(): Shape {
    return (this.ownShape ??= Shape.of(this));
  }

  /** The same for a backbone element, whose children are its own. */
  shapeWithChildrenOf(element: ElementRule): Shape {
    return remember(this.backbones, element, () => Shape.of(this, element));
  }
}

function jsonFormOf(lineage: readonly string[]): JsonForm {
  if (lineage.includes('boolean')) return 'boolean';
  return lineage.includes('integer') || lineage.includes('decimal') ? 'number' : 'string';
}
