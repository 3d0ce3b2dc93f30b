// Says why an element is outside a value set, and finds the one value to mark.
import type { Binding } from '../../definitions/binding';
import type { Span } from '../../syntax/tree';
import type { FhirNode } from '../../model/fhir-node';
import type { Concept, ValueSet } from '../../terminology/concepts';
import { KEPT_ELSEWHERE } from '../../terminology/systems';
import type { Terminology } from '../../terminology/terminology';
import { BoundedMap } from '../../util/bounded-map';
import { remember } from '../../util/memo';
import { listOf, nearestWords, quote } from '../../util/text';
import { isLikelyTypo, isNationalNamesake } from '../../util/typos';
import { keyMark, valueMark } from '../marks';
import { askedBy, didYouMean } from '../wording';
import { adviceOn, whyNot } from './code-advice';
import { codeHoldersOf, codeOf } from './coded-values';

export interface BindingFault {
  /** The bound element, or the coding at fault in it. */
  readonly node: FhirNode;
  readonly marked: FhirNode;
  readonly span: Span;
  readonly message: string;
  readonly concepts: readonly Concept[];
}

type Demand = Pick<Binding, 'rule' | 'strength'>;

const MOST_SYSTEMS = 3;
const LONGEST_URL = 200;

export function describeFault(
  node: FhirNode,
  binding: Demand,
  valueSet: ValueSet,
  terminology: Terminology,
): BindingFault {
  const set = valueSet.name + demandOf(binding);
  const leeway = binding.strength === 'extensible' ? ' That is right only if none of its codes fits.' : '';
  const coded = codeHoldersOf(node).filter((holder) => codeOf(holder) !== undefined);
  const close = coded.filter((holder) => isClose(holder, valueSet));
  const [holder] = close.length > 0 ? close : coded;
  const code = holder && codeOf(holder);
  const onKey = { node, marked: node, span: keyMark(node) };

  if (!holder || code === undefined) {
    const { text, concepts } = adviceOn(undefined, valueSet);
    const lack = node.type.isPrimitive ? 'has no value, and needs one' : 'has no code, and needs one';
    const message = leeway
      ? `${quote(node.key)} has no code from ${set}.${leeway}`
      : `${quote(node.key)} ${lack} from ${set}.`;
    return { ...onKey, message: message + text, concepts };
  }

  const system = holder.text('system');
  const on = (marked: FhirNode, span: Span): Pick<BindingFault, 'node' | 'marked' | 'span'> => ({
    node: holder,
    marked,
    span,
  });
  const elsewhere = holder.type.isPrimitive ? undefined : valueSet.concept(undefined, code);
  if (elsewhere && elsewhere.system !== system) {
    const written = holder.child('system');
    const found = system === undefined ? 'has no system' : `has the system ${quote(system, LONGEST_URL)}`;
    return {
      ...(written ? on(written, valueMark(written)) : on(holder, keyMark(holder))),
      message: `${quote(code)} ${found}, and needs ${quote(elsewhere.system, LONGEST_URL)} to be in ${set}.`,
      concepts: [elsewhere],
    };
  }

  const systemNode = close.length === 0 && coded.length === 1 ? holder.child('system') : undefined;
  const meant = nearestSystem(system ?? '', valueSet);
  const isNational = meant !== undefined && isNationalNamesake(system ?? '', meant);
  if (systemNode && meant && !isNational && !terminology.codeSystem(system ?? '')) {
    return {
      ...on(systemNode, valueMark(systemNode)),
      message: `${set} has no codes of ${quote(system ?? '', LONGEST_URL)}.${didYouMean([meant], !isLikelyTypo(system ?? '', meant, 'name') && !isSchemeSlip(system ?? '', meant))}`,
      concepts: [{ system: meant, code, designations: [], isInactive: false, isAbstract: false }],
    };
  }

  const { text, concepts } = adviceOn(code, valueSet, {
    system,
    isReal: isNational || isReal(terminology, system, code),
  });
  if (close.length === 0) {
    const codes = coded.map((one) => `${quote(codeOf(one) ?? '')} ${originOf(one)}`);
    const { systems } = valueSet;
    const drawsOn = systems.length === 0 ? '' : ` Its codes are from ${listOf(systems, 'and', MOST_SYSTEMS)}.`;
    const subject = coded.length === 1 ? `${codes[0]} is not` : `None of ${listOf(codes, 'and', MOST_SYSTEMS)} is`;
    return { ...onKey, message: `${subject} in ${set}.${leeway}${drawsOn}${text}`, concepts };
  }

  const written = holder.type.isPrimitive ? holder : (holder.child('code') ?? holder);
  const [only, other] = valueSet.systems;
  const why = whyNot(terminology, system ?? (other === undefined ? only : undefined), code);
  const state = system !== undefined && isRetired(terminology, system, code) ? 'is retired, and not' : 'is not';
  return {
    ...on(written, valueMark(written)),
    message: `${quote(code)} ${state} in ${set}${why}.${leeway}${text}`,
    concepts,
  };
}

function isSchemeSlip(written: string, url: string): boolean {
  return written.replace(/^https:/, 'http:') === url.replace(/^https:/, 'http:');
}

/** Only one of its system and its code is wrong. */
function isClose(holder: FhirNode, valueSet: ValueSet): boolean {
  if (holder.type.isPrimitive || valueSet.systems.includes(holder.text('system') ?? '')) return true;
  return valueSet.concept(undefined, codeOf(holder) ?? '') !== undefined;
}

function isReal(terminology: Terminology, system: string | undefined, code: string): boolean {
  if (system === undefined) return false;
  const answer = terminology.hasCode(system, code);
  return answer === true || (answer !== false && KEPT_ELSEWHERE.has(system));
}

function isRetired(terminology: Terminology, system: string, code: string): boolean {
  const concept = terminology.codeSystem(system)?.concept(code);
  return concept?.isInactive === true && !concept.isOnlyDeprecated;
}

function originOf(holder: FhirNode): string {
  const system = holder.text('system');
  return system === undefined ? 'with no system' : `of ${quote(system, LONGEST_URL)}`;
}

function demandOf({ rule, strength }: Demand): string {
  if (!rule.profile.isConstraint) return '';
  return `, which ${askedBy(rule)} ${strength === 'required' ? 'requires' : 'asks for'}`;
}

/** Cached, since an export repeats one system on every line. */
const nearestSystems = new WeakMap<ValueSet, BoundedMap<string | undefined>>();

function nearestSystem(system: string, valueSet: ValueSet): string | undefined {
  const known = remember(nearestSystems, valueSet, () => new BoundedMap<string | undefined>());
  return remember(known, system, () => nearestWords(system, valueSet.systems)[0]);
}
