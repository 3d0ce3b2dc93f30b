import { remember, type TextChange } from '../../engine';

const LONGEST_TEXT = 60;
/** How much is shown before the first difference, where a long text is cut at its start. */
const LEAD = 20;

/** The changes to one file, grouped by what was done. */
export class ChangeList {
  private readonly byTitle = new Map<string, string[]>();

  /** `firstLine` is where the change's document begins in the file, from 0. */
  add({ title, position, oldText, newText }: TextChange, firstLine: number): void {
    remember(this.byTitle, title, () => []).push(
      `line ${firstLine + position.line + 1}: ${describe(flat(oldText), flat(newText))}`,
    );
  }

  *lines(): Generator<string> {
    for (const [title, places] of this.byTitle) {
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
