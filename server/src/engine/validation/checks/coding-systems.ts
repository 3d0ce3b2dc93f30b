import { isAccepted } from '../../definitions/leniencies';
import type { FhirNode } from '../../model/fhir-node';
import type { CodeSystem } from '../../terminology/concepts';
import { KEPT_ELSEWHERE } from '../../terminology/systems';
import type { Terminology } from '../../terminology/terminology';
import { BoundedMap } from '../../util/bounded-map';
import { remember } from '../../util/memo';
import { quote } from '../../util/text';
import type { CheckContext } from '../context';
import { valueMark } from '../marks';
import type { Severity } from '../problem';
import { didYouMean } from '../wording';
import { isCodeReported, isValueReported } from './reported-codes';

interface SystemFault {
  readonly fault: string;
  readonly suggestions: readonly string[];
  readonly severity?: Severity;
}

const ABSOLUTE_URI = /^[a-z][a-z\d+.-]*:./i;
const OID = /^[0-2](\.\d+){2,}$/;
const LONGEST_URL = 200;

/** Reports a system that names no code system, and says whether it is one. */
export function isWrongSystem(
  node: FhirNode,
  written: FhirNode,
  known: CodeSystem | undefined,
  context: CheckContext,
): boolean {
  const system = written.value ?? '';
  const found = faultOf(system, node.text('code'), known, context.terminology);
  if (found && !isValueReported(written, context) && !isCodeReported(node, context)) {
    const { fault, suggestions, severity } = found;
    const message = `${quote(system, LONGEST_URL)} ${fault}.${didYouMean(suggestions)}`;
    context.report('invalid-system', valueMark(written), message, { node, suggestions, severity, path: written.path });
  }
  return found !== undefined;
}

function faultOf(
  system: string,
  code: string | undefined,
  known: CodeSystem | undefined,
  terminology: Terminology,
): SystemFault | undefined {
  if (known?.supplements) {
    return {
      fault: 'is a supplement, which has no codes of its own',
      suggestions: [known.supplements.replace(/\|.*/, '')],
    };
  }
  if (!ABSOLUTE_URI.test(system)) {
    return {
      fault: 'is not an absolute URI, as a system must be',
      suggestions: OID.test(system) ? [`urn:oid:${system}`] : [],
    };
  }
  if (terminology.isValueSetUrl(system)) {
    const valueSet = terminology.valueSet(system);
    const own = valueSet?.concept(undefined, code ?? '')?.system;
    const suggestions = own ? [own] : (valueSet?.systems ?? []);
    if (isAccepted('value-set-url-as-system') && suggestions.includes(system)) return undefined;
    return { fault: 'is a value set, not a code system', suggestions };
  }
  const meant = remember(usualSpellings, system, usualSpellingOf);
  if (meant === system || known?.url === system || !(KEPT_ELSEWHERE.has(meant) || terminology.codeSystem(meant)))
    return undefined;
  return {
    fault: 'is not a known system, since systems are compared letter by letter',
    suggestions: [meant],
    severity: 'warning',
  };
}

const usualSpellings = new BoundedMap<string>();

function usualSpellingOf(system: string): string {
  return (
    system
      .replace(/^https?:\/\/(www\.)?/, 'http://')
      // A version, or an edition of SNOMED CT, belongs in "version".
      .replace(/\/$|\|.*|(?<=snomed\.info\/sct)\/.*/, '')
      // The address of a code system's page is often pasted for its URL.
      .replace(/(?:\/\d[\d.]*)?\/CodeSystem-([^/]+)\.html$/, '/CodeSystem/$1')
  );
}
