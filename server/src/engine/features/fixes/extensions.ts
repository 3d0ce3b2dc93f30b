// Fixes that move an extension to where it belongs.
import { renameKey } from '../../syntax/json/edits';
import type { JsonNode, ParsedDocument } from '../../syntax/tree';
import type { FhirNode } from '../../model/fhir-node';
import { quote } from '../../util/text';
import { contextAllows } from '../../validation/checks/extension-context';
import { templateOf, type Template } from '../../syntax/template';
import { Changes } from '../../syntax/json/changes';
import { MOST_ALTERNATIVES, type Draft, type Fixer } from './draft';
import { removeValue } from './removal';
import { fixSuggested } from './suggested';
import { hasComment, isGiven, objectOf, propertyOf, templateOfJson, twinOf } from './written';

/** An extension is most often put one or two levels above the element that it is for. */
export const fixExtensionContext: Fixer = ({ document, definitions }, { detail: { node } }) => {
  const holder = node?.parent;
  if (!node?.json || !holder) return [];
  const { json } = node;
  const contexts = definitions.profile(node.text('url') ?? '')?.definition.context ?? [];
  const inside = (one: FhirNode): FhirNode[] =>
    one.children.filter(({ type }) => !type.is('Extension') && !type.isResource);
  const near = [
    ...inside(holder),
    ...inside(holder).flatMap(inside),
    ...(holder.type.isResource || !holder.parent ? [] : [holder.parent]),
  ];
  const targets = contextAllows(contexts, holder)
    ? []
    : near.filter((one) => !one.isMalformed && !one.baseSlot?.isAttribute && contextAllows(contexts, one));
  const moves = targets.slice(0, MOST_ALTERNATIVES).map((target): Draft => {
    const place =
      target.type.isPrimitive && target.parent === holder && target.index < 0 ? quote(`_${target.key}`) : target.path;
    return {
      title: `Move the extension to ${place}`,
      edits: move(document, json, target, node.name),
      basis: 'required',
      isTie: targets.length > 1,
    };
  });
  return [...moves, removal(document, json)];
};

export const fixExtensionUrl: Fixer = (analysis, problem) => {
  const { document } = analysis;
  const { node } = problem.detail;
  if (problem.code === 'invalid-extension' && node?.type.is('Extension') && node.json && node.parent) {
    const key = node.name === 'extension' ? 'modifierExtension' : 'extension';
    if (!node.parent.shape.slot(key)) return [];
    return [{ title: `Move to ${quote(key)}`, edits: move(document, node.json, node.parent, key), basis: 'required' }];
  }
  const extension = node?.parent?.json;
  const isUnknown = problem.code === 'unknown-extension' && extension;
  return [...fixSuggested(analysis, problem), ...(isUnknown ? [removal(document, extension)] : [])];
};

/** For a primitive that was written as an object with its extensions, and perhaps its `value`. */
export function moveToUnderscore(document: ParsedDocument, json: JsonNode, node: FhirNode): Draft[] {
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
    return [{ title, edits: renameKey(property, key), basis: 'restructuring' }];
  const moved: Template = {
    kind: 'object',
    properties: extras.map((child) => [child.key ?? '', templateOfJson(child)]),
  };
  const changes = new Changes(document).replace(json, value ? templateOfJson(value) : templateOf(null));
  const placeholder = twin?.children[node.index];
  if (placeholder) changes.replace(placeholder, moved);
  else if (property === json) changes.follow(property, key, moved);
  else
    changes.follow(property, key, {
      kind: 'array',
      items: property.children.map((item) => (item === json ? moved : templateOf(null))),
    });
  return [{ title, edits: changes.edits(), basis: hasComment(document, json) ? 'drops-data' : 'restructuring' }];
}

/** For a `_name` beside an element that is an object, and so holds its extensions itself. */
export function moveInside(document: ParsedDocument, json: JsonNode, owner: FhirNode): Draft[] {
  const key = json.key?.slice(1) ?? '';
  const title = `Move into ${quote(key)}`;
  if (owner.shape.properties.get(key)?.slot.isAttribute) return [];
  if (!twinOf(json)) return [{ title, edits: renameKey(json, key), basis: 'translation' }];
  const target = owner.children.find((child) => child.key === key && child.index < 0);
  const object = target && objectOf(target);
  if (!object || json.kind !== 'object' || json.children.some((child) => object.get(child.key ?? ''))) return [];
  const changes = new Changes(document).remove(json);
  for (const child of json.children) changes.add(target, child.key ?? '', templateOfJson(child));
  return [{ title, edits: changes.edits(), basis: 'translation' }];
}

function move(document: ParsedDocument, extension: JsonNode, target: FhirNode, key: string): Draft['edits'] {
  const changes = removeValue(new Changes(document), extension);
  const list = objectOf(target)?.get(key);
  if (list && list.kind !== 'array') return [];
  const item = templateOfJson(extension);
  return (list ? changes.append(list, item) : changes.add(target, key, { kind: 'array', items: [item] })).edits();
}

function removal(document: ParsedDocument, extension: JsonNode): Draft {
  return {
    title: 'Remove the extension',
    edits: removeValue(new Changes(document), extension).edits(),
    basis: 'drops-data',
  };
}
