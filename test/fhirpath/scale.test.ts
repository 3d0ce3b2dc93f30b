import { expect, test } from 'vitest';
import { compileFhirPath, holds } from '../../server/src/engine/fhirpath/compile';
import { eachNode, type FhirNode } from '../../server/src/engine/model/fhir-node';
import { definitionsWith, nodeOf } from '../support/engine';
import { host } from './support';

const definitions = definitionsWith();
const many = <Item>(count: number, make: (id: string) => Item) =>
  Array.from({ length: count }, (_, at) => make(`a${at}`));

const RESOURCES: Record<string, (count: number) => object> = {
  Patient: (count) => ({
    contained: many(count, (id) => ({ resourceType: 'Practitioner', id })),
    generalPractitioner: many(count, (id) => ({ reference: `#${id}` })),
  }),
  Bundle: (count) => ({
    type: 'collection',
    entry: many(count, (id) => ({ fullUrl: `urn:x:${id}`, resource: { resourceType: 'Basic', id } })),
  }),
  CodeSystem: (count) => ({ concept: many(count, (code) => ({ code, concept: [{ code: `${code}b` }] })) }),
  Questionnaire: (count) => ({ item: many(count, (linkId) => ({ linkId, type: 'string' })) }),
  StructureDefinition: (count) => ({
    kind: 'logical',
    abstract: true,
    type: 'A',
    differential: { element: [{ id: 'A', path: 'A' }, ...many(count, (id) => ({ id, path: `A.${id}` }))] },
  }),
};

/** Counts how often a node's value or name is read: a measure of work that needs no clock. */
function readsDuring(resource: object, work: (root: FhirNode) => void) {
  const root = nodeOf(resource, definitions);
  let reads = 0;
  eachNode(root, (node) => {
    for (const field of ['value', 'name'] as const) {
      const value = node[field];
      Object.defineProperty(node, field, { get: () => (reads++, value) });
    }
  });
  work(root);
  return reads;
}

function checkInvariants(root: FhirNode) {
  const failed = new Set<string>();
  eachNode(root, (node) => {
    for (const { key, expression, severity } of node.shape.invariants)
      if (!holds(compileFhirPath(expression).evaluate(node, { host })) && severity === 'error') failed.add(key);
  });
  expect([...failed]).toEqual([]);
}

test.each(Object.entries(RESOURCES))('the work on a %s grows with its size, and no faster', (resourceType, content) => {
  const readsFor = (count: number) => readsDuring({ resourceType, ...content(count) }, checkInvariants);
  expect(readsFor(500)).toBeLessThan(11 * readsFor(50));
});

test.each([
  '%resource.entry.all(fullUrl in %resource.descendants().fullUrl)',
  '%resource.entry.where(%resource.descendants().id contains resource.id).count() = %resource.entry.count()',
  '%rootResource.entry.select(iif(fullUrl.exists(), resource.id in %rootResource.entry.resource.id)).allTrue()',
  '%context.entry.all(resource.all(%context.descendants().id.exists() and id.exists()))',
])('a loop reads the whole resource once in %s', (expression) => {
  const readsFor = (count: number) =>
    readsDuring({ resourceType: 'Bundle', ...RESOURCES.Bundle!(count) }, (root) =>
      expect(compileFhirPath(expression).evaluate(root, { host })).toEqual([true]),
    );
  expect(readsFor(500)).toBeLessThan(11 * readsFor(50));
});

test.each([
  'ALL | $this',
  'ALL.union($this)',
  'ALL.intersect($this)',
  'ALL.exclude($this)',
  'ALL.subsetOf($this)',
  '$this.supersetOf(ALL)',
])('a guard is told of a hoisted operand on each turn of %s', (step) => {
  const root = nodeOf({ resourceType: 'Patient', name: Array(100).fill({ text: 'a' }) }, definitions);
  let counted = 0;
  const guard = (items) => void (counted += items.length);
  const expression = `name.text.select(${step.replace('ALL', '%resource.name.text')})`;
  compileFhirPath(expression).evaluate(root, { host, guard });
  expect(counted).toBeGreaterThan(100 * 100);
});
