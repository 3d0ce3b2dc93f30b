import { isAccepted } from '../definitions/leniencies';
import { FhirNode } from '../model/fhir-node';
import { MANY_CHILDREN, runsNamed } from '../model/runs';
import { EMPTY, TypeInfo, filtered, typeOf, valueOf, type Item, type Items } from './items';
import { Quantity } from './quantity';
import type { Scope } from './scope';
import { splitTypeName, typeGuard } from './type-names';

/** The children of one name. A choice answers to its JSON key too. */
export function membersOf(items: Items, name: string): Items {
  let found: Item[] | undefined;
  for (let next = 0; next < items.length; next++) {
    const item = items[next] as Item;
    if (item instanceof FhirNode && !(name === 'value' && item.type.isPrimitive)) {
      const { children } = item;
      if (children.length >= MANY_CHILDREN && items.length === 1) return runsNamed(children, name, true);
      for (let at = 0; at < children.length; at++) {
        const child = children[at] as FhirNode;
        if (child.name !== name && !(child.baseSlot?.isChoice && child.key === name)) continue;
        if (found) found.push(child);
        else found = [child];
      }
    } else {
      const property = propertyOf(item, name);
      if (property !== undefined) (found ??= []).push(property);
    }
  }
  return found ?? EMPTY;
}

/** `membersOf(items, name).length`, without the list; it may stop counting at `enough`. */
export function countMembers(items: Items, name: string, enough: number): number {
  let count = 0;
  for (let next = 0; next < items.length; next++) {
    const item = items[next] as Item;
    if (item instanceof FhirNode && !(name === 'value' && item.type.isPrimitive)) {
      const { children } = item;
      if (children.length >= MANY_CHILDREN && items.length === 1) return runsNamed(children, name, true, enough).length;
      for (let at = 0; at < children.length; at++) {
        const child = children[at] as FhirNode;
        if ((child.name === name || (child.baseSlot?.isChoice && child.key === name)) && ++count >= enough)
          return count;
      }
    } else if (propertyOf(item, name) !== undefined) count++;
  }
  return count;
}

function propertyOf(item: Item, name: string): Item | undefined {
  if (item instanceof FhirNode) return valueOf(item);
  if (item instanceof TypeInfo && (name === 'name' || name === 'namespace')) return item[name];
  if (item instanceof Quantity)
    return name === 'value' ? item.value : name === 'unit' || name === 'code' ? item.unit : undefined;
  return undefined;
}

export function descendantsOf(items: Items, withLeaves = true): Items {
  const found: FhirNode[] = [];
  const addChildren = ({ children }: FhirNode): void => {
    for (let at = 0; at < children.length; at++) {
      const child = children[at] as FhirNode;
      if (withLeaves || child.children.length > 0) found.push(child);
    }
  };
  for (const item of items) if (item instanceof FhirNode) addChildren(item);
  // The loop also reaches what it appends.
  for (let at = 0; at < found.length; at++) addChildren(found[at] as FhirNode);
  return found;
}

/** `ofType()` and `as`. */
export function typeFilter(typeName: string): (input: Items, scope: Scope) => Items {
  const [fits, requireKnown] = [typeTest(typeName, 'filter'), typeGuard(typeName)];
  return (input, scope) => {
    const kept = filtered(input, fits);
    if (kept.length === 0) requireKnown(scope);
    return kept;
  };
}

/**
 * The three ways in which HL7's validator tests a type. `is()` follows the hierarchy. `as` and `ofType()` do too, except
 * among primitives, so a code is not kept as a string. The operator `is` also takes `Boolean` for `boolean`.
 */
export function typeTest(typeName: string, use: 'is-function' | 'is-operator' | 'filter'): (item: Item) => boolean {
  const [namespace, name] = splitTypeName(typeName);
  const lenientName =
    use === 'is-operator' && !namespace && isAccepted('system-type-name') ? name.toLowerCase() : undefined;
  return (item) => {
    if (!(item instanceof FhirNode)) {
      const own = typeOf(item).name;
      return namespace !== 'FHIR' && (own === name || name === 'Any' || own.toLowerCase() === lenientName);
    }
    const { type } = item;
    if (namespace === 'System') return false;
    if (!type.isPrimitive) return type.is(name);
    return use === 'filter' ? type.name === name : type.is(name) || type.name.toLowerCase() === lenientName;
  };
}
