import type { FhirNode } from '../../model/fhir-node';
import { canEdit, changesTo } from '../../syntax';
import { templateOf } from '../../syntax/template';
import type { TextEdit } from '../../syntax/tree';
import { breakingFault } from '../../syntax/tree-queries';
import { quote } from '../../util/text';
import type { Analysis } from '../../validation/analysis';
import { fullUrlOf, membersOf, parseRestfulUrl } from '../../validation/references/resolver';
import type { Refusal } from '../results';
import { addresseeOf, spanOfLink } from './links';
import { idIndexIn, usesOf, type ResourceTarget } from './references';

const ID = /^[A-Za-z0-9.-]{1,64}$/;

/** The edits in this one document: the id, where the resource is here, and every reference that spells it out. */
export function renameId(
  analysis: Analysis,
  target: ResourceTarget,
  newId: string,
): { readonly edits: readonly TextEdit[] } | Refusal {
  const { document } = analysis;
  const { type, id } = target;
  if (!ID.test(newId)) {
    return { refusal: `${quote(newId)} is not an id. An id is 1 to 64 of these: A-Z, a-z, 0-9, "-" and ".".` };
  }
  if (id === undefined) return { refusal: `This ${type} has no id.` };
  const { resources, links, isContained } = usesOf(analysis, target);
  if (newId === id || resources.size + links.length === 0) return { edits: [] };
  if (!canEdit(document)) return { refusal: `An id cannot be renamed in ${document.format.toUpperCase()}.` };
  const fault = breakingFault(document);
  if (fault) return { refusal: `Mend the syntax first. ${fault.message}`, offset: fault.start };
  const [own] = resources;
  const rival = own && rivalOf(own, newId);
  if (rival) return { refusal: `${rival.path} has the id ${quote(newId)} already.`, offset: rival.json?.start };

  const changes = changesTo(document);
  for (const resource of resources) {
    const json = resource.child('id')?.json;
    if (json) changes.replace(json, templateOf(newId));
  }
  const edits: TextEdit[] = changes.edits();
  const fullUrl = own && fullUrlOf(own);
  for (const link of links) {
    const index = idIndexIn(link, id, isContained);
    if (index === undefined) continue;
    // `Patient/x` finds the entry `urn:uuid:x` only while the id is x.
    const isByUrn = fullUrl === `urn:uuid:${id}` && link.url === `${type}/${id}` && !addresseeOf(link);
    if (isByUrn) edits.push({ ...spanOfLink(document, link), text: fullUrl });
    else edits.push({ ...spanOfLink(document, link, index, index + id.length), text: newId });
  }
  return { edits: edits.sort((a, b) => a.start - b.start) };
}

/** Another resource that has this id already, so that references would become ambiguous. */
function rivalOf(resource: FhirNode, id: string): FhirNode | undefined {
  const { parent } = resource;
  if (!parent) return undefined;
  if (resource.name === 'contained') return parent.all('contained').find((other) => other.text('id') === id);
  const baseOf = (node: FhirNode): string | undefined => parseRestfulUrl(fullUrlOf(node) ?? '')?.base;
  return membersOf(parent.resource)
    .byTypeAndId.get(`${resource.type.name}/${id}`)
    ?.find((other) => !baseOf(other) || !baseOf(resource) || baseOf(other) === baseOf(resource));
}
