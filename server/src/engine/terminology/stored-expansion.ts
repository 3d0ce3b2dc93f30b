import { CORE_DEFINITIONS, choiceOf, extensionValue } from '../definitions/resources';
import { remember } from '../util/memo';
import type { Concept } from './concepts';
import { designationsOf } from './designations';
import { objectsOf, textOf, type ExpansionItem, type ExpansionResource } from './resources';

const PARTIAL_MARKS = ['valueset-unclosed', 'valueset-toocostly'];
const NARROWING_PARAMETERS = ['filter', 'limitedExpansion', 'fragment', 'used-fragment'];
/** Where publishing tools cut an expansion short, not always saying so. */
const USUAL_CUT = 1000;

/** The expansion that a ValueSet resource carries. */
export class StoredExpansion {
  readonly concepts: Concept[] = [];
  /** A partial expansion proves membership, never the lack of it. */
  readonly isPartial: boolean;
  private readonly bySystem = new Map<string, Map<string, Concept>>();

  constructor(expansion: ExpansionResource) {
    this.add(expansion.contains);
    const { length } = this.concepts;
    const parameter = (wanted: string): unknown => {
      const found = objectsOf(expansion.parameter).find(({ name }) => name === wanted);
      return found && choiceOf(found, 'value')?.value;
    };
    const mayBeCut = length === 0 || length === USUAL_CUT || length >= Number(parameter('count'));
    this.isPartial =
      (typeof expansion.total !== 'number' ? mayBeCut : expansion.total > length) ||
      Boolean(expansion.offset) ||
      PARTIAL_MARKS.some((mark) => extensionValue(expansion, CORE_DEFINITIONS + mark)) ||
      NARROWING_PARAMETERS.some(parameter);
  }

  get systems(): string[] {
    return [...this.bySystem.keys()];
  }

  concept(system: string, code: string): Concept | undefined {
    return this.bySystem.get(system)?.get(code);
  }

  private add(items: ExpansionItem[] | undefined): void {
    for (const item of objectsOf(items)) {
      const [system, code] = [textOf(item.system), textOf(item.code)];
      if (system !== undefined && code !== undefined) {
        const concept = {
          system,
          code,
          display: textOf(item.display),
          designations: designationsOf(item),
          isInactive: item.inactive === true,
          isAbstract: item.abstract === true,
        };
        this.concepts.push(concept);
        remember(this.bySystem, system, () => new Map<string, Concept>()).set(code, concept);
      }
      this.add(item.contains);
    }
  }
}
