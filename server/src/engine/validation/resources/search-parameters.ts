import type { Resource } from '../../definitions/resources';
import type { FhirNode } from '../../model/fhir-node';
import { listOf, quote } from '../../util/text';
import type { CheckContext } from '../context';
import { reportInvalid, sound } from './invalid-definition';

function definitionAt(owner: FhirNode, name: string, context: CheckContext): Resource | undefined {
  const canonical = sound(owner, name, context);
  return canonical && context.definitions.find(canonical.value, 'SearchParameter')?.resource;
}

function checkSameType(owner: FhirNode, definition: Resource, context: CheckContext): void {
  const type = sound(owner, 'type', context);
  if (!type || typeof definition.type !== 'string' || type.value === definition.type) return;
  const message = `The type must be that of ${definition.url}, which is not ${quote(type.value)}.`;
  reportInvalid(type, message, context, { suggestions: [definition.type] });
}

export function checkSearchParameter(parameter: FhirNode, context: CheckContext): void {
  const type = sound(parameter, 'type', context);
  if (type?.value === 'composite' && parameter.all('component').length < 2) {
    reportInvalid(type, 'A composite search parameter needs at least two components.', context, {
      identity: 'component',
    });
  }
  const original = definitionAt(parameter, 'derivedFrom', context);
  if (!original) return;
  checkSameType(parameter, original, context);
  const allowed = Array.isArray(original.base) ? original.base.map(String) : [];
  for (const base of parameter.all('base')) {
    const own = context.definitions.type(base.value ?? '');
    if (!own || allowed.length === 0 || allowed.some((name) => own.is(name))) continue;
    const message = `This is derived from ${original.url}, which applies to ${listOf(allowed, 'and')} and not to ${own.name}.`;
    reportInvalid(base, message, context);
  }
}

export function checkCapabilityStatement(statement: FhirNode, context: CheckContext): void {
  for (const resource of statement.all('rest').flatMap((rest) => rest.all('resource'))) {
    for (const parameter of resource.all('searchParam')) {
      const definition = definitionAt(parameter, 'definition', context);
      if (definition) checkSameType(parameter, definition, context);
    }
  }
}
