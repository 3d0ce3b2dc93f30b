import { insertion, removal } from '../edits';
import { beginsLine, hasLineBreak, indentationAt, type Layout } from '../layout';
import type { CursorEdits, CursorWriter } from '../syntax';
import { escapeSnippet, firstBlank, type Rendered, type Template, type TemplateProperty } from '../template';
import type { JsonNode, TextEdit } from '../tree';
import { isValue, type Typing } from './cursor';
import { insertItem, removeNode } from './edits';
import { layoutOf } from './layout';
import { renderProperties, renderTemplate } from './render';

const STRING = /^"(?:[^"\\]|\\.)*"/;

/** Turns templates into edits at one cursor, with the commas, colon and layout that the place needs. */
export class JsonCursorWriter implements CursorWriter {
  private readonly text: string;
  private readonly layout: Layout;
  private readonly space: string;
  /** The cursor is alone between two brackets, which a new member pushes onto lines of their own. */
  private readonly opensBrackets: boolean;
  private readonly inline: boolean;
  private readonly indentation: string;

  constructor(private readonly cursor: Typing) {
    const { document, container, start, end, after, key } = cursor;
    const { text, root } = document;
    this.text = text;
    this.layout = layoutOf(document);
    this.space = this.layout.isMinified ? '' : ' ';
    const around = container.parent ?? root ?? container;
    const isTight = start === container.start + 1 && after?.kind === 'end' && after.start === end;
    this.opensBrackets = isTight && (!container.parent || hasLineBreak(text, around.start, around.end));
    const memberStart = key?.start ?? start;
    this.inline =
      this.layout.isMinified || (!this.opensBrackets && !beginsLine(text, memberStart) && !this.followsBlock());
    this.indentation = indentationAt(text, memberStart) + (this.opensBrackets ? this.layout.indent : '');
  }

  value(template: Template): CursorEdits {
    return this.edits(this.render(template), [template]);
  }

  properties(properties: readonly TemplateProperty[]): CursorEdits {
    const { role, start, end } = this.cursor;
    if (role !== 'rename') return this.edits(this.renderAll(properties), valuesOf(properties));
    return {
      edit: { start, end, text: JSON.stringify(properties[0]?.[0] ?? '') },
      additionalEdits: this.commaBefore(),
    };
  }

  merge(properties: readonly TemplateProperty[], replaced: readonly string[]): CursorEdits {
    const { key, others } = this.cursor;
    const existing = (name: string): JsonNode | undefined => others.find((other) => other.key === name);
    const changes = replaced.flatMap((name) => {
      const node = existing(name);
      const value = properties.find(([own]) => own === name)?.[1];
      return node ? this.replacement(node, value) : [];
    });
    const lacking = properties.filter(([name]) => !existing(name));
    if (!key) return this.edits(this.renderAll(lacking), valuesOf(lacking), changes);

    const place = lacking.findIndex(([name]) => name === key.name);
    // Only the edit at the cursor can hold tab stops.
    const above = lacking.filter(([, value], index) => index < place && !firstBlank(value));
    const below: TemplateProperty[] = [];
    for (const property of lacking.filter((one, index) => index !== place && !above.includes(one))) {
      // A display goes after its code, where that is written further down.
      const previous = existing(properties[properties.indexOf(property) - 1]?.[0] ?? '');
      if (previous?.kind === 'string' && !previous.damaged && previous.start > key.start && !firstBlank(property[1])) {
        appendAfter(previous, this.separator() + this.renderAll([property]).text, changes);
      } else below.push(property);
    }
    if (above.length > 0) changes.push(insertion(key.start, this.renderAll(above).text + this.separator()));
    const written = [...lacking.slice(place, place + 1), ...below];
    const { text, snippet } = this.renderAll(written);
    const head = `${JSON.stringify(key.name)}:${this.space}`.length;
    return this.edits({ text: text.slice(head), snippet: snippet.slice(head) }, valuesOf(written), changes);
  }

  /** The array is elsewhere in the object, so what was typed is taken away. */
  append(array: JsonNode, template: Template): CursorEdits {
    const { document, start, end, before, after } = this.cursor;
    let item: Rendered = { text: '', snippet: '' };
    const inserted = insertItem(document, array, (indentation, inline) => {
      item = renderTemplate(template, this.layout, indentation, inline);
      return item.text;
    });
    const additionalEdits = [...inserted];
    if (isValue(after)) additionalEdits.push(...this.commaBefore());
    else if (before?.kind === 'comma') additionalEdits.push({ start: before.start, end: before.end, text: '' });
    else if (!before && after?.kind === 'comma') additionalEdits.push({ start: after.start, end: after.end, text: '' });
    const gapStart = before?.end ?? this.cursor.container.start + 1;
    const isSpare = gapStart < start && this.text.slice(gapStart, start).trim() === '' && !isValue(after) && before;
    if (isSpare) additionalEdits.push({ start: gapStart, end: start, text: '' });
    const edit = removal(start, end);
    const holder = inserted.at(-1) ?? edit;
    const shift = [edit, ...additionalEdits]
      .filter((other) => other !== holder && other.end <= holder.start)
      .reduce((sum, other) => sum + other.text.length - (other.end - other.start), 0);
    const addedItem = { ...item, offset: holder.start + shift + holder.text.indexOf(item.text) };
    return { edit, additionalEdits, addedItem, suggestsAgain: firstBlank(template)?.suggests };
  }

  private edits(written: Rendered, values: readonly Template[], changes: readonly TextEdit[] = []): CursorEdits {
    const { start, end, before, after, key } = this.cursor;
    const { eol } = this.layout;
    const elsewhere = [...this.commaBefore(), ...changes];
    let lead = before?.end === start && before.kind === 'colon' ? this.space : '';
    let tail = isValue(after) ? ',' : '';
    if (isValue(after) && !hasLineBreak(this.text, end, after.start) && after.start === end) tail = this.separator();
    if (key && before?.kind !== 'colon') elsewhere.push(insertion(key.end, ':'));
    if (this.opensBrackets) [lead, tail] = [eol + this.indentation, eol + indentationAt(this.text, start)];
    // An editor refuses an insertion at the very start of the main edit.
    const touching = elsewhere.filter((edit) => edit.start === start && edit.end === start);
    lead = touching.map((edit) => edit.text + this.space).join('') + lead;

    const text = lead + written.text + tail;
    const blank = values.map(firstBlank).find(Boolean);
    const additionalEdits = elsewhere
      .filter((edit) => edit.end <= start || edit.start >= end)
      .filter((edit) => !touching.includes(edit));
    const inside = lead === '' ? this.insideQuotes(text, values) : undefined;
    if (inside) return { edit: inside.edit, additionalEdits: [...additionalEdits, ...inside.rest] };
    // The last tab stop is after the value, so that a comma and the next property can follow at once.
    const snippet = `${escapeSnippet(lead)}${written.snippet}${tail === '' ? '' : '$0'}${escapeSnippet(tail)}`;
    return {
      edit: { start, end, text, ...((blank || this.opensBrackets) && { snippet }) },
      ...(additionalEdits.length > 0 && { additionalEdits }),
      ...(blank?.suggests && { suggestsAgain: true }),
    };
  }

  /**
   * Where a string replaces a string, the closing quote stays: the text before it is often a tab stop, and an editor
   * gives up the stops that follow once the cursor has left it. The opening quote is rewritten, or VS Code would rank
   * its own guesses, which match that quote, above these.
   */
  private insideQuotes(text: string, values: readonly Template[]): { edit: TextEdit; rest: TextEdit[] } | undefined {
    const { start, end, role, isQuoted } = this.cursor;
    const [first, ...others] = values;
    const isEnded = first?.kind === 'literal' || (first?.kind === 'blank' && first.around?.[1] === '');
    const [whole] = STRING.exec(text) ?? [];
    if (!isQuoted || role === 'key' || !isEnded || others.some(firstBlank) || whole === undefined) return undefined;
    const rest = text.slice(whole.length);
    return { edit: { start, end: end - 1, text: whole.slice(0, -1) }, rest: rest ? [insertion(end, rest)] : [] };
  }

  private replacement(node: JsonNode, value: Template | undefined): TextEdit[] {
    if (!value) return this.removal(node);
    if (value.kind !== 'literal' || node.kind === 'missing' || this.text.slice(node.start, node.end) === value.json)
      return [];
    return [{ start: node.start, end: node.end, text: value.json }];
  }

  private removal(node: JsonNode): TextEdit[] {
    const { document, key, lacksCommaAfter, after } = this.cursor;
    // Commas are only sure to come out right where the member at the cursor has its own.
    return key && !lacksCommaAfter && !isValue(after) ? removeNode(document, node) : [];
  }

  private commaBefore(): TextEdit[] {
    const { lacksCommaAfter } = this.cursor;
    return lacksCommaAfter ? [insertion(lacksCommaAfter.end, ',')] : [];
  }

  /** As in `}, |`, where the member before takes several lines. */
  private followsBlock(): boolean {
    const previous = this.cursor.others.findLast(({ end }) => end <= this.cursor.start);
    return previous !== undefined && hasLineBreak(this.text, previous.start, previous.end);
  }

  private separator(): string {
    return `,${this.inline ? this.space : this.layout.eol + this.indentation}`;
  }

  private render(template: Template): Rendered {
    return renderTemplate(template, this.layout, this.indentation, this.inline);
  }

  private renderAll(properties: readonly TemplateProperty[]): Rendered {
    return renderProperties(properties, this.layout, this.indentation, this.inline);
  }
}

function valuesOf(properties: readonly TemplateProperty[]): Template[] {
  return properties.map(([, value]) => value);
}

/** Joins an edit that ends there already, since editors refuse two that touch. */
function appendAfter({ end }: JsonNode, text: string, changes: TextEdit[]): void {
  const at = changes.findIndex((change) => change.end === end);
  const joined = changes[at];
  if (joined) changes[at] = { ...joined, text: joined.text + text };
  else changes.push(insertion(end, text));
}
