// Short plain text that tells one node from its neighbours.
import type { FhirNode } from '../model/fhir-node';
import { oneLine } from '../util/text';
import { sliceNameOf } from './find-node';

const LONGEST_LABEL = 60;
/** The children that say best what an element holds, in order of preference. */
const TELLING = ['text', 'title', 'display', 'reference', 'value', 'code', 'coding', 'start', 'city', 'path'];

/** Which one of its kind a node is: a resource's type and id, a slice's name, a linkId. */
export function identityOf(node: FhirNode): string | undefined {
  const identity = node.type.isResource ? resourceName(node) : elementName(node);
  return (identity && oneLine(identity, LONGEST_LABEL)) || undefined;
}

function resourceName(resource: FhirNode): string {
  const id = resource.text('id');
  return id ? `${resource.type.name}/${id}` : resource.type.name;
}

function elementName(node: FhirNode): string | undefined {
  if (node.index < 0) return undefined;
  const resource = node.name === 'entry' ? node.child('resource') : undefined;
  if (resource) return resourceName(resource);
  const own = node.text('linkId') ?? sliceNameOf(node);
  if (own) return own;
  if (node.type.is('Extension')) return node.text('url')?.replace(/^.*\/(?=.)/, '');
  if (node.type.is('ElementDefinition')) return node.text('id') ?? node.text('path');
  return node.type.is('BackboneElement') ? (node.text('name') ?? node.text('title')) : undefined;
}

/** The gist of a node's content. */
export function gistOf(node: FhirNode): string | undefined {
  if (node.type.isResource || node.type.name === 'xhtml') return undefined;
  if (node.type.isPrimitive) return node.value && oneLine(node.value, LONGEST_LABEL);
  if (node.type.is('Quantity') || (node.type.is('HumanName') && !node.child('text'))) {
    const parts = [...node.all('given'), node.child('family'), node.child('value'), node.child('unit')];
    return oneLine(parts.flatMap((part) => part?.value ?? []).join(' '), LONGEST_LABEL) || undefined;
  }
  for (const name of TELLING) {
    const child = node.child(name);
    if (child) return gistOf(child);
  }
  return undefined;
}
