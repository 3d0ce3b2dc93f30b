import type { ImportedEdition, StoredConcept } from '../../engine/terminology/concept-table';

export interface NewConcept extends StoredConcept {
  /** A search offers lower ranks first. */
  rank: number;
}

/** What a reader makes of a download. */
export interface ReadSystem {
  readonly edition: ImportedEdition;
  readonly concepts: ConceptList;
  /** Sentences on what was assumed or left out. */
  readonly notes?: readonly string[];
}

/** The concepts of a download, gathered as its rows go by. */
export class ConceptList {
  private readonly byCode = new Map<string, NewConcept>();

  get size(): number {
    return this.byCode.size;
  }

  get(code: string): NewConcept | undefined {
    return this.byCode.get(code);
  }

  /** The concept with this code, which is made if it is new. */
  add(code: string): NewConcept {
    let concept = this.byCode.get(code);
    if (!concept) {
      const position = this.byCode.size;
      concept = { code, display: undefined, status: undefined, designations: [], properties: [], position, rank: 0 };
      this.byCode.set(code, concept);
    }
    return concept;
  }

  all(): NewConcept[] {
    return [...this.byCode.values()];
  }
}

/** The first name is the display, and the others are designations. */
export function addName(concept: NewConcept, name: string | undefined, language = ''): void {
  if (!name || name === concept.display) return;
  if (concept.display === undefined) concept.display = name;
  else addPair(concept.designations, language, name);
}

/** Makes a name the display, and keeps the former one as a designation. */
export function preferName(concept: NewConcept, name: string): void {
  const former = concept.display;
  concept.display = name;
  addName(concept, former);
}

export function addProperty(concept: NewConcept, name: string, value: string | undefined): void {
  if (value) addPair(concept.properties, name, value);
}

export function addPair(pairs: string[], first: string, second: string): void {
  for (let at = 0; at < pairs.length; at += 2) if (pairs[at + 1] === second && pairs[at] === first) return;
  pairs.push(first, second);
}
