// Finds what each rule of a profile, value set or code system became.
import { fshrules, utils, type fshtypes } from 'fsh-sushi';
import type { Resource, StructureDefinition } from '../../../engine/definitions/resources';
import type { Assignment, JsonPath, RulePlace } from '../../../engine/syntax/fsh/compiled';
import { objectsIn } from '../../packages/slim';
import { valueAt } from './instance-rules';

export function definitionAssignments(
  rules: readonly fshrules.Rule[],
  json: Resource,
  placeOf: (source: fshtypes.SourceInfo) => RulePlace,
): Assignment[] {
  const parts = partsOf(json);
  return rules.flatMap((rule) => {
    const path = pathOf(rule, json, parts);
    return path ? { ...placeOf(rule.sourceInfo), path } : [];
  });
}

function pathOf(rule: fshrules.Rule, json: Resource, parts: ReadonlyMap<string, JsonPath>): JsonPath | undefined {
  if (rule instanceof fshrules.ConceptRule) return parts.get(`#${rule.code}`);
  if (rule instanceof fshrules.ValueSetConceptComponentRule) return parts.get(`#${rule.concepts[0]?.code}`);
  if (rule instanceof fshrules.ValueSetComponentRule)
    return parts.get(rule.from.system ?? rule.from.valueSets?.[0] ?? '');
  const element = parts.get(rule.path || '.');
  if (!(rule instanceof fshrules.CaretValueRule)) return element;
  const code = rule.pathArray.at(-1)?.replace(/^[^#]*/, '');
  const owner = json.resourceType === 'StructureDefinition' ? (rule.path ? element : []) : code ? parts.get(code) : [];
  if (!owner) return undefined;
  const path = [...owner];
  for (const { base, brackets = ['0'] } of utils.parseFSHPath(rule.caretPath)) {
    const value = valueAt(json, [...path, base]);
    if (value === undefined) break;
    path.push(base);
    if (!Array.isArray(value)) continue;
    if (!/^\d+$/.test(brackets.join())) break;
    path.push(Number(brackets[0]));
  }
  return path.length > 0 ? path : undefined;
}

/** Elements by their path in FSH, concepts by `#code`, and a value set's other parts by their system. */
function partsOf(json: Resource): Map<string, JsonPath> {
  const parts = new Map<string, JsonPath>();
  const add = (name: unknown, path: JsonPath): void => void (parts.has(String(name)) || parts.set(String(name), path));
  for (const [at, { id = '' }] of ((json as StructureDefinition).differential?.element ?? []).entries()) {
    const steps = id.split('.').slice(1);
    const written = steps.map((step) => step.replace(/^(\w+)\[x\]:(?=\1)/, '').replace(/[:/]([^/]+)/g, '[$1]'));
    add(written.join('.') || '.', ['differential', 'element', at]);
  }
  const addConcepts = (owner: Record<string, unknown>, path: JsonPath): void => {
    for (const [at, concept] of objectsIn(owner.concept).entries()) {
      add(`#${String(concept.code)}`, [...path, 'concept', at]);
      addConcepts(concept, [...path, 'concept', at]);
    }
  };
  addConcepts(json, []);
  for (const side of ['include', 'exclude']) {
    for (const [at, part] of objectsIn(valueAt(json, ['compose', side])).entries()) {
      addConcepts(part, ['compose', side, at]);
      if (!part.concept) add(part.system ?? valueAt(part, ['valueSet', 0]), ['compose', side, at]);
    }
  }
  return parts;
}
