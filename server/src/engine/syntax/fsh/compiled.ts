// What SUSHI made of one entity, as plain data. It names rules by number, so it holds wherever the entity is moved.

/** Keys and indices from a resource's root. */
export type JsonPath = readonly (string | number)[];

export interface RulePlace {
  /** Among the entity's statements. For a rule from a rule set, that of the `insert`. */
  readonly statement: number;
  readonly inserted?: { readonly ruleSet: string; readonly statement: number };
}

/** Where one rule put its value. */
export interface Assignment extends RulePlace {
  readonly path: JsonPath;
  /** How many steps of the rule's path come after `path`: it could be followed no further. */
  readonly stepsLeft?: number;
  /** The name of the Instance that is the value. */
  readonly instance?: string;
}

export interface SushiMessage extends RulePlace {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  readonly isSyntax?: boolean;
  /** A name in the rule's path that the profile lacks, and the elements or slices that it has there. */
  readonly unknown?: { readonly written: string; readonly names: readonly string[] };
  /** The type of the element, where the rule's value is of another. */
  readonly wantedType?: string;
  /** A definition that was not found, and that a missing package may hold. */
  readonly lacks?: string;
}

export interface CompiledEntity {
  /** The resource's JSON, with no snapshot. It includes rules that SUSHI refused, where they have a place. */
  readonly json?: string;
  /** False for an Instance of a datatype, an extension or a logical model. */
  readonly isResource?: boolean;
  /** The URL of an Instance's profile or type. */
  readonly instanceOf?: string;
  readonly assignments: readonly Assignment[];
  readonly messages: readonly SushiMessage[];
  /** Set where rules were lost, here or in what it is built from, for want of this definition. */
  readonly lacks?: string;
}
