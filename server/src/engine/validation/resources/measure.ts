import type { FhirNode } from '../../model/fhir-node';
import { lacking, lacks } from '../absence';
import type { CheckContext } from '../context';
import { reportInvalid, sound } from './invalid-definition';

export function checkMeasure(measure: FhirNode, context: CheckContext): void {
  const groups = measure.all('group');
  checkToldApart(groups, context);
  for (const group of groups) {
    const stratifiers = group.all('stratifier');
    checkToldApart(group.all('population'), context);
    checkToldApart(stratifiers, context);
    if (group.child('library') || !lacks(measure, 'library', context)) continue;
    for (const criteria of stratifiers.flatMap((stratifier) => stratifier.all('criteria'))) {
      const language = sound(criteria, 'language', context);
      if (language?.value !== 'text/cql') continue;
      reportInvalid(language, 'Criteria in CQL need the Measure to name a "library" that defines them.', context);
    }
  }
}

function checkToldApart(parts: readonly FhirNode[], context: CheckContext): void {
  if (parts.length < 2) return;
  for (const part of parts) {
    if (part.child('linkId') || !lacks(part, 'code', context)) continue;
    const message = `This ${part.name} is one of several, and needs a "code" by which a report can name it.`;
    reportInvalid(part, message, context, { ...lacking(part, 'code'), severity: 'warning' });
  }
}
