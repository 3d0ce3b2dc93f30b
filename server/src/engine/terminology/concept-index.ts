import { remember } from '../util/memo';
import { suggestionsFor } from '../util/typos';
import { BoundedMap } from '../util/bounded-map';
import type { Concept, SearchResult } from './concepts';
import { displaysOf } from './designations';
import { UCUM } from './systems';

/** The concepts that can be listed on this machine. */
export interface Enumeration {
  readonly concepts: readonly Concept[];
  /** There are, or may be, others. */
  readonly isPartial: boolean;
}

interface Row {
  readonly concept: Concept;
  readonly code: string;
  /** Every display, each between line breaks. */
  readonly text: string;
}

const RANKS = 7;

function fold(text: string): string {
  return text.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').trim();
}

/** Searches a list of concepts. */
export class ConceptIndex {
  private readonly concepts: readonly Concept[];
  private readonly isPartial: boolean;
  private readonly nearestByCode = new BoundedMap<readonly Concept[]>();
  private ownRows: readonly Row[] | undefined;

  constructor({ concepts, isPartial }: Enumeration) {
    const selectable = concepts.filter(({ isAbstract }) => !isAbstract);
    this.concepts = selectable.sort((a, b) => Number(a.isInactive) - Number(b.isInactive));
    this.isPartial = isPartial;
  }

  search(query: string, limit: number): SearchResult {
    const typed = fold(query);
    const matches = typed === '' ? this.concepts : this.ranked(typed);
    return { concepts: matches.slice(0, limit), isIncomplete: this.isPartial || matches.length > limit };
  }

  nearest(code: string): readonly Concept[] {
    return remember(this.nearestByCode, code, () => this.findNearest(code));
  }

  private findNearest(code: string): readonly Concept[] {
    const typed = fold(code);
    // A unit is translated instead: see unit-spellings.ts.
    const rows = this.rows.filter(({ concept }) => concept.system !== UCUM);
    const sameCode = rows.filter((row) => row.code === typed);
    const line = `\n${typed}\n`;
    const exact = sameCode.length > 0 ? sameCode : rows.filter(({ text }) => typed !== '' && text.includes(line));
    if (exact.length > 0) return exact.map(({ concept }) => concept);
    const concepts = rows.map(({ concept }) => concept);
    const codes = concepts.map((concept) => concept.code);
    const near = new Set(suggestionsFor(code, codes, 'code').suggestions);
    return concepts.filter((concept) => near.has(concept.code));
  }

  private get rows(): readonly Row[] {
    return (this.ownRows ??= this.concepts.map((concept) => ({
      concept,
      code: fold(concept.code),
      text: `\n${displaysOf(concept).map(fold).join('\n')}\n`,
    })));
  }

  private ranked(typed: string): Concept[] {
    const words = typed.split(' ');
    const buckets = Array.from({ length: RANKS }, (): Concept[] => []);
    for (const row of this.rows) {
      if (!words.every((word) => row.code.includes(word) || row.text.includes(word))) continue;
      buckets[rankOf(row, typed)]?.push(row.concept);
    }
    return buckets.flat();
  }
}

function rankOf({ code, text }: Row, typed: string): number {
  if (code === typed) return 0;
  if (text.includes(`\n${typed}\n`)) return 1;
  if (code.startsWith(typed)) return 2;
  if (text.includes(`\n${typed}`)) return 3;
  if (text.includes(` ${typed}`)) return 4;
  return text.includes(typed) || code.includes(typed) ? 5 : 6;
}
