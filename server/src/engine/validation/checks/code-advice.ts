import type { FhirNode } from '../../model/fhir-node';
import type { Concept, ConceptSource, Undecided } from '../../terminology/concepts';
import { hasDisplay } from '../../terminology/designations';
import { readUnit } from '../../terminology/grammars/unit-spellings';
import { UCUM } from '../../terminology/systems';
import type { Terminology } from '../../terminology/terminology';
import { listOf, quote } from '../../util/text';
import { isLikelyTypo } from '../../util/typos';
import { absenceOf } from '../absent-terminology';
import type { CheckContext } from '../context';
import { didYouMean, whyUnavailable } from '../wording';

const MOST_LISTED = 12;
const MOST_SUGGESTED = 3;

export interface Advice {
  /** A sentence with a space before it, or nothing. */
  readonly text: string;
  /** The concepts that were probably meant. */
  readonly concepts: readonly Concept[];
}

interface WrittenCode {
  readonly system?: string;
  /** The code means something in its system, so one that merely looks like it is another concept, not a respelling. */
  readonly isReal?: boolean;
}

/** What to write in place of a wrong or missing code: the likeliest ones, else all of them where they are few. */
export function adviceOn(
  code: string | undefined,
  source: ConceptSource | undefined,
  written: WrittenCode = {},
): Advice {
  if (!source) return { text: '', concepts: [] };
  const { system, isReal = false } = written;
  const alike = code === undefined ? [] : source.nearest(code).filter((concept) => concept.code !== code);
  const isRespelt = (concept: Concept): boolean =>
    concept.system === UCUM || concept.code.toLowerCase() === code?.toLowerCase();
  const nearest = isReal ? alike.filter(isRespelt) : alike;
  const inSystem = nearest.filter((concept) => concept.system === system);
  const concepts = (inSystem.length > 0 ? inSystem : nearest).slice(0, MOST_LISTED);
  const hint = concepts.length <= MOST_SUGGESTED ? didYouMeanCode(code ?? '', concepts) : '';
  if (hint) return { text: hint, concepts };
  const all = source.search('', MOST_LISTED);
  const active = all.concepts.filter(({ isInactive }) => !isInactive);
  return { text: all.isIncomplete || active.length === 0 ? '' : ` Use ${codesOf(active)}.`, concepts };
}

/** Names the nearest concepts only where each is likely to be what was meant, and not another word that looks alike. */
export function didYouMeanCode(code: string, nearest: readonly Concept[]): string {
  const isLikely = (concept: Concept): boolean =>
    concept.system === UCUM || hasDisplay(concept, code) || isLikelyTypo(code, concept.code, 'code');
  // A unit is never a lookalike, but its spelling may have another reading.
  if (nearest.some(({ system }) => system === UCUM) && readUnit(code).isDoubtful)
    return ` It could be ${codesOf(nearest)}.`;
  return didYouMean([...new Set(nearest.map((concept) => concept.code))], !nearest.every(isLikely));
}

/** `: it is mistyped` or the like, where the form of a code shows what is wrong with it. */
export function whyNot(terminology: Terminology, system: string | undefined, code: string): string {
  const clause = system === undefined ? undefined : terminology.explain(system, code);
  return clause === undefined ? '' : `: ${clause}`;
}

export function noteUndecided(node: FhirNode, undecided: Undecided, context: CheckContext): void {
  const { lacking, notFound } = undecided;
  const reason = notFound ? `${notFound} ${whyUnavailable(lacking, context.definitions)}` : undecided.reason;
  const remedy = undecided.serverNote ?? 'A package that has it in full, or a terminology server, would settle that.';
  context.notChecked(
    node,
    lacking,
    `Some codes could not be checked: ${reason}. ${remedy}`,
    lacking,
    absenceOf(undecided, context),
  );
}

function codesOf(concepts: readonly Concept[]): string {
  return listOf([...new Set(concepts.map(({ code }) => quote(code)))], 'or', MOST_LISTED);
}
