// Fixes for faults that only JSON can have: arrays, quotes, repeated keys and `_name`.
import type { FhirNode } from '../../model/fhir-node';
import { changesToJson } from '../../syntax';
import type { Changes } from '../../syntax/syntax';
import { NULL, templateOfJson, type Template } from '../../syntax/template';
import type { JsonNode, ParsedDocument } from '../../syntax/tree';
import { hasComment, isEmpty, isGiven, propertyOf, siblingNamed, twinOf } from '../../syntax/tree-queries';
import { quote } from '../../util/text';
import type { RuleCode } from '../../validation/rule-codes';
import { objectOf } from '../find-node';
import { scaffoldValue } from '../scaffold';
import { retypings } from './choices';
import { convert } from './conversions';
import type { Draft, Fixer } from './draft';
import { gradeOf, weakest, type Basis } from './grades';

const fixArrayExpected: Fixer = ({ document, terminology }, { detail: { json, slot } }) => {
  const shape = slot?.shape(slot.baseTypeNames[0] ?? '');
  if (!json || !shape) return [];
  const twin = twinOf(json);
  const wrapped = [json, ...(isGiven(twin) && twin.kind !== 'array' ? [twin] : [])];
  const isItem = json.kind === (json.key?.startsWith('_') ? 'object' : (shape.type.jsonForm ?? 'object'));
  const conversion = isItem || json.key?.startsWith('_') ? undefined : convert(json, shape, terminology)[0];
  if (conversion) {
    const edits = changesToJson(document)
      .replace(json, { kind: 'array', items: [conversion.template] })
      .edits();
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
  const edits = wrapped.reduce((changes, one) => changes.wrapInArray(one), changesToJson(document)).edits();
  return [{ title: 'Wrap in an array', edits, basis }];
};

const fixSingleExpected: Fixer = ({ document }, { detail: { json } }) => {
  const [first, second] = json?.children ?? [];
  if (!json || !first) return [];
  if (!second)
    return [
      { title: 'Unwrap the array', edits: changesToJson(document).unwrapArray(json).edits(), basis: 'restructuring' },
    ];
  const edits = changesToJson(document).keepFirstItem(json).edits();
  return [{ title: 'Keep only the first item', edits, basis: 'drops-data' }];
};

const fixMisaligned: Fixer = ({ document }, { detail: { json } }) => {
  const values = json && twinOf(json);
  if (!json || !values) return [];
  const surplus = json.children.slice(values.children.length);
  const changes = changesToJson(document);
  if (surplus.some(isGiven)) {
    surplus.forEach(() => changes.append(values, NULL));
    return [{ title: `Fill ${quote(values.key ?? '')} with null`, edits: changes.edits(), basis: 'required' }];
  }
  surplus.forEach((item) => changes.remove(item));
  return [{ title: 'Remove the surplus nulls', edits: changes.edits(), basis: 'no-content' }];
};

const fixJsonType: Fixer = (analysis, { detail: { json, node } }) => {
  if (!json || !node) return [];
  const { document, terminology } = analysis;
  if (json.kind === 'array')
    return [
      { title: 'Unwrap the array', edits: changesToJson(document).unwrapArray(json).edits(), basis: 'restructuring' },
    ];
  if (propertyOf(json).key?.startsWith('_')) return [];
  const moves = moveToUnderscore(document, json, node);
  if (moves.length > 0) return moves;
  const { slot, shape, type } = node;
  const replacing = (title: string, template: Template, basis: Basis): Draft => ({
    title,
    edits: changesToJson(document).replace(json, template).edits(),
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

const fixDuplicateKey: Fixer = ({ document }, { detail: { json } }) => {
  const first = json && siblingNamed(json, json.key ?? '');
  if (!json || !first || first === json) return [];
  const key = quote(json.key ?? '');
  const without = (one: JsonNode): Changes => changesToJson(document).remove(one);
  const isSame = JSON.stringify(templateOfJson(first)) === JSON.stringify(templateOfJson(json));
  if (isSame || isEmpty(json)) {
    const basis = hasComment(document, json) ? 'drops-data' : 'no-content';
    return [{ title: `Remove the repeated ${key}`, edits: without(json).edits(), basis }];
  }
  const drafts: Draft[] = [
    { title: `Keep the first ${key}`, edits: without(json).edits(), basis: 'drops-data' },
    { title: `Keep this ${key}`, edits: without(first).edits(), basis: 'drops-data' },
  ];
  if (first.kind !== 'array' || json.kind !== 'array' || twinOf(json)) return drafts;
  const joined = without(json);
  for (const item of json.children) joined.append(first, templateOfJson(item));
  return [{ title: `Join the two ${key} lists`, edits: joined.edits(), basis: 'translation' }, ...drafts];
};

/** For a primitive that was written as an object with its extensions, and perhaps its `value`. */
function moveToUnderscore(document: ParsedDocument, json: JsonNode, node: FhirNode): Draft[] {
  const value = json.get('value');
  const extras = json.children.filter((child) => child !== value);
  const isElement = extras.length > 0 && extras.every(({ key }) => key === 'id' || key === 'extension');
  const property = propertyOf(json);
  if (!node.type.isPrimitive || node.baseSlot?.isAttribute || json.kind !== 'object' || !isElement) return [];
  const twin = twinOf(property);
  if (twin && (node.underscore || node.index < 0 || node.index >= twin.children.length)) return [];

  const key = `_${node.key}`;
  const title = `Move the extensions to ${quote(key)}`;
  const others = property === json ? [] : property.children.filter((item) => item !== json && isGiven(item));
  if (!value && !twin && others.length === 0)
    return [{ title, edits: changesToJson(document).renameKey(property, key).edits(), basis: 'restructuring' }];
  const moved: Template = {
    kind: 'object',
    properties: extras.map((child) => [child.key ?? '', templateOfJson(child)]),
  };
  const changes = changesToJson(document).replace(json, value ? templateOfJson(value) : NULL);
  const placeholder = twin?.children[node.index];
  if (placeholder) changes.replace(placeholder, moved);
  else if (property === json) changes.follow(property, key, moved);
  else
    changes.follow(property, key, {
      kind: 'array',
      items: property.children.map((item) => (item === json ? moved : NULL)),
    });
  return [{ title, edits: changes.edits(), basis: hasComment(document, json) ? 'drops-data' : 'restructuring' }];
}

/** For a `_name` beside an element that is an object, and so holds its extensions itself. */
export function moveInside(document: ParsedDocument, json: JsonNode, owner: FhirNode): Draft[] {
  const key = json.key?.slice(1) ?? '';
  const title = `Move into ${quote(key)}`;
  if (document.format !== 'json' || owner.shape.properties.get(key)?.slot.isAttribute) return [];
  if (!twinOf(json))
    return [{ title, edits: changesToJson(document).renameKey(json, key).edits(), basis: 'translation' }];
  const target = owner.children.find((child) => child.key === key && child.index < 0);
  const object = target && objectOf(target);
  if (!object || json.kind !== 'object' || json.children.some((child) => object.get(child.key ?? ''))) return [];
  const changes = changesToJson(document).remove(json);
  for (const child of json.children) changes.add(target, child.key ?? '', templateOfJson(child));
  return [{ title, edits: changes.edits(), basis: 'translation' }];
}

export const JSON_FIXERS: Partial<Record<RuleCode, Fixer>> = {
  'duplicate-key': fixDuplicateKey,
  'array-expected': fixArrayExpected,
  'single-expected': fixSingleExpected,
  'json-type': fixJsonType,
  'misaligned-array': fixMisaligned,
};
