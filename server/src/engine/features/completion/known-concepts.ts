// What completion draws from the codes that packages and the project's other files mention.
import { placeBelow } from '../../definitions/code-lists';
import type { FhirNode } from '../../model/fhir-node';
import type { Concept } from '../../terminology/concepts';
import {
  conceptOfKnown,
  provenanceOf,
  type KnownCode,
  type KnownCodes,
  type Provenance,
  type UsedCode,
} from '../../terminology/known-codes';
import { SearchPhrase, searchTextOf } from '../../terminology/search-phrase';
import { knownCodesOf } from '../concept-of';
import type { Place, Request } from './offer';

export interface Candidate {
  readonly concept: Concept;
  readonly provenance: Provenance;
}

/** The known codes as they bear on one place and one query. */
export class KnownConcepts {
  readonly phrase: SearchPhrase;
  readonly codes: KnownCodes;
  /** The uses at this place by the same profile, in the same extension, or by the project. */
  private readonly usedHere: readonly UsedCode[];
  /** And those by any example of a loaded guide. */
  private readonly usedByGuides: readonly UsedCode[];
  private readonly keysUsedHere: ReadonlySet<string>;

  constructor(
    private readonly place: Place,
    private readonly request: Request,
  ) {
    const { owner, slot, shape } = place;
    this.phrase = new SearchPhrase(request.query);
    this.codes = knownCodesOf(request.analysis);
    const used = this.codes.usedAt(placeBelow(placeNameOf(owner), slot.key(shape.type.name)), profilesAround(owner));
    this.usedHere = used.filter(({ isAlike, known }) => isAlike || !known.source);
    this.usedByGuides = used.filter(({ known }) => known.source?.origin === 'package');
    this.keysUsedHere = new Set(this.usedHere.map(({ known }) => keyOf(known)));
  }

  isUsedHere(concept: Pick<Concept, 'system' | 'code'>): boolean {
    return this.keysUsedHere.has(keyOf(concept));
  }

  /** The systems that instances use here, which hint at those of a value set that is missing. */
  get systemsUsed(): string[] {
    return [...new Set(this.uses(true).map(({ known }) => known.system))].filter(Boolean);
  }

  /** Whether those systems come from the very profile or extension, so that others are unlikely to be right. */
  get areSystemsTelling(): boolean {
    return this.usedHere.some(({ isAlike, known }) => isAlike && known.source);
  }

  /** The codes that instances use here and that match the query. */
  used(isValueSetMissing: boolean): Candidate[] {
    const distinct = new Map<string, UsedCode>();
    for (const use of this.uses(isValueSetMissing))
      if (!distinct.has(keyOf(use.known))) distinct.set(keyOf(use.known), use);
    return [...distinct.values()].flatMap(({ known, list }) => {
      const concept = this.soundConcept(known);
      if (!concept || !this.phrase.isIn(searchTextOfConcept(concept))) return [];
      return { concept, provenance: provenanceOf(list, known.source) };
    });
  }

  /** The best matches of the query among all known codes whose system is wanted, made as they are asked for. */
  *matches(isWanted: (system: string) => boolean, mustBeExact = false): Generator<Candidate> {
    const { type } = this.place.shape;
    if (!this.phrase.isTelling || type.isPrimitive || type.is('Quantity')) return;
    for (const known of this.codes.search(this.phrase, isWanted)) {
      if (mustBeExact && this.phrase.distanceFrom(known.searchText ?? '') > 0) return;
      const concept = this.soundConcept(known);
      if (concept) yield { concept, provenance: provenanceOf(known.list, known.source) };
    }
  }

  private uses(isValueSetMissing: boolean): readonly UsedCode[] {
    return isValueSetMissing && !this.areSystemsTelling ? [...this.usedHere, ...this.usedByGuides] : this.usedHere;
  }

  /** The concept under its best display. Undefined where writing it would be an error, as an example's code may be. */
  private soundConcept(known: KnownCode): Concept | undefined {
    const { system, code } = known;
    const { terminology } = this.request.analysis;
    const codeSystem = terminology.codeSystem(system);
    if (codeSystem?.supplements || codeSystem?.has(code) === false || terminology.explain(system, code))
      return undefined;
    if (!codeSystem && (system.includes('|') || terminology.isValueSetUrl(system))) return undefined;
    const mentioned = conceptOfKnown(this.codes.find(system, code) ?? known);
    const defined = codeSystem?.concept(code);
    const best = defined ? { ...defined, display: defined.display ?? mentioned.display } : mentioned;
    return { ...best, designations: [...best.designations, ...known.wordings.map((value) => ({ value }))] };
  }
}

export function keyOf({ system, code }: Pick<Concept, 'system' | 'code'>): string {
  return `${system}|${code}`;
}

export function searchTextOfConcept({ code, display = '', designations }: Concept): string {
  return searchTextOf([code, display, ...designations.map(({ value }) => value)]);
}

function placeNameOf(node: FhirNode): string {
  const { parent, type } = node;
  if (!parent || type.isResource) return type.name;
  const key = type.isPrimitive ? `_${node.key}` : node.key;
  return placeBelow(placeNameOf(parent), key, type.name === 'Extension' ? node.text('url') : undefined);
}

function profilesAround(node: FhirNode): Set<string> {
  if (!node.type.isResource && node.parent) return profilesAround(node.parent);
  const profiles = node.shape.rules.flatMap(({ profile }) => (profile.isConstraint ? profile.lineage : []));
  return new Set(profiles.map(({ url }) => url));
}
