// Fixes that bring a value into line with a fixed value, a pattern or a slice.
import type { Shape } from '../../definitions/shape';
import type { FhirNode } from '../../model/fhir-node';
import { changesTo } from '../../syntax';
import type { Changes } from '../../syntax/syntax';
import { templateOf, type Template } from '../../syntax/template';
import { quote } from '../../util/text';
import type { Analysis } from '../../validation/analysis';
import type { Difference } from '../../validation/problem';
import { isWithin } from '../../validation/value-match';
import { objectOf } from '../find-node';
import { scaffoldSlice } from '../scaffold';
import { basisOfBest, basisOfValue } from './code-evidence';
import { likelyConcepts, writeConcept } from './codes';
import { keepWording } from './displays';
import type { Draft, Fixer } from './draft';
import { weakest, type Basis } from './grades';

export const fixDifferences: Fixer = (analysis, { code, detail: { differences = [] } }) => {
  const resolution = resolve(analysis, differences);
  const [first] = differences;
  if (!resolution || !first) return [];
  const { absent, expected, digits } = first;
  const isSingle = differences.length === 1 && !absent && expected !== undefined && typeof expected !== 'object';
  const title = isSingle
    ? `Change to ${typeof expected === 'string' ? quote(expected) : (digits ?? String(expected))}`
    : `Use the profile's ${code === 'fixed-value' ? 'fixed value' : 'pattern'}`;
  return [{ title, ...resolution }];
};

export const fixNearMiss: Fixer = (analysis, { detail: { nearMiss } }) => {
  const resolution = nearMiss?.differences.length ? resolve(analysis, nearMiss.differences) : undefined;
  if (!nearMiss || !resolution) return [];
  const { item, slice } = nearMiss;
  const name = item.index < 0 ? item.key : `${item.key}[${item.index}]`;
  // Putting an item in a slice says what the item is, which its owner has not said.
  const basis = weakest(resolution.basis === 'required' ? 'option' : 'typo', resolution.basis);
  return [{ title: `Make ${name} match ${quote(slice.sliceName ?? '')}`, edits: resolution.edits, basis }];
};

/** Undefined where one of the differences has no mechanical remedy. */
function resolve(analysis: Analysis, differences: readonly Difference[]): Omit<Draft, 'title'> | undefined {
  const changes = changesTo(analysis.document);
  // A value that is asked for inside an element settles the element's binding too.
  const isSettled = ({ node, valueSet }: Difference): boolean =>
    valueSet !== undefined && differences.some((other) => other.expected !== undefined && isWithin(other.node, node));
  let basis: Basis = 'respelling';
  for (const difference of differences.filter((one) => !isSettled(one))) {
    const own = resolveOne(changes, analysis, difference);
    if (!own) return undefined;
    basis = weakest(basis, own);
  }
  return { edits: changes.edits(), basis };
}

function resolveOne(changes: Changes, analysis: Analysis, difference: Difference): Basis | undefined {
  const { node, absent = [], expected, digits, valueSet, wanted } = difference;
  // A discriminator can lead through a reference into another file.
  if (!isWithin(node, analysis.root)) return undefined;
  if (absent.length > 0) {
    // A code or a unit beside the user's own words may say something else than they do.
    const isBesideWording = ['text', 'display', 'unit'].some((name) => node.child(name)) && absent[0] !== 'system';
    return supply(changes, analysis, node, absent, expected) ? (isBesideWording ? 'option' : 'required') : undefined;
  }
  if (expected !== undefined) {
    if (node.json) changes.replace(node.json, digits ? { kind: 'literal', json: digits } : templateOf(expected));
    else if (node.parent && node.index < 0) changes.add(node.parent, node.key, templateOf(expected));
    if (node.name === 'display' && node.parent?.type.is('Coding')) keepWording(changes, node.parent);
    return basisOfValue(node, expected);
  }
  if (valueSet) {
    const concepts = likelyConcepts(analysis, node, valueSet, []);
    if (concepts[0]) writeConcept(changes, analysis, node, concepts[0]);
    return concepts[0] && basisOfBest(analysis, node, concepts);
  }
  if (wanted !== undefined) return undefined;
  changes.removeElement(node);
  return 'drops-data';
}

/** Writes what is expected at the end of these keys; false where FHIR has no such path. */
export function supply(
  changes: Changes,
  analysis: Analysis,
  owner: FhirNode,
  keys: readonly string[],
  expected: unknown,
): boolean {
  const [key = ''] = keys;
  const value = valueAlong(analysis, owner.shape, keys, expected);
  const written = objectOf(owner)?.get(key);
  if (!value) return false;
  if (!written) changes.add(owner, key, value);
  else if (written.kind !== 'array' || value.kind !== 'array') changes.replace(written, value);
  else for (const item of value.items) changes.append(written, item);
  return true;
}

/** The value of the first key, such that the others lead to what is expected, or to a blank. */
function valueAlong(
  analysis: Analysis,
  shape: Shape,
  [key = '', ...rest]: readonly string[],
  expected: unknown,
): Template | undefined {
  const property = shape.properties.get(key.replace(/^_/, ''));
  const inner = property?.slot.shape(property.typeName);
  if (!property || !inner) return undefined;
  let item =
    expected === undefined ? scaffoldSlice(property.slot, undefined, analysis.terminology) : templateOf(expected);
  if (rest[0] !== undefined) {
    const value = valueAlong(analysis, inner, rest, expected);
    if (!value) return undefined;
    item = { kind: 'object', properties: [[rest[0], value]] };
  }
  return property.slot.repeats && item.kind !== 'array' ? { kind: 'array', items: [item] } : item;
}
