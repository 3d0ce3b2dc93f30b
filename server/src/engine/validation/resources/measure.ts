import type { Resource } from '../../definitions/resources';
import type { FhirNode } from '../../model/fhir-node';
import { objectsOf } from '../../terminology/resources';
import { quote } from '../../util/text';
import { lacking, lacks } from '../absence';
import type { CheckContext } from '../context';
import { reportInvalid, sound } from './invalid-definition';

interface Library extends Resource {
  readonly content?: { readonly contentType?: string; readonly data?: unknown }[];
}

const CQL = /^text\/cql(?:[.-]identifier)?$/;
const CQL_NAME = /^(?:(\w+)\.)?(?!true$|false$|null$|Patient$)([A-Za-z_][\w ]*)$/;

export function checkMeasure(measure: FhirNode, context: CheckContext): void {
  const groups = measure.all('group');
  checkToldApart(groups, context);
  for (const group of groups) {
    const stratifiers = group.all('stratifier');
    checkToldApart(group.all('population'), context);
    checkToldApart(stratifiers, context);
    const libraries = [...group.all('library'), ...measure.all('library')];
    for (const part of [...group.all('population'), ...stratifiers]) checkDefined(part, libraries, context);
    if (group.child('library') || !lacks(measure, 'library', context)) continue;
    for (const criteria of stratifiers.flatMap((stratifier) => stratifier.all('criteria'))) {
      const language = sound(criteria, 'language', context);
      if (language?.value !== 'text/cql') continue;
      reportInvalid(language, 'Criteria in CQL need the Measure to name a "library" that defines them.', context);
    }
  }
}

/** CQL is not parsed, so a name is at fault only if the library's source never has it. */
function checkDefined(part: FhirNode, canonicals: readonly FhirNode[], context: CheckContext): void {
  const criteria = part.child('criteria');
  const [language = '', expression] = [criteria?.text('language'), criteria && sound(criteria, 'expression', context)];
  const [, prefix, name] = CQL_NAME.exec(expression?.value ?? '') ?? [];
  // Only as an identifier is a text with spaces surely a name.
  if (!expression || !name || !CQL.test(language) || (language === 'text/cql' && name.includes(' '))) return;
  const libraries = canonicals.map(({ value = '' }) => context.definitions.find<Library>(value, 'Library')?.resource);
  const [library, other] = prefix ? libraries.filter((one) => one?.name === prefix) : libraries;
  const data = objectsOf(library?.content).find(({ contentType }) => contentType === 'text/cql')?.data;
  if (other || (!prefix && libraries.length > 1) || typeof data !== 'string') return;
  if (Buffer.from(data, 'base64').includes(name)) return;
  reportInvalid(expression, `The library ${library?.name ?? library?.url} does not define ${quote(name)}.`, context, {
    severity: part.name === 'population' ? 'warning' : undefined,
  });
}

function checkToldApart(parts: readonly FhirNode[], context: CheckContext): void {
  if (parts.length < 2) return;
  for (const part of parts) {
    if (part.child('linkId') || !lacks(part, 'code', context)) continue;
    const message = `This ${part.name} is one of several, and needs a "code" by which a report can name it.`;
    reportInvalid(part, message, context, { ...lacking(part, 'code'), severity: 'warning' });
  }
}
