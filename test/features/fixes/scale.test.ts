import { expect, test } from 'vitest';
import { safeFixFor } from '../../../server/src/engine/features/fixes/fixes-for';
import type { JsonNode } from '../../../server/src/engine/syntax/tree';
import { eachNode } from '../../../server/src/engine/model/fhir-node';
import { MARITAL } from './samples';
import { fixerWith, patient } from './support';

const { analyze } = fixerWith();
const many = <Item>(count: number, make: (at: number) => Item) => Array.from({ length: count }, (_, at) => make(at));
const keys = (count: number) => Object.fromEntries(many(count, (at) => [`ward${at}`, true]));
const codings = (count: number, content: object) => many(count, () => ({ system: MARITAL, ...content }));

const FAULTS: Record<string, (count: number) => object> = {
  'unknown keys of one object': keys,
  'misspelt keys of one object': (count) => Object.fromEntries(many(count, (at) => [`birthDate${at}`, '2020'])),
  'wrong codes of one concept': (count) => ({ maritalStatus: { coding: codings(count, { code: 'm' }) } }),
  'wrong displays of one concept': (count) => ({
    maritalStatus: { coding: codings(count, { code: 'M', display: 'wed' }), text: 'wed' },
  }),
  'quoted numbers': (count) => ({ telecom: many(count, () => ({ rank: '1' })) }),
};

/** How often the fixes read a key or a name: a measure of work that needs no clock. */
function readsFor(content: object) {
  const analysis = analyze(patient(content));
  let reads = 0;
  const watch = <Node extends object>(node: Node, field: keyof Node) => {
    const value = node[field];
    Object.defineProperty(node, field, { get: () => (reads++, value) });
  };
  const watchKeys = (json: JsonNode): void => (watch(json, 'key'), json.children.forEach(watchKeys));
  watchKeys(analysis.document.root!);
  eachNode(analysis.root!, (node) => watch(node, 'name'));
  for (const problem of analysis.problems) safeFixFor(analysis, problem);
  return reads;
}

test.each(Object.entries(FAULTS))('the work on %s grows with their number, and no faster', (_, content) => {
  expect(readsFor(content(2500))).toBeLessThan(11 * readsFor(content(250)));
});
