import { describe, expect, it } from 'vitest';
import { parseAs } from '../../server/src/engine/document';
import { addElement } from '../../server/src/engine/features/coverage/add-element';
import { Service } from '../../server/src/engine/service';
import { applyEdits } from '../../server/src/engine/syntax/edits';
import { optionsWith, textOf } from '../support/engine';
import { profile } from '../support/profiles';

const PANEL = profile('Panel', 'Observation', {
  'Observation.value[x]:valueString': { type: [{ code: 'string' }] },
  'Observation.value[x]:valueQuantity': { type: [{ code: 'Quantity' }] },
  'Observation.value[x]:valueQuantity.unit': { mustSupport: true },
  'Observation.component': { slicing: { discriminator: [{ type: 'value', path: 'code.text' }], rules: 'open' } },
  'Observation.component:left': { max: '1' },
  'Observation.component:left.code.text': { min: 1, fixedString: 'left' },
  'Observation.component:right': { max: '1' },
  'Observation.component:right.code.text': { min: 1, fixedString: 'right' },
  'Observation.component:right.interpretation': { mustSupport: true },
});
const service = new Service(optionsWith([PANEL]));
const panel = (rest: object = {}) => ({ resourceType: 'Observation', meta: { profile: [PANEL.url] }, ...rest });
const [left, right] = ['left', 'right'].map((text) => ({ code: { text } }));

function added(resource: object, element: string, path = 'Observation') {
  const text = textOf(resource);
  const wanted = { profile: PANEL.url, element: `Observation.${element}`, path };
  const edits = addElement(service.analyze(parseAs(text, 'json')), wanted);
  return edits.length > 0 ? JSON.parse(applyEdits(text, edits)) : undefined;
}

describe('adding an element that no example shows', () => {
  it('adds a slice, and a child to the item of its own slice', () => {
    expect(added(panel({ component: [left] }), 'component:right').component).toMatchObject([left, right]);
    const { component } = added(panel({ component: [left, right] }), 'component:right.interpretation');
    expect(component.map(Object.keys)).toEqual([['code'], ['code', 'interpretation']]);
  });

  it('joins an item that is written, and starts no other', () => {
    const { component } = added(panel({ component: [right] }), 'component.interpretation');
    expect(component.map(Object.keys)).toEqual([['code', 'interpretation']]);
  });

  it('writes the type of a choice that is meant, and replaces no value', () => {
    expect(added(panel(), 'value[x]:valueString').valueString).toBe('');
    expect(added(panel({ valueQuantity: { value: 1 } }), 'value[x]:valueQuantity.unit').valueQuantity).toEqual({
      value: 1,
      unit: '',
    });
    expect(added(panel({ valueString: 'a' }), 'value[x]:valueQuantity')).toBeUndefined();
    expect(added(panel({ valueString: 'a' }), 'value[x]:valueQuantity.unit')).toBeUndefined();
  });

  it('finds an example in a Bundle, and leaves another resource in its place alone', () => {
    const entry = [{ resource: { resourceType: 'Observation' } }, { resource: panel() }];
    const at = (index: number) => added({ resourceType: 'Bundle', entry }, 'issued', `Bundle.entry[${index}].resource`);
    expect(at(1).entry).toEqual([entry[0], { resource: panel({ issued: '' }) }]);
    expect(at(0)).toBeUndefined();
  });
});
