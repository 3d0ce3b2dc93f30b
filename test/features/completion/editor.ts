import { complete, type CompletionSources } from '../../../server/src/engine/features/completion';
import type { Completion } from '../../../server/src/engine/features/results';
import { applyEdits } from '../../../server/src/engine/syntax/edits';
import { parseJson } from '../../../server/src/engine/syntax/json/parse';
import type { TextEdit } from '../../../server/src/engine/syntax/tree';
import type { Service } from '../../../server/src/engine/service';

/** The text that a snippet writes, and its tab stops in order. */
export function expandSnippet(snippet: string) {
  const stops: { number: number; start: number; end: number }[] = [];
  let text = '';
  for (const [whole, escaped, bare, numbered, placeholder = ''] of snippet.matchAll(
    /\\([\\$}])|\$(\d+)|\$\{(\d+):([^}]*)\}|[^]/g,
  )) {
    const number = bare ?? numbered;
    if (number)
      stops.push({ number: Number(number) || Infinity, start: text.length, end: text.length + placeholder.length });
    text += number ? placeholder : (escaped ?? whole);
  }
  return { text, stops: stops.sort((a, b) => a.number - b.number) };
}

/** As editors filter: the typed characters in order, the first at the start of a word. */
function passesFilter(typed: string, filterText: string) {
  const text = filterText.slice(0, 128).toLowerCase();
  const [first, ...rest] = typed.toLowerCase();
  if (first === undefined) return true;
  let at = [...text].findIndex((own, index) => own === first && (index === 0 || /[\s:_.-]/.test(text[index - 1]!)));
  for (const character of rest) if (at >= 0) at = text.indexOf(character, at + 1);
  return at >= 0;
}

/** A text editor with one cursor, which `|` marks in the text it is given. */
export class Editor {
  text: string;
  private selection: { start: number; end: number };
  private stops: { start: number; end: number }[] = [];
  /** Where the tab stop that is being filled begins. */
  private stopStart = 0;

  constructor(
    private readonly service: Service,
    marked: string,
    private readonly sources: CompletionSources = {},
    offset?: number,
  ) {
    const at = offset ?? marked.indexOf('|');
    this.text = offset === undefined ? marked.replace('|', '') : marked;
    this.selection = { start: at, end: at };
  }

  get analysis() {
    return this.service.analyze(parseJson(this.text));
  }

  get json() {
    return JSON.parse(this.text);
  }

  get errors() {
    return this.analysis.problems.filter(({ severity }) => severity === 'error').map(({ message }) => message);
  }

  /** What the list shows. */
  get items() {
    const offset = this.selection.end;
    const { items } = complete(this.analysis, offset, this.sources);
    return items.filter(({ edit, filterText }) => passesFilter(this.text.slice(edit.start, offset), filterText));
  }

  get labels() {
    return this.items.map(({ label }) => label);
  }

  type(text: string) {
    const start = this.selection.start;
    this.apply([{ ...this.selection, text }]);
    this.selection = { start: start + text.length, end: start + text.length };
    return this;
  }

  tab() {
    const next = this.stops.shift();
    if (!next) throw new Error(`No tab stop is left in ${this.text}`);
    this.selection = next;
    this.stopStart = next.start;
    return this;
  }

  /** Starts a new last property of the root object. */
  newLine() {
    const at = this.text.slice(0, this.text.lastIndexOf('}')).trimEnd().length;
    this.selection = { start: at, end: at };
    this.stops = [];
    return this.type('\n  ');
  }

  /** Takes the item with this label, or else the first. */
  accept(wanted?: string | Completion) {
    const item = typeof wanted === 'object' ? wanted : this.items.find(({ label }) => label === (wanted ?? label));
    if (!item) throw new Error(`${wanted ?? 'Nothing'} is not among ${this.labels.slice(0, 20)} in ${this.text}`);
    const { edit, additionalEdits = [] } = item;
    const { text, stops } = edit.snippet ? expandSnippet(edit.snippet) : { text: edit.text, stops: [] };
    if (text !== edit.text) throw new Error(`The snippet ${edit.snippet} does not write ${edit.text}`);
    const start = shifted(edit.start, additionalEdits);
    // As in VS Code, plain text that leaves the cursor beyond the tab stop's closing quote ends the snippet.
    if (stops.length === 0 && edit.start < this.stopStart && edit.end > this.selection.end) this.stops = [];
    this.apply([edit, ...additionalEdits]);
    const own = stops.map((stop) => ({ start: start + stop.start, end: start + stop.end }));
    this.selection = own.shift() ?? { start: start + text.length, end: start + text.length };
    if (stops.length > 0) this.stopStart = this.selection.start;
    this.stops.unshift(...own.filter((_, index) => stops[index + 1]!.number !== Infinity));
    return this;
  }

  private apply(edits: readonly TextEdit[]) {
    this.text = applyEdits(this.text, edits);
    this.stops = this.stops.map(({ start, end }) => ({ start: shifted(start, edits), end: shifted(end, edits) }));
  }
}

function shifted(offset: number, edits: readonly TextEdit[]) {
  return edits.reduce((at, { start, end, text }) => (end <= offset ? at + text.length - (end - start) : at), offset);
}
