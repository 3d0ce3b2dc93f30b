import { remember } from '../../engine';
import { looseKey, type Issue } from '../../host';

/** Of one kind of problem, this many with different messages are shown in full. */
const MOST_SHOWN = 10;
const MOST_PLACES = 3;

/** Warnings or notes that repeat one which was shown. */
export interface Repeats {
  readonly issue: Issue;
  /** False where they are only of its kind: the same rule, about the same element. */
  readonly isSame: boolean;
  count: number;
  files: number;
  lastFile?: string;
  /** The first few. */
  readonly places: string[];
}

/** Gathers the warnings and notes that repeat. Its size depends on the kinds of problem, and not on their number. */
export class RepeatList {
  private readonly byMessage = new Map<string, Repeats>();
  private readonly byKind = new Map<string, { shown: number; readonly rest: Repeats }>();

  /** False for an issue that is to be shown in full. */
  absorbs(issue: Issue, subject: string | undefined, file: string): boolean {
    const { severity, code, message, path, range } = issue;
    if (severity === 'error') return false;
    const group = (isSame: boolean): Repeats => ({ issue, isSame, count: 0, files: 0, places: [] });
    const key = `${severity} ${code} ${message}`;
    let repeats = this.byMessage.get(key);
    if (!repeats) {
      const kindKey = `${severity} ${looseKey({ severity, code, path, about: subject })}`;
      const kind = remember(this.byKind, kindKey, () => ({ shown: 0, rest: group(false) }));
      if (kind.shown++ < MOST_SHOWN) {
        this.byMessage.set(key, group(true));
        return false;
      }
      repeats = kind.rest;
    }
    repeats.count++;
    if (repeats.lastFile !== file) repeats.files++;
    repeats.lastFile = file;
    if (repeats.places.length < MOST_PLACES)
      repeats.places.push(`${file}:${range.start.line + 1}:${range.start.character + 1}`);
    return true;
  }

  /** Warnings first, and then the most frequent. */
  get groups(): Repeats[] {
    const rank = ({ issue }: Repeats): number => Number(issue.severity === 'information');
    return [...this.byMessage.values(), ...[...this.byKind.values()].map(({ rest }) => rest)]
      .filter(({ count }) => count > 0)
      .sort((a, b) => rank(a) - rank(b) || b.count - a.count);
  }
}
