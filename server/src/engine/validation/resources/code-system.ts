import { splitCanonical } from '../../definitions/canonical';
import type { Located } from '../../definitions/package-set';
import type { FhirNode } from '../../model/fhir-node';
import { objectsOf, type ValueSetResource } from '../../terminology/resources';
import { quote } from '../../util/text';
import { lacking, lacks } from '../absence';
import type { CheckContext } from '../context';
import { valueMark } from '../marks';
import { checkProperties } from './concept-properties';
import { checkCodeExists, reportInvalid, sound } from './invalid-definition';

export function checkCodeSystem(system: FhirNode, context: CheckContext): void {
  if (system.isDamaged) return;
  const concepts = system.all('concept');
  // The loop also visits what it adds.
  for (const concept of concepts)
    for (const child of concept.children) if (child.name === 'concept') concepts.push(child);
  const supplements = sound(system, 'supplements', context);
  const supplemented = supplements && splitCanonical(supplements.value);
  checkContent(system, concepts.length, context);
  checkWholeValueSet(system, context);
  checkProperties(system, concepts, supplemented, context);
  const seen = new Map<string, FhirNode>();
  for (const concept of concepts) {
    const code = sound(concept, 'code', context);
    if (!code) continue;
    const first = seen.get(code.value);
    if (first) {
      const related = [{ ...valueMark(first), message: 'The first use of this code' }];
      reportInvalid(code, `Another concept has the code ${quote(code.value)} already (csd-1).`, context, {
        related,
        restates: 'csd-1',
      });
    } else if (supplemented) checkCodeExists(code, code.value, supplemented, context);
    if (!first) seen.set(code.value, code);
  }
  if (seen.size === concepts.length) context.noteProven(system, ['csd-1']);
}

function checkContent(system: FhirNode, size: number, context: CheckContext): void {
  const content = sound(system, 'content', context);
  if (!content) return;
  const [count, caseSensitive] = [sound(system, 'count', context), system.child('caseSensitive')];
  if (content.value === 'supplement') {
    if (lacks(system, 'supplements', context)) {
      const message = 'A supplement must name its code system in "supplements".';
      reportInvalid(content, message, context, lacking(system, 'supplements'));
    } else if (caseSensitive) {
      reportInvalid(caseSensitive, 'Whether case matters is for the code system to say, not its supplement.', context);
    }
  } else if (system.child('supplements')) {
    reportInvalid(content, 'With "supplements", the content must be "supplement".', context);
  } else if (content.value === 'not-present' && size > 0) {
    reportInvalid(content, 'The content is said to be not present, but concepts are listed.', context);
  } else if (content.value === 'complete' && count && Number(count.value) !== size) {
    const message = `The code system is complete, so its count is the number of its concepts: ${size}.`;
    reportInvalid(count, message, context, { severity: 'warning' });
  }
}

function checkWholeValueSet(system: FhirNode, context: CheckContext): void {
  const { definitions } = context;
  const [named, url] = [sound(system, 'valueSet', context), system.text('url')];
  if (!named || url === undefined || system.child('supplements')) return;
  // Any version will do: a later one may have moved to another code system.
  const versions = definitions.locate(named.value, 'ValueSet');
  const isWhole = (located: Located): boolean => {
    const [include, ...others] = objectsOf(definitions.read<ValueSetResource>(located)?.compose?.include);
    return include?.system === url && others.length === 0 && !include.concept && !include.filter && !include.valueSet;
  };
  if (versions.length === 0 || versions.some(isWhole)) return;
  reportInvalid(named, 'This value set must include all of this code system and nothing else.', context);
}
