// Fixes for a value that is the wrong kind of JSON.
import { unwrapArray, wrapInArray } from '../../syntax/json/edits';
import type { JsonNode } from '../../syntax/tree';
import { quote } from '../../util/text';
import { scaffoldValue } from '../scaffold';
import { templateOf, type Template } from '../../syntax/template';
import { Changes } from '../../syntax/json/changes';
import { retypings } from './choices';
import { convert } from './convert';
import type { Draft, Fixer } from './draft';
import { moveToUnderscore } from './extensions';
import { gradeOf, weakest, type Basis } from './grades';
import { isGiven, propertyOf, twinOf } from './written';

export const fixArrayExpected: Fixer = ({ document, terminology }, { detail: { json, slot } }) => {
  const shape = slot?.shape(slot.baseTypeNames[0] ?? '');
  if (!json || !shape) return [];
  const twin = twinOf(json);
  const wrapped = [json, ...(isGiven(twin) && twin.kind !== 'array' ? [twin] : [])];
  const isItem = json.kind === (json.key?.startsWith('_') ? 'object' : (shape.type.jsonForm ?? 'object'));
  const conversion = isItem || json.key?.startsWith('_') ? undefined : convert(json, shape, terminology)[0];
  if (conversion) {
    const edits = new Changes(document).replace(json, { kind: 'array', items: [conversion.template] }).edits();
    return [
      {
        title: `Make it an array with one ${shape.type.name}`,
        edits,
        basis: weakest(conversion.basis, twin ? 'translation' : 'restructuring'),
      },
    ];
  }
  // Which item of a longer array a lone `_name` belongs to, nobody can tell.
  const isInLine = twin?.kind !== 'array' || twin.children.length === 1;
  const basis = !isInLine ? 'two-readings' : isItem ? 'restructuring' : 'required';
  return [{ title: 'Wrap in an array', edits: wrapped.flatMap((one) => wrapInArray(document, one)), basis }];
};

export const fixSingleExpected: Fixer = ({ document }, { detail: { json } }) => {
  const [first, second] = json?.children ?? [];
  if (!json || !first) return [];
  if (!second) return [{ title: 'Unwrap the array', edits: unwrapArray(document, json), basis: 'restructuring' }];
  const edits = [
    { start: json.start, end: first.start, text: '' },
    { start: first.end, end: json.end, text: '' },
  ];
  return [{ title: 'Keep only the first item', edits, basis: 'drops-data' }];
};

export const fixMisaligned: Fixer = ({ document }, { detail: { json } }) => {
  const values = json && twinOf(json);
  if (!json || !values) return [];
  const surplus = json.children.slice(values.children.length);
  const changes = new Changes(document);
  if (surplus.some(isGiven)) {
    surplus.forEach(() => changes.append(values, templateOf(null)));
    return [{ title: `Fill ${quote(values.key ?? '')} with null`, edits: changes.edits(), basis: 'required' }];
  }
  surplus.forEach((item) => changes.remove(item));
  return [{ title: 'Remove the surplus nulls', edits: changes.edits(), basis: 'no-content' }];
};

export const fixJsonType: Fixer = (analysis, { detail: { json, node } }) => {
  if (!json || !node) return [];
  const { document, terminology } = analysis;
  if (json.kind === 'array')
    return [{ title: 'Unwrap the array', edits: unwrapArray(document, json), basis: 'restructuring' }];
  if (propertyOf(json).key?.startsWith('_')) return [];
  const moves = moveToUnderscore(document, json, node);
  if (moves.length > 0) return moves;
  const { slot, shape, type } = node;
  const replacing = (title: string, template: Template, basis: Basis): Draft => ({
    title,
    edits: new Changes(document).replace(json, template).edits(),
    basis,
  });
  const own = convert(json, shape, terminology).map(({ template, basis }) =>
    replacing(titleOf(json, template, type.name), template, basis),
  );
  const others = slot?.isChoice ? retypings(analysis, json, slot, slot.typeNames) : [];
  const [first, ...rest] = own;
  if (!first) {
    const afresh = replacing(`Replace with a new ${type.name}`, scaffoldValue(shape, terminology), 'drops-data');
    return type.isPrimitive ? others : [...others, afresh];
  }
  // Another type of the choice may keep all that this one would drop.
  if (!type.isPrimitive || first.basis === 'drops-data') return [...others.slice(0, 1), ...own, ...others.slice(1)];
  // An unquoted 2.50 under valueString may as well want valueDecimal.
  const isTie = json.kind !== 'string' && others.some(({ basis }) => gradeOf(basis) !== 'possible');
  return [{ ...first, isTie }, ...rest, ...others];
};

function titleOf(json: JsonNode, template: Template, typeName: string): string {
  if (template.kind !== 'literal') return `Convert to ${typeName}`;
  if (json.kind === 'string' && template.json === json.text) return 'Remove the quotes';
  return template.json === JSON.stringify(json.text) ? 'Put it in quotes' : `Change to ${template.json.slice(0, 80)}`;
}
