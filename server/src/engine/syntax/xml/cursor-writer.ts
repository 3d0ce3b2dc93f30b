// Turns templates into edits at one cursor. There is a writer for each kind of place, which declines what does not fit it.
import { insertion, removal, type SnippetEdit } from '../edits';
import { beginsLine, indentationAt, isLineBreak, skipBlanks, skipBlanksBack } from '../layout';
import type { CursorEdits, CursorWriter } from '../syntax';
import { escapeSnippet, firstBlank, type Template, type TemplateProperty } from '../template';
import type { JsonNode, Span, TextEdit } from '../tree';
import { blockOf, cut, separatorAt } from './blocks';
import { editOf, renaming, XmlChanges } from './changes';
import type { XmlAttribute, XmlElement } from './elements';
import { isAttribute, newElements, XmlWriter } from './render';
import { FHIR_NAMESPACE } from './sniff';
import { placeIn, valueOf, type XmlSource } from './source';

/** Each completion carries the text that it moves. */
const MOST_MOVED = 20_000;

class DecliningWriter implements CursorWriter {
  value: CursorWriter['value'] = () => undefined;
  properties: CursorWriter['properties'] = () => undefined;
  merge: CursorWriter['merge'] = () => undefined;
  append: CursorWriter['append'] = () => undefined;
}

function resultOf(edit: SnippetEdit, elsewhere: readonly TextEdit[], values: readonly Template[]): CursorEdits {
  const additionalEdits = elsewhere.map(({ start, end, text }) => ({ start, end, text }));
  const suggestsAgain = edit.snippet !== undefined && values.map(firstBlank).find(Boolean)?.suggests;
  return { edit, ...(additionalEdits.length > 0 && { additionalEdits }), ...(suggestsAgain && { suggestsAgain }) };
}

/** Between the quotes of an attribute. */
export class ValueWriter extends DecliningWriter {
  constructor(
    private readonly source: XmlSource,
    private readonly element: XmlElement,
    private readonly attribute: XmlAttribute,
    private readonly span: Span,
    private readonly json: JsonNode,
  ) {
    super();
  }

  override value = (template: Template): CursorEdits | undefined => this.write(template, [], []);

  override merge = (properties: readonly TemplateProperty[], replaced: readonly string[]): CursorEdits | undefined => {
    const { source, json } = this;
    const owner = json.parent && source.contentOf(json.parent);
    const own = properties.find(([key]) => key === json.key)?.[1];
    if (!owner || !own) return undefined;
    const changes = new XmlChanges(source);
    for (const key of replaced) {
      const [written, value] = [json.parent?.get(key), properties.find(([name]) => name === key)?.[1]];
      if (!written || written === json) continue;
      if (!value) changes.removeValue(written);
      else if (value.kind === 'literal' && value.json !== JSON.stringify(written.text)) changes.replace(written, value);
    }
    const lacking = properties.filter(([key]) => !json.parent?.get(key));
    for (const [key, value] of lacking) changes.addTo(owner, key, value);
    return this.write(
      own,
      changes.edits(),
      lacking.map(([, value]) => value),
    );
  };

  private write(
    template: Template,
    changes: readonly SnippetEdit[],
    added: readonly Template[],
  ): CursorEdits | undefined {
    if (template.kind === 'object' || template.kind === 'array') return undefined;
    const { source, element, attribute, span } = this;
    const { text } = source;
    const quote = text.charAt(span.start);
    const writer = new XmlWriter(source.layout, source.definitions, '').write(quote).content(template, quote);
    const isLast = element.isUnfinished && attribute === element.attributes.at(-1);
    const isFinishedByChange = changes.some(({ start }) => start === element.tagEnd) && attribute.name !== 'value';
    const hasContent = element.endTagStart >= 0 || element.children.length > 0;
    const ending = !isLast ? '' : hasContent ? '>' : isFinishedByChange ? '' : '/>';
    const [next] = changes.filter(({ start }) => start >= Math.min(span.end, element.tagEnd));
    const between = text.slice(span.end, Math.max(next?.start ?? 0, span.end));
    // Only the edit at the cursor can hold tab stops, so it takes in a change that follows on its line.
    const joins =
      next &&
      (next.snippet !== undefined || between === '') &&
      !/[\r\n]/.test(between + text.slice(next.start, next.end));
    const elsewhere = changes.filter((change) => !joins || change !== next);
    if (!joins && !ending && !attribute.isOpen) {
      // The closing quote stays: an editor gives up the tab stops that follow once the cursor has left this one.
      const { start, end, text: written } = editOf({ start: span.start, end: span.end - 1 }, writer);
      return { ...resultOf({ start, end, text: written }, elsewhere, []) };
    }
    const { text: head, snippet } = writer.write(quote + ending + (joins ? between : '')).rendered;
    const tail = joins ? next : undefined;
    const hasStops = writer.hasStops || tail?.snippet !== undefined;
    const edit = {
      start: span.start,
      end: Math.max(span.end, tail?.end ?? 0),
      text: head + (tail?.text ?? ''),
      ...(hasStops && { snippet: snippet + (tail?.snippet ?? escapeSnippet(tail?.text ?? '')) }),
    };
    return resultOf(edit, elsewhere, [template, ...added]);
  }
}

/** In a start tag, where an attribute is due. */
export class TagWriter extends DecliningWriter {
  constructor(
    private readonly source: XmlSource,
    private readonly element: XmlElement,
    private readonly span: Span,
  ) {
    super();
  }

  override properties = ([first, ...others]: readonly TemplateProperty[]): CursorEdits | undefined => {
    const { source, element, span } = this;
    const shape = source.shapeOf(element);
    if (!first || others.length > 0) return undefined;
    const [name, template] = first;
    const isValue = name === 'value' && shape?.type.isPrimitive === true && !valueOf(element);
    if (!isValue && !isAttribute(shape, name)) return undefined;
    const writer = new XmlWriter(source.layout, source.definitions, '').attribute(name, template);
    const isLast = element.isUnfinished && element.endTagStart < 0 && span.end >= element.tagEnd;
    return resultOf(editOf(span, writer.write(isLast && isValue ? '/>' : '')), [], [template]);
  };
}

/** Among the children of an element. `own` is the child whose name is being typed. */
export class ContentWriter extends DecliningWriter {
  private readonly moves = new Map<number, TextEdit[] | undefined>();

  constructor(
    private readonly source: XmlSource,
    private readonly parent: XmlElement,
    private readonly span: Span,
    private readonly own: XmlElement | undefined,
    private readonly renames: boolean,
  ) {
    super();
  }

  override append = (list: JsonNode, item: Template): CursorEdits | undefined =>
    this.properties([[list.key ?? '', { kind: 'array', items: [item] }]]);

  override merge = (properties: readonly TemplateProperty[], replaced: readonly string[]): CursorEdits | undefined => {
    const { source, parent, own } = this;
    const changes = new XmlChanges(source);
    const writtenAs = (key: string): XmlElement | undefined =>
      parent.children.find((child) => child.name === key && child !== own);
    for (const key of replaced) {
      const [element, value] = [writtenAs(key), properties.find(([name]) => name === key)?.[1]];
      const [json] = element ? source.nodesOf(element) : [];
      if (json && !value) changes.removeValue(json);
      else if (json && value?.kind === 'literal') changes.replace(json, value);
    }
    // What must stand on the other side of a sibling is written there.
    const lacking = properties.filter(([key]) => !writtenAs(key));
    const here = lacking.filter(([key]) => this.movesFor(key, key)?.length === 0);
    for (const property of lacking) if (!here.includes(property)) changes.addTo(parent, ...property);
    const [result, elsewhere] = [this.properties(here), changes.edits()];
    const isApart = elsewhere.every(({ start, end }) => end < this.span.start || start > this.span.end);
    return result && isApart
      ? resultOf(
          result.edit,
          elsewhere,
          here.map(([, value]) => value),
        )
      : undefined;
  };

  override properties = (properties: readonly TemplateProperty[]): CursorEdits | undefined => {
    const { source, parent, span, own } = this;
    const { text, layout } = source;
    const shape = source.shapeOf(parent);
    const members = newElements(properties, shape);
    const elements = members.filter(({ name }) => !isAttribute(shape, name));
    const [first, last] = [elements[0], elements.at(-1)];
    if (!first || !last || (shape?.type.isPrimitive && first.name === 'value')) return undefined;
    if (this.renames && own) {
      const [atStart, ...atEnd] = renaming(own, first.name);
      return atStart && resultOf({ ...span, text: text.slice(span.start, atStart.start) + first.name }, atEnd, []);
    }
    const moves = this.movesFor(first.name, last.name);
    if (!moves) return undefined;
    const changes = new XmlChanges(source);
    for (const { name, value } of members) if (value && isAttribute(shape, name)) changes.addTo(parent, name, value);

    const { lead, separator, tail } = spaceAround(source, parent, span);
    const writer = new XmlWriter(layout, source.definitions, parent.prefix);
    writer.write(lead).elements(elements, shape, separator);
    const { text: written, snippet } = (tail ? writer.lastStop() : writer).write(tail).rendered;
    const edit = { ...span, text: written, ...((writer.hasStops || tail) && { snippet }) };
    const values = elements.flatMap(({ value, extras }) => value ?? extras ?? []);
    return { ...resultOf(edit, [...changes.edits(), ...moves], values), belongsElsewhere: moves.length > 0 };
  };

  /**
   * Tab stops can be only at the cursor. So an element that belongs elsewhere is written here, and the siblings that
   * it must pass are moved to its other side. Undefined where that cannot be done.
   */
  private movesFor(firstName: string, lastName: string): TextEdit[] | undefined {
    const { source, parent, span, own, moves } = this;
    const { text, layout } = source;
    const shape = source.shapeOf(parent);
    const [low = 0, high = low] = [placeIn(shape, firstName), placeIn(shape, lastName)];
    if (low === high && moves.has(low)) return moves.get(low);
    const siblings = parent.children.filter((child) => child !== own);
    const late = siblings.filter(({ start, name }) => start < span.start && (placeIn(shape, name) ?? -1) > low);
    const early = siblings.filter(({ start, name }) => start >= span.end && (placeIn(shape, name) ?? Infinity) < high);
    const [lineStart, lineEnd] = [skipBlanksBack(text, span.start), skipBlanks(text, span.end)];
    const blocks = [...late, ...early].map((sibling) => {
      const { start, end } = blockOf(source, sibling);
      return { start: sibling.start >= span.end && start < span.end ? sibling.start : start, end };
    });
    const isAlone = beginsLine(text, span.start) && isLineBreak(text[lineEnd]);
    const size = blocks.reduce((sum, { start, end }) => sum + end - start, 0);
    let edits: TextEdit[] | undefined;
    // In a file that is out of order already, no place is right.
    if (blocks.length === 0 || (late.length > 0 && early.length > 0)) edits = [];
    else if (isAlone && size <= MOST_MOVED) {
      const lines = blocks.map(({ start, end }) => indentationAt(text, start) + text.slice(start, end));
      const nextLine = lineEnd + (text.startsWith('\r\n', lineEnd) ? 2 : 1);
      const previousLineEnd = lineStart - (text.endsWith('\r\n', lineStart) ? 2 : 1);
      const added =
        late.length > 0
          ? insertion(nextLine, lines.map((line) => line + layout.eol).join(''))
          : insertion(previousLineEnd, lines.map((line) => layout.eol + line).join(''));
      const cuts = blocks.map((block) => cut(text, block));
      edits = [
        added,
        ...cuts.map((edit) => (edit.start < lineEnd && edit.end > lineEnd ? removal(lineEnd, edit.end) : edit)),
      ];
    }
    if (low === high) moves.set(low, edits);
    return edits;
  }
}

/** Where a resource is due, or its name is changed: at the root, or inside `holder`. */
export class ResourceWriter extends DecliningWriter {
  constructor(
    private readonly source: XmlSource,
    private readonly holder: XmlElement | undefined,
    private readonly span: Span,
    private readonly renamed: XmlElement | undefined,
  ) {
    super();
  }

  override value = (type: Template): CursorEdits | undefined => this.properties([['resourceType', type]]);

  override merge = (properties: readonly TemplateProperty[]): CursorEdits | undefined => this.properties(properties);

  override properties = (properties: readonly TemplateProperty[]): CursorEdits | undefined => {
    const { source, holder, span, renamed } = this;
    const [[, type] = []] = properties;
    if (renamed) {
      const [edit, ...others] = type?.kind === 'literal' ? renaming(renamed, JSON.parse(type.json) as string) : [];
      return edit && resultOf(edit, others, []);
    }
    const space = holder ? spaceAround(source, holder, span) : { lead: '', separator: source.layout.eol, tail: '' };
    const writer = new XmlWriter(source.layout, source.definitions, holder?.prefix ?? '').write(space.lead);
    writer.resource({ kind: 'object', properties }, space.separator, holder ? '' : ` xmlns="${FHIR_NAMESPACE}"`);
    const values =
      properties.length > 1 ? properties.map(([, value]) => value) : [{ kind: 'object', properties: [] } as const];
    return resultOf(editOf(span, writer.write(space.tail)), [], values);
  };
}

/** A new element gets a line of its own, unless its neighbours share theirs. */
function spaceAround(
  { text, layout }: XmlSource,
  parent: XmlElement,
  { start, end }: Span,
): { lead: string; separator: string; tail: string } {
  const outer = layout.eol + indentationAt(text, parent.start);
  if (beginsLine(text, start)) {
    const separator = separatorAt(text, start);
    const next = skipBlanks(text, end);
    return { lead: '', separator, tail: text[next] !== '<' ? '' : next === parent.endTagStart ? outer : separator };
  }
  const model = parent.children.find((child) => beginsLine(text, child.start));
  const isAlone = parent.children.every((child) => child.start >= start && child.end <= end);
  const isBlock = model ?? (isAlone && !layout.isMinified && beginsLine(text, parent.start));
  // A root whose only content is being typed looks minified.
  if (!isBlock && !(isAlone && !parent.parent)) return { lead: '', separator: '', tail: '' };
  const separator = model ? separatorAt(text, model.start) : outer + layout.indent;
  return { lead: separator, separator, tail: end === parent.endTagStart ? outer : '' };
}
