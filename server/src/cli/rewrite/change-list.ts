import { remember, type TextChange } from '../../engine';

const LONGEST_TEXT = 60;
/** How much is shown before the first difference, where a long text is cut at its start. */
const LEAD = 20;

interface Place {
  readonly line: number;
  readonly before: string;
  readonly after: string;
}

/** The changes to one file, grouped by what was done. */
export class ChangeList {
  private readonly byTitle = new Map<string, Place[]>();

  /** `firstLine` is where the change's document begins in the file, from 0. */
  add({ title, position, oldText, newText }: TextChange, firstLine: number): void {
    const place = { line: firstLine + position.line + 1, before: flat(oldText), after: flat(newText) };
    remember(this.byTitle, title, () => []).push(place);
  }

  *lines(): Generator<string> {
    for (const [title, all] of this.byTitle) {
      const places = describeAll(all);
      if (places.length === 1) {
        yield `  ${title}, ${places[0]}`;
        continue;
      }
      yield `  ${title} (${places.length} times)`;
      for (const place of places) yield `    ${place}`;
    }
  }
}

/** Other white space stays, since it may be what changed. */
const flat = (text: string): string => text.replace(/[\r\n]\s*/g, ' ');

/** Text that leaves one place and arrives at another is one change, on the line that it left. */
function describeAll(places: readonly Place[]): string[] {
  const arrived = new Set(places.flatMap(({ before, after }) => (before.trim() ? [] : after.trim())));
  const left = places.flatMap(({ before, after }) => (after.trim() ? [] : before.trim()));
  // Repetitions of an XML element leave one by one, and arrive as one text.
  const arriveTogether = left.length > 1 && arrived.size === 1 && unspaced([...arrived]) === unspaced(left);
  const isMovedAway = ({ before, after }: Place): boolean =>
    !after.trim() && !!before.trim() && (arriveTogether || arrived.has(before.trim()));
  const moved = arriveTogether ? arrived : new Set(places.filter(isMovedAway).map(({ before }) => before.trim()));
  return places
    .filter(({ before, after }) => before.trim() || !moved.has(after.trim()))
    .map((place) => `line ${place.line}${isMovedAway(place) ? '' : `: ${describe(place.before, place.after)}`}`);
}

const unspaced = (texts: readonly string[]): string => texts.join('').replace(/\s/g, '');

function describe(before: string, after: string): string {
  let same = 0;
  while (same < before.length && before[same] === after[same]) same++;
  const from = same > LONGEST_TEXT - LEAD && Math.max(before.length, after.length) > LONGEST_TEXT ? same - LEAD : 0;
  const cut = (text: string): string => {
    const part = text.slice(from, from + LONGEST_TEXT).replace(/^[\udc00-\udfff]|[\ud800-\udbff]$/g, '');
    return `${from > 0 ? '…' : ''}${part.trim() || '(nothing)'}${text.length > from + LONGEST_TEXT ? '…' : ''}`;
  };
  return `${cut(before)} → ${cut(after)}`;
}
