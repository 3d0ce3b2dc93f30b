// Lists what the rounds of Fix All changed, with positions in the original text.
import { applyEdits } from '../../syntax/edits';
import { LineMap } from '../../syntax/lines';
import { countBefore } from '../../syntax/locate';
import type { Span, TextEdit } from '../../syntax/tree';
import { remember } from '../../util/memo';
import type { Fix, TextChange } from '../results';

export interface AppliedFix {
  readonly fix: Fix;
  /** Of the problem that it mends. */
  readonly path: string;
}

/** The edits of one fix that lie within this many characters are listed as one change. */
const NEAR = 80;
const WORD = /[^\s"{}[\],:]+/g;

export class FixHistory {
  private readonly rounds: Round[] = [];
  private readonly made: TextChange[] = [];
  private readonly lines: LineMap;

  constructor(original: string) {
    this.lines = new LineMap(original);
  }

  /** `text` is what the rounds before have made. */
  addRound(text: string, applied: readonly AppliedFix[]): void {
    for (const { fix, path } of applied) {
      for (const { start, end, text: newText } of joinNear(text, fix.edits)) {
        const oldText = text.slice(start, end);
        // A removal may begin with the comma on the line before.
        const lead = newText === '' ? Math.max(oldText.search(/[^\s,]/), 0) : 0;
        const offset = this.rounds.reduceRight((at, round) => round.offsetBefore(at), start + lead);
        const position = this.lines.positionAt(offset);
        this.made.push({ title: fix.title, path, position, oldText, newText });
      }
    }
    this.rounds.push(new Round(text, applied));
  }

  changes(): TextChange[] {
    return this.made.toSorted(({ position: a }, { position: b }) => a.line - b.line || a.character - b.character);
  }
}

function joinNear(text: string, edits: readonly TextEdit[]): readonly TextEdit[] {
  const start = edits.reduce((least, edit) => Math.min(least, edit.start), Infinity);
  const end = edits.reduce((most, edit) => Math.max(most, edit.end), 0);
  if (edits.length < 2 || end - start > NEAR) return edits;
  const shifted = edits.map((edit) => ({ start: edit.start - start, end: edit.end - start, text: edit.text }));
  return [{ start, end, text: applyEdits(text.slice(start, end), shifted) }];
}

/** Where an edit's text stands once its round is applied. */
interface Written extends Span {
  readonly edit: TextEdit;
  readonly fix: Fix;
}

interface KeptWord extends Span {
  readonly before: number;
}

class Round {
  private readonly written: Written[];
  private readonly keptWords = new Map<Written, KeptWord[]>();

  constructor(
    private readonly text: string,
    applied: readonly AppliedFix[],
  ) {
    let shift = 0;
    this.written = applied
      .flatMap(({ fix }) => fix.edits.map((edit) => ({ edit, fix })))
      .sort((a, b) => a.edit.start - b.edit.start || a.edit.end - b.edit.end)
      .map(({ edit, fix }) => {
        const start = edit.start + shift;
        shift += edit.text.length - (edit.end - edit.start);
        return { start, end: start + edit.text.length, edit, fix };
      });
  }

  offsetBefore(offset: number): number {
    const written = this.written[countBefore(this.written, offset + 1) - 1];
    if (!written) return offset;
    if (offset >= written.end) return written.edit.end + offset - written.end;
    const words = remember(this.keptWords, written, () => this.wordsKeptIn(written));
    const next = countBefore(words, offset);
    const word = (words[next - 1]?.end ?? 0) > offset ? words[next - 1] : (words[next] ?? words.at(-1));
    return word?.before ?? written.edit.start;
  }

  /** A fix that wraps or moves a value writes it anew, with its words in their old order. */
  private wordsKeptIn({ start, edit, fix }: Written): KeptWord[] {
    const places = new Map<string, number[]>();
    for (const old of [edit, ...fix.edits.filter((other) => other !== edit)]) {
      for (const { 0: word, index } of this.text.slice(old.start, old.end).matchAll(WORD)) {
        remember(places, word, () => []).push(old.start + index);
      }
    }
    for (const list of places.values()) list.reverse();
    return [...edit.text.matchAll(WORD)].flatMap(({ 0: word, index }) => {
      const before = places.get(word)?.pop();
      return before === undefined ? [] : { start: start + index, end: start + index + word.length, before };
    });
  }
}
