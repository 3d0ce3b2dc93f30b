import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { complete } from '../../../server/src/engine/features/completion';
import { parseJson } from '../../../server/src/engine/syntax/json/parse';
import type { JsonNode } from '../../../server/src/engine/syntax/tree';
import { Editor } from './editor';
import { economy, income, member, service } from './fixtures';

const sample = {
  resourceType: 'Patient',
  meta: { profile: [member.url] },
  contained: [{ resourceType: 'Organization', id: 'o', active: true }],
  extension: [
    { url: economy.url, valueCodeableConcept: { coding: [{ system: income.url, code: 'low', display: 'Low' }] } },
  ],
  identifier: [{ system: 'urn:club', value: 'a "b"' }],
  name: [{ given: ['A', 'B'] }, {}],
  telecom: [],
  _birthDate: { id: 'b' },
  maritalStatus: { coding: [{ display: 'Low', code: 'low' }] },
  managingOrganization: { reference: '#o' },
};
const LAYOUTS = {
  indented: JSON.stringify(sample, null, '\t').replaceAll('\n', '\r\n'),
  minified: JSON.stringify(sample),
};

function itemsAt(text: string, offset: number, analysis = service.analyze(parseJson(text))) {
  const { items } = complete(analysis, offset);
  for (const { edit, additionalEdits = [] } of items) {
    const isSound =
      edit.start <= offset &&
      offset <= edit.end &&
      !/[\r\n]/.test(text.slice(edit.start, edit.end)) &&
      [edit, ...additionalEdits].every(({ start, end }) => start >= 0 && start <= end && end <= text.length);
    if (!isSound) expect.fail(`Bad range at ${offset} in ${text}`);
  }
  return items.filter((_, index) => index < 6 || index % 9 === 0);
}

const hasDuplicateKey = (node: JsonNode): boolean =>
  node.children.some((child) => (child.key !== undefined && node.get(child.key) !== child) || hasDuplicateKey(child));

describe('at any cursor', () => {
  it.each(Object.entries(LAYOUTS))('an item leaves %s JSON well-formed', (_, text) => {
    const analysis = service.analyze(parseJson(text));
    let accepted = 0;
    for (let offset = 0; offset <= text.length; offset++) {
      for (const item of itemsAt(text, offset, analysis)) {
        const result = new Editor(service, text, {}, offset).accept(item).text;
        const { root, faults } = parseJson(result);
        if (faults.length > 0 || hasDuplicateKey(root!)) expect.fail(`${item.label} at ${offset} gives ${result}`);
        accepted++;
      }
    }
    expect(accepted).toBeGreaterThan(1000);
  });

  it('edits stay inside a broken document, and do not overlap', () => {
    const slip = fc.constantFrom('', '"', '{', '[', '}', ']', ',', ':', 'co', '"co', '\\', '/*', '\n');
    const texts = fc.constantFrom(...Object.values(LAYOUTS));
    fc.assert(
      fc.property(texts, fc.nat(), fc.nat(12), slip, fc.boolean(), (whole, place, length, typed, isCut) => {
        const at = place % whole.length;
        const text = whole.slice(0, at) + typed + (isCut ? '' : whole.slice(at + length));
        const offset = at + typed.length;
        for (const item of itemsAt(text, offset)) new Editor(service, text, {}, offset).accept(item);
      }),
      { seed: 4, numRuns: 500 },
    );
  });
});
