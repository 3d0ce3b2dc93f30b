import type { Resource } from '../definitions/resources';
import { remember } from '../util/memo';
import { textOf } from './resources';

const indexes = new WeakMap<readonly Resource[], Map<string, Resource>>();

/** Among resources that are contained side by side, the first of a type that has this URL or `#id`. */
export function siblingNamed(siblings: readonly Resource[], resourceType: string, name: string): Resource | undefined {
  return remember(indexes, siblings, indexOf).get(`${resourceType} ${name}`);
}

function indexOf(siblings: readonly Resource[]): Map<string, Resource> {
  const index = new Map<string, Resource>();
  for (const resource of siblings.toReversed()) {
    const [type, id, url] = [resource.resourceType, resource.id, resource.url].map(textOf);
    if (id !== undefined) index.set(`${type} #${id}`, resource);
    if (url !== undefined) index.set(`${type} ${url}`, resource);
  }
  return index;
}
