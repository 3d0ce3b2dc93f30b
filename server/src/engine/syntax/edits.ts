import type { TextEdit } from './tree';

/** `text` is always usable as it is; `snippet` is the same text with tab stops, in LSP's snippet syntax. */
export interface SnippetEdit extends TextEdit {
  readonly snippet?: string;
}

export function insertion(at: number, text: string): TextEdit {
  return { start: at, end: at, text };
}

export function removal(start: number, end: number): TextEdit {
  return { start, end, text: '' };
}

/** Edits must not overlap. Insertions at one offset land in the order given. */
export function applyEdits(text: string, edits: readonly TextEdit[]): string {
  let result = '';
  let done = 0;
  for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    if (edit.start < done) throw new RangeError(`Two edits overlap at offset ${edit.start}.`);
    result += text.slice(done, edit.start) + edit.text;
    done = edit.end;
  }
  return result + text.slice(done);
}

/** One list with the effect of `first`, which is in order and gave `middle`, and then of `second`. */
export function composeEdits(first: readonly TextEdit[], middle: string, second: readonly TextEdit[]): TextEdit[] {
  let shift = 0;
  const earlier = first.map(({ start, end, text }) => {
    const growth = text.length - (end - start);
    const part = { start: start + shift, end: start + shift + text.length, growth, edit: undefined };
    shift += growth;
    return part;
  });
  const later = second.map((edit) => ({ start: edit.start, end: edit.end, growth: 0, edit }));

  const groups: { start: number; end: number; growth: number; edits: TextEdit[] }[] = [];
  for (const { start, end, growth, edit } of [...earlier, ...later].sort((a, b) => a.start - b.start)) {
    let group = groups.at(-1);
    if (!group || start > group.end) groups.push((group = { start, end, growth: 0, edits: [] }));
    group.end = Math.max(group.end, end);
    group.growth += growth;
    if (edit) group.edits.push({ start: start - group.start, end: end - group.start, text: edit.text });
  }
  shift = 0;
  return groups.map(({ start, end, growth, edits }) => {
    const from = start - shift;
    shift += growth;
    return { start: from, end: end - shift, text: applyEdits(middle.slice(start, end), edits) };
  });
}

/** Leaves out of each edit what it does not change at either end. */
export function trimEdits(original: string, edits: readonly TextEdit[]): TextEdit[] {
  // An editor has no position inside a surrogate pair or a CRLF.
  const splits = (at: number): boolean =>
    at > 0 && /^(?:\r\n|[\ud800-\udbff][\udc00-\udfff])$/.test(original.slice(at - 1, at + 1));
  return edits.flatMap(({ start, end, text }) => {
    const most = Math.min(end - start, text.length);
    let [head, tail] = [0, 0];
    while (head < most && original[start + head] === text[head]) head++;
    if (head > 0 && splits(start + head)) head--;
    while (head + tail < most && original[end - 1 - tail] === text[text.length - 1 - tail]) tail++;
    if (tail > 0 && splits(end - tail)) tail--;
    const edit = { start: start + head, end: end - tail, text: text.slice(head, text.length - tail) };
    return edit.start === edit.end && edit.text === '' ? [] : edit;
  });
}
