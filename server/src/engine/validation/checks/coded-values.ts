import type { Binding } from '../../definitions/binding';
import type { DefinitionPackage } from '../../definitions/package';
import type { FhirNode } from '../../model/fhir-node';
import { anyOf } from '../../terminology/answers';
import type { Answer, ValueSet } from '../../terminology/concepts';
import { MEDIA_TYPES } from '../../terminology/systems';
import type { Terminology } from '../../terminology/terminology';

/** The specification lets these stand for its own formats, in `CapabilityStatement.format` and the like. */
const FORMAT_NAMES = ['json', 'xml', 'ttl'];

export function isBindable({ type }: FhirNode): boolean {
  if (type.isPrimitive) return type.is('string') || type.is('uri');
  return type.is('CodeableConcept') || type.is('Coding') || type.is('Quantity') || type.is('CodeableReference');
}

/** The nodes that each hold one code of an element: its codings, or else the element itself. */
export function codeHoldersOf(node: FhirNode): FhirNode[] {
  if (node.type.name === 'CodeableConcept') return node.all('coding');
  if (node.type.name === 'CodeableReference') return node.child('concept')?.all('coding') ?? [];
  return [node];
}

export function codeOf(holder: FhirNode): string | undefined {
  return holder.type.isPrimitive ? holder.value : holder.text('code');
}

export function boundValueSet(
  { valueSet, rule }: Pick<Binding, 'valueSet' | 'rule'>,
  terminology: Terminology,
): ValueSet | undefined {
  const { source } = rule.profile;
  if (!valueSet.startsWith('#')) return terminology.valueSet(valueSet, source) ?? terminology.remoteValueSet(valueSet);
  // An inherited binding means the value set that a base contains.
  for (const holder of rule.profile.lineage) {
    const siblings = holder.definition.contained ?? [];
    const contained = siblings.find(({ id }) => `#${id}` === valueSet);
    if (contained) return terminology.inlineValueSet(contained, siblings, holder.source);
  }
  return undefined;
}

/** The bindings on a coding and on the CodeableConcept and CodeableReference around it. */
export function bindingsAround(node: FhirNode): readonly Binding[] {
  const { parent, name, shape } = node;
  const isPart = parent && (name === 'coding' || name === 'concept') && isBindable(parent);
  return isPart ? [...bindingsAround(parent), ...shape.bindings] : shape.bindings;
}

/** The package of the nearest profile, from which a code system is looked for: two guides may need two versions. */
export function packageAround(node: FhirNode): DefinitionPackage | undefined {
  for (let owner: FhirNode | undefined = node; owner; owner = owner.parent) {
    const source = owner.shape.rules.at(-1)?.profile.source;
    if (source && source.origin !== 'core') return source;
    if (owner.type.isResource) break;
  }
  return undefined;
}

/** Whether one primitive, coding or quantity is in a value set. */
function holderIsIn(holder: FhirNode, valueSet: ValueSet): Answer {
  if (holder.type.isPrimitive) {
    const { value } = holder;
    if (value === undefined) return false;
    const answer = valueSet.contains(undefined, value);
    return answer === false ? isFormatName(value, valueSet) : answer;
  }
  const code = holder.text('code');
  const system = holder.text('system');
  return code !== undefined && system !== undefined && valueSet.contains(system, code, holder.text('version'));
}

/** Whether any code of an element is in a value set. */
export function membershipOf(node: FhirNode, valueSet: ValueSet): Answer {
  if (node.type.isPrimitive) return holderIsIn(node, valueSet);
  return anyOf(codeHoldersOf(node), (holder) => holderIsIn(holder, valueSet));
}

function isFormatName(code: string, valueSet: ValueSet): boolean {
  return (
    FORMAT_NAMES.includes(code) &&
    valueSet.url.startsWith('http://hl7.org/fhir/ValueSet/') &&
    valueSet.systems.includes(MEDIA_TYPES)
  );
}
