import { FhirNode } from '../model/fhir-node';
import { FhirPathError } from './error';
import type { FhirPathHost } from './host';
import { EMPTY, type Item, type Items } from './items';
import { UCUM } from './ucum';

/** Arguments come evaluated, except that one that is a bare type name, as in `getReferenceKey(Patient)`, comes as text. */
export type ExtraFunction = (input: Items, args: readonly Items[]) => Items;

export interface Environment {
  readonly host: FhirPathHost;
  /** By name, without the `%`. */
  readonly variables?: Readonly<Record<string, Items>>;
  readonly functions?: Readonly<Record<string, ExtraFunction>>;
  /** Sees the values of each step, and throws a `FhirPathError` to stop the evaluation. */
  readonly guard?: (items: Items) => void;
  /** What `join()` makes of no input. FHIRPath has `{}`, and SQL on FHIR the empty string. */
  readonly emptyJoin?: string;
}

export type Evaluator = (scope: Scope) => Items;
/** An expression where a Boolean is due; undefined stands for `{}`. */
export type Test = (scope: Scope) => boolean | undefined;

interface Definition {
  readonly name: string;
  readonly items: Items;
  readonly outer: Definition | undefined;
}

const CONSTANTS = new Map<string, Items>([
  ['ucum', [UCUM]],
  ['sct', ['http://snomed.info/sct']],
  ['loinc', ['http://loinc.org']],
]);

/** A variable that FHIR gives one value everywhere. */
export function constantNamed(name: string): Items | undefined {
  if (name.startsWith('vs-')) return [`http://hl7.org/fhir/ValueSet/${name.slice(3)}`];
  if (name.startsWith('ext-')) return [`http://hl7.org/fhir/StructureDefinition/${name.slice(4)}`];
  return CONSTANTS.get(name);
}

/** The state of one evaluation. Loops move `focus` and put it back, so that they allocate nothing. */
export class Scope {
  /** `$this`. */
  focus: Items;
  index: number | undefined = undefined;
  total: Items = EMPTY;
  /** What `defineVariable()` has defined, innermost first. */
  defined: Definition | undefined = undefined;
  /** `now()` stands still during an evaluation. */
  moment: Date | undefined = undefined;

  constructor(
    readonly context: Items,
    readonly environment: Environment,
  ) {
    this.focus = context;
  }

  get contextNode(): FhirNode | undefined {
    const item = this.context[0];
    return item instanceof FhirNode ? item : undefined;
  }

  /** Evaluates with one item as `$this`. */
  on<Result>(item: Item, index: number | undefined, evaluate: (scope: Scope) => Result): Result {
    return this.within([item], index, evaluate);
  }

  within<Result>(items: Items, index: number | undefined, evaluate: (scope: Scope) => Result): Result {
    const { focus, index: outerIndex } = this;
    this.environment.guard?.(items);
    this.focus = items;
    this.index = index;
    const result = evaluate(this);
    if (this.environment.guard && Array.isArray(result)) this.environment.guard(result);
    this.focus = focus;
    this.index = outerIndex;
    return result;
  }

  /** For an operand that is read whole. It may be hoisted, and then no step has counted it this time. */
  counted(items: Items): Items {
    this.environment.guard?.(items);
    return items;
  }

  variable(name: string): Items {
    const items = this.lookUp(name);
    if (!items) throw new FhirPathError(`The variable %${name} is not defined`);
    return items;
  }

  define(name: string, items: Items): void {
    if (this.lookUp(name)) throw new FhirPathError(`The variable %${name} is already defined`);
    this.defined = { name, items, outer: this.defined };
  }

  private lookUp(name: string): Items | undefined {
    for (let known = this.defined; known; known = known.outer) if (known.name === name) return known.items;
    const { variables } = this.environment;
    if (variables && Object.hasOwn(variables, name)) return variables[name];
    if (name === 'context') return this.context;
    if (name === 'resource' || name === 'rootResource') return this.contextNode ? [this.contextNode[name]] : EMPTY;
    return constantNamed(name);
  }
}
