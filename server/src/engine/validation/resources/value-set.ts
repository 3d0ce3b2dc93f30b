import { splitCanonical } from '../../definitions/canonical';
import { isAccepted, lenientSeverity } from '../../definitions/leniencies';
import type { FhirNode } from '../../model/fhir-node';
import { NodeStore } from '../../model/node-store';
import { remember } from '../../util/memo';
import type { CheckContext } from '../context';
import { isAbsoluteUrl, resolveReference } from '../references/resolver';
import { checkCodeExists, reportInvalid, sound, type Written } from './invalid-definition';
import { checkFilter } from './value-set-filters';

const MOST_CODES_ENFORCED = 1000;

const containedUrls = new NodeStore<Set<string | undefined>>();

const urlsContainedIn = (holder: FhirNode): Set<string | undefined> =>
  new Set(holder.all('contained').map((resource) => resource.text('url')));

export function checkValueSet(valueSet: FhirNode, context: CheckContext): void {
  const contained = remember(containedUrls, valueSet.rootResource, urlsContainedIn);
  for (const set of valueSet.child('compose')?.children ?? []) {
    const written = sound(set, 'system', context);
    if (!written || contained.has(written.value) || !isCodeSystem(written, context)) continue;
    const system = { url: written.value, version: set.text('version') };
    const concepts = set.all('concept');
    const isUnchecked = valueSet.text('status') === 'retired' || concepts.length > MOST_CODES_ENFORCED;
    for (const concept of concepts) {
      const code = sound(concept, 'code', context);
      if (code)
        checkCodeExists(code, code.value, system, context, {
          severity: lenientSeverity('unchecked-value-set', isUnchecked),
        });
    }
    for (const filter of set.all('filter')) checkFilter(filter, system, context);
  }
}

/** Reports a system that can name no code system. */
function isCodeSystem(system: Written, context: CheckContext): boolean {
  const [fault, ...meant] = faultOf(system, context) ?? [];
  if (fault) reportInvalid(system, fault, context, { suggestions: meant.flatMap((url) => url ?? []) });
  return !fault;
}

function faultOf(system: Written, { terminology }: CheckContext): [string, ...(string | undefined)[]] | undefined {
  const { url, version } = splitCanonical(system.value);
  if (url.startsWith('#')) {
    return [
      'A system is an absolute URI, also for a contained code system.',
      resolveReference(url, system)?.text('url'),
    ];
  }
  if (!isAbsoluteUrl(url)) return ['A system is an absolute URI.'];
  if (version !== undefined) return ['The version belongs in "version", not in the system.'];
  const known = terminology.codeSystem(url);
  if (known?.supplements) {
    return ['This is a supplement, which has no codes of its own.', splitCanonical(known.supplements).url];
  }
  const systems = !known && terminology.isValueSetUrl(url) ? terminology.valueSet(url)?.systems : undefined;
  if (systems && !(isAccepted('value-set-url-as-system') && systems.includes(url)))
    return ['This is a value set, which belongs in "valueSet".', ...systems];
  return undefined;
}
