import { splitCanonical } from '../../definitions/canonical';
import type { FhirNode } from '../../model/fhir-node';
import type { CheckContext } from '../context';
import { checkCodeExists, sound } from './invalid-definition';

export function checkConceptMap(map: FhirNode, context: CheckContext): void {
  for (const group of map.all('group')) {
    const elements = group.all('element');
    const targets = elements.flatMap((element) => element.all('target'));
    checkSide(group, 'source', elements, context);
    checkSide(group, 'target', targets, context);
  }
}

function checkSide(group: FhirNode, side: string, holders: readonly FhirNode[], context: CheckContext): void {
  const canonical = sound(group, side, context);
  if (!canonical) return;
  const { url, version = group.text(`${side}Version`) } = splitCanonical(canonical.value);
  const isComplete = context.definitions.locate(url, 'CodeSystem').some(({ entry }) => entry.content === 'complete');
  for (const holder of holders) {
    const code = sound(holder, 'code', context);
    if (code)
      checkCodeExists(code, code.value, { url, version }, context, { severity: isComplete ? 'error' : 'warning' });
  }
}
