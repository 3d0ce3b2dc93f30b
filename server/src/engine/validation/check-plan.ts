import type { Binding } from '../definitions/binding';
import type { ElementRule } from '../definitions/element-rule';
import type { Shape } from '../definitions/shape';
import type { FhirNode } from '../model/fhir-node';
import { remember } from '../util/memo';
import type { Check } from './context';
import { checkDanglingReference } from './references/dangling';
import { checkCanonicalTarget, checkReference, checkReferenceTarget } from './references/checks';
import { checkBindings } from './checks/bindings';
import { checkCoding } from './checks/codings';
import { checkFixedValues } from './checks/fixed-values';
import { invariantChecks } from './checks/invariants';
import { limitChecks } from './checks/limits';
import { primitiveCheck } from './checks/primitives';
import { checksOfType } from './checks-by-type';

/** What is to be checked on the nodes of one shape, worked out once. */
export interface Checks {
  readonly all: readonly Check[];
  /** Those whose result a profile can change, which are all that a trial runs. */
  readonly fromProfiles: readonly Check[];
  /** For a node that may have no content; the lists above take that for granted. */
  readonly ifEmpty: readonly Check[];
}

export function checksFor(shape: Shape): Checks {
  return (shape.judgedAs.plan ??= planChecks(shape.judgedAs)) as Checks;
}

/** What depends on the structure alone, and is the same under every profile. */
interface OwnChecks {
  readonly format: readonly Check[];
  readonly content: readonly Check[];
}

const checksByStructure = new WeakMap<ElementRule, OwnChecks>();

function planOwnChecks({ type, structure }: Shape): OwnChecks {
  const hasCodings = structure.children.some(({ types }) => types.some(isCodedType));
  return {
    format: present([type.isPrimitive && primitiveCheck(type), type.name === 'Reference' && checkReference]),
    content: present([hasCodings && checkCodingsInside, ...checksOfType(type)]),
  };
}

/** The order runs from the most to the least specific, since a check skips a node that has an error already. */
function planChecks(shape: Shape): Checks {
  const { format, content } = remember(checksByStructure, shape.structure, () => planOwnChecks(shape));
  const values = limitChecks(shape);
  if (shape.valueRules.length > 0) values.unshift(checkFixedValues);
  if (shape.bindings.some(isBinding)) values.push(checkBindings);
  if (shape.type.name === 'Reference') values.push(checkReferenceTarget, checkDanglingReference);
  if (shape.type.name === 'canonical') values.push(checkCanonicalTarget);
  const { withContent, ifEmpty } = invariantChecks(shape);
  return {
    all: format.concat(values, content, withContent),
    fromProfiles: values.concat(withContent),
    ifEmpty,
  };
}

const CODED_TYPES = new Set(['Coding', 'Quantity', 'Age', 'Count', 'Distance', 'Duration']);

const isBinding = ({ strength }: Binding): boolean => strength === 'required' || strength === 'extensible';
const isCodedType = ({ code }: { code: string }): boolean => CODED_TYPES.has(code);

/** Run from the parent, after its bindings: "not in the value set" says more than "not in the code system". */
const checkCodingsInside: Check = ({ children }, context) => {
  for (let at = 0; at < children.length; at++) {
    const child = children[at] as FhirNode;
    if (!child.type.isPrimitive && CODED_TYPES.has(child.type.name) && !child.isMalformed) checkCoding(child, context);
  }
};

function present(checks: readonly (Check | false | undefined)[]): Check[] {
  return checks.filter((check) => typeof check === 'function');
}
