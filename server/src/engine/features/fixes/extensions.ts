// Fixes that move an extension to where it belongs.
import type { FhirNode } from '../../model/fhir-node';
import { changesTo } from '../../syntax';
import type { JsonNode, ParsedDocument } from '../../syntax/tree';
import { quote } from '../../util/text';
import { contextAllows } from '../../validation/checks/extension-context';
import { MOST_ALTERNATIVES, type Draft, type Fixer } from './draft';
import { fixSuggested } from './suggested';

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
    const isSibling = target.type.isPrimitive && target.parent === holder && target.index < 0;
    const place = isSibling && document.format === 'json' ? quote(`_${target.key}`) : target.path;
    return {
      title: `Move the extension to ${place}`,
      edits: changesTo(document).move(json, target, node.name).edits(),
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
    const edits = changesTo(document).move(node.json, node.parent, key).edits();
    return [{ title: `Move to ${quote(key)}`, edits, basis: 'required' }];
  }
  const extension = node?.parent?.json;
  const isUnknown = problem.code === 'unknown-extension' && extension;
  return [...fixSuggested(analysis, problem), ...(isUnknown ? [removal(document, extension)] : [])];
};

function removal(document: ParsedDocument, extension: JsonNode): Draft {
  return {
    title: 'Remove the extension',
    edits: changesTo(document).removeValue(extension).edits(),
    basis: 'drops-data',
  };
}
