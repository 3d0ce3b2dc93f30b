// The keys that tables are joined on.
import { FhirPathError, type ExtraFunction } from '../fhirpath/compile';
import { onlyText } from '../fhirpath/items';
import { FhirNode } from '../model/fhir-node';
import { fullUrlOf, parseRestfulUrl, resolveReference } from '../validation/references/resolver';

export const KEY_FUNCTION_NAMES = ['getResourceKey', 'getReferenceKey'] as const;

/** `onKeyless` is called for each reference whose target has no key that could be known. */
export function keyFunctions(
  onKeyless: (reference: FhirNode) => void,
): Record<(typeof KEY_FUNCTION_NAMES)[number], ExtraFunction> {
  return {
    getResourceKey: (input) =>
      input.flatMap((item) => {
        if (item instanceof FhirNode && item.type.isResource) return keyOf(item) ?? [];
        throw new FhirPathError(
          'getResourceKey() needs a resource; inside a forEach, write %resource.getResourceKey()',
        );
      }),
    getReferenceKey: (input, [typeItems = []]) =>
      input.flatMap((item) => {
        if (!(item instanceof FhirNode) || !['Reference', 'CodeableReference'].includes(item.type.name)) {
          throw new FhirPathError('getReferenceKey() needs a Reference');
        }
        const holder = item.type.name === 'Reference' ? item : item.child('reference');
        if (!holder?.child('reference') && !holder?.child('identifier')) return [];
        const target = targetOf(holder);
        if (target?.id === undefined) onKeyless(holder);
        return target?.type === (onlyText(typeItems) ?? target?.type) ? (target?.id ?? []) : [];
      }),
  };
}

/** The id. An entry of a transaction may have only its fullUrl, and a contained id is unique only in its container. */
function keyOf(resource: FhirNode): string | undefined {
  const [id, home] = [resource.text('id'), resource.rootResource];
  if (home !== resource) return id && `${keyOf(home) ?? ''}#${id}`;
  const url = id === undefined ? fullUrlOf(resource) : undefined;
  return url === undefined ? id : (parseRestfulUrl(url)?.id ?? url);
}

function targetOf(holder: FhirNode): { readonly type: string; readonly id: string | undefined } | undefined {
  const reference = holder.text('reference');
  if (reference === undefined) return undefined;
  const target = resolveReference(reference, holder);
  return target ? { type: target.type.name, id: keyOf(target) } : parseRestfulUrl(reference);
}
