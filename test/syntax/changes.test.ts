import { expect, it } from 'vitest';
import { readResource } from '../../server/src/engine/model/read-resource';
import { canEdit, changesTo, syntaxOf } from '../../server/src/engine/syntax';
import { applyEdits } from '../../server/src/engine/syntax/edits';
import type { Changes } from '../../server/src/engine/syntax/syntax';
import { templateOf } from '../../server/src/engine/syntax/template';
import type { FhirNode } from '../../server/src/engine/model/fhir-node';
import { definitionsWith } from '../support/engine';

const definitions = definitionsWith();
const PAIRED = { given: ['Mei', 'Ling'], _given: [null, { id: 'b' }] };

/** A patient's name after the changes. */
function changed(name: object, change: (changes: Changes, name: FhirNode, given: FhirNode[]) => Changes) {
  const text = JSON.stringify({ resourceType: 'Patient', name: [name] }, null, 2);
  const document = syntaxOf({ format: 'json' }).parse(text);
  const node = readResource(document.root!, definitions).root!.child('name')!;
  expect(canEdit(document)).toBe(true);
  return JSON.parse(applyEdits(text, change(changesTo(document), node, node.all('given')).edits())).name[0];
}

it('removes a value and keeps its id, or removes the element with it', () => {
  expect(changed(PAIRED, (changes, _, [, second]) => changes.removeValue(second.json!))).toEqual({
    given: ['Mei', null],
    _given: [null, { id: 'b' }],
  });
  expect(changed(PAIRED, (changes, _, [, second]) => changes.removeElement(second))).toEqual({ given: ['Mei'] });
});

it('renames an element together with its ids', () => {
  expect(changed(PAIRED, (changes, name) => changes.rename(name.json!.get('given')!, 'prefix'))).toEqual({
    prefix: PAIRED.given,
    _prefix: PAIRED._given,
  });
});

it('reorders and inserts items, but never so that an id passes to another value', () => {
  const reverse = (changes: Changes, _: FhirNode, given: FhirNode[]) => changes.reorder(given, given.toReversed());
  const insert = (changes: Changes, _: FhirNode, [{ json }]: FhirNode[]) =>
    changes.append(json!.parent!, templateOf('An'), json);
  expect(changed({ given: PAIRED.given }, reverse)).toEqual({ given: ['Ling', 'Mei'] });
  expect(changed(PAIRED, reverse)).toEqual(PAIRED);
  expect(changed({ given: PAIRED.given }, insert)).toEqual({ given: ['An', 'Mei', 'Ling'] });
  expect(changed(PAIRED, insert)).toEqual({ ...PAIRED, given: ['Mei', 'Ling', 'An'] });
});

it('moves an extension onto one repetition of a primitive', () => {
  const extension = [{ url: 'http://flint.test/tone', valueInteger: 2 }];
  expect(
    changed({ extension, given: PAIRED.given }, (changes, name, [, second]) =>
      changes.move(name.child('extension')!.json!, second, 'extension'),
    ),
  ).toEqual({ given: PAIRED.given, _given: [null, { extension }] });
});
