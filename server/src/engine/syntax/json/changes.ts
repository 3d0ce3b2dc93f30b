import type { FhirNode } from '../../model/fhir-node';
import { remember } from '../../util/memo';
import { removal, type SnippetEdit } from '../edits';
import { beginsLine, indentationAt } from '../layout';
import { childIndexAt, startOf } from '../locate';
import type { Changes } from '../syntax';
import { NULL, escapeSnippet, firstBlank, merged, templateOfJson, type Template } from '../template';
import { JsonNode, type ParsedDocument, type TextEdit } from '../tree';
import { isGiven, outermostEmptied, siblingNamed, twinOf } from '../tree-queries';
import { insertItem, removeNode, renameKey, replaceValue, unwrapArray, wrapInArray, type Render } from './edits';
import { layoutOf } from './layout';
import { renderProperties, type Member } from './render';

interface Addition {
  readonly key: string | undefined;
  template: Template;
  readonly place: number;
  readonly before: JsonNode | undefined;
}

/** Stands for the new text while the commas and line ends around it are worked out. */
const MARK = '\0';

const givenCounts = new WeakMap<JsonNode, number>();

/** Makes edits that agree about commas, and keeps each `_name` array in line with its values. */
export class JsonChanges implements Changes {
  private readonly direct: SnippetEdit[] = [];
  private readonly additions = new Map<JsonNode, Addition[]>();
  private readonly unwanted: JsonNode[] = [];

  constructor(private readonly document: ParsedDocument) {}

  private edit(edits: readonly TextEdit[]): this {
    this.direct.push(...edits);
    return this;
  }

  replace(json: JsonNode, template: Template): this {
    // A scalar needs no layout, and working that out is slow on a file of one long line.
    if (template.kind === 'literal' && json.kind !== 'missing') {
      return this.edit([{ start: json.start, end: json.end, text: template.json }]);
    }
    return this.edit(this.write([[undefined, template]], (render) => replaceValue(this.document, json, render)));
  }

  add(owner: FhirNode, key: string, template: Template): this {
    const { json, underscore, type } = owner;
    const object = type.isPrimitive ? underscore : json;
    if (object?.kind === 'object') {
      const place = placeOf(owner, key) ?? Infinity;
      return this.insert(object, { key, template, place, before: successor(owner, object, place) });
    }
    if (!type.isPrimitive || !owner.parent) return this;
    const extras: Template = { kind: 'object', properties: [[key, template]] };
    if (owner.index < 0) return this.add(owner.parent, `_${owner.key}`, extras);
    const list = owner.parent.json?.get(`_${owner.key}`);
    const placeholder = list?.children[owner.index];
    if (placeholder) return this.replace(placeholder, extras);
    const items = (json?.parent?.children ?? []).map((_, index) => (index === owner.index ? extras : NULL));
    if (!list) return this.add(owner.parent, `_${owner.key}`, { kind: 'array', items });
    for (const item of items.slice(list.children.length)) this.append(list, item);
    return this;
  }

  addBefore(object: JsonNode, key: string, template: Template, before: JsonNode | undefined): this {
    return this.insert(object, { key, template, place: -1, before });
  }

  append(list: JsonNode, template: Template, before?: JsonNode): this {
    // An item in the middle would shift the values against their `_name` array.
    return this.insert(list, { key: undefined, template, place: 0, before: twinOf(list) ? undefined : before });
  }

  /** Where the parallel array has something at that place, a null keeps the two in line. */
  removeValue(value: JsonNode): this {
    const json = outermostEmptied(value);
    const { parent } = json;
    if (parent?.kind !== 'array') return this.remove(json);
    if (!isGiven(twinOf(parent)?.children[childIndexAt(parent, json.start)])) return this.removeItem(json);
    return hasOthers(parent, json) ? this.replace(json, NULL) : this.remove(parent);
  }

  removeElement(element: FhirNode): this {
    const json = element.json ?? element.underscore;
    if (!json) return this;
    return json.parent?.kind === 'array' ? this.removeItem(json) : this.removeProperty(json);
  }

  removeProperty(property: JsonNode): this {
    const twin = twinOf(property);
    return twin ? this.remove(property).remove(twin) : this.removeValue(property);
  }

  private removeItem(item: JsonNode): this {
    const { parent } = item;
    const twin = parent && twinOf(parent);
    if (!parent || twin?.kind !== 'array') {
      return outermostEmptied(item) === item ? this.remove(item) : this.removeValue(item);
    }
    const index = childIndexAt(parent, item.start);
    for (const list of [parent, twin]) {
      const own = list.children[index];
      if (!hasOthers(list, own)) this.remove(list);
      else if (own) this.remove(own);
    }
    return this;
  }

  rename(property: JsonNode, key: string): this {
    for (const one of [property, twinOf(property)]) {
      const wanted = one?.key?.startsWith('_') ? `_${key}` : key;
      if (one && !siblingNamed(one, wanted)) this.renameKey(one, wanted);
    }
    return this;
  }

  move(item: JsonNode, target: FhirNode, key: string): this {
    const list = (target.type.isPrimitive ? target.underscore : target.json)?.get(key);
    if (list && list.kind !== 'array') return this;
    const copy = templateOfJson(item);
    this.removeValue(item);
    return list ? this.append(list, copy) : this.add(target, key, { kind: 'array', items: [copy] });
  }

  reorder(items: readonly FhirNode[], sorted: readonly FhirNode[]): this {
    return this.edit(
      items.flatMap(({ json }, at) => {
        const wanted = sorted[at]?.json;
        // The values would shift against their `_name` array.
        if (!json?.parent || !wanted || wanted === json || twinOf(json.parent)) return [];
        return { start: json.start, end: json.end, text: this.document.text.slice(wanted.start, wanted.end) };
      }),
    );
  }

  // From here to `edits`, the changes are JSON's own: they take no notice of `_name`.

  renameKey(property: JsonNode, key: string): this {
    return this.edit(renameKey(property, key));
  }

  wrapInArray(value: JsonNode): this {
    return this.edit(wrapInArray(this.document, value));
  }

  unwrapArray(array: JsonNode): this {
    return this.edit(unwrapArray(this.document, array));
  }

  /** Puts an array's first item in the array's place, and drops the others. */
  keepFirstItem({ start, end, children: [first] }: JsonNode): this {
    return first ? this.edit([removal(start, first.start), removal(first.end, end)]) : this;
  }

  /** Writes a property straight after another, whatever becomes of that one's value. */
  follow(property: JsonNode, key: string, template: Template): this {
    const { text } = this.document;
    const { eol, isMinified } = layoutOf(this.document);
    const hasOwnLine = beginsLine(text, property.keyStart);
    const indentation = hasOwnLine ? indentationAt(text, property.keyStart) : '';
    const gap = hasOwnLine ? eol + indentation : isMinified ? '' : ' ';
    const { end } = property;
    return this.edit(
      this.write([[key, template]], (render) => [
        { start: end, end, text: `,${gap}${render(indentation, !hasOwnLine)}` },
      ]),
    );
  }

  /** Removes a property or an item, and every container that this leaves empty. */
  remove(json: JsonNode): this {
    this.unwanted.push(json);
    return this;
  }

  edits(): SnippetEdit[] {
    const edits = [...this.direct];
    const additions = new Map(this.additions);
    for (const [container, members] of this.removals()) {
      const runs = runsOf(container, members);
      const added = additions.get(container);
      // New members take the place of old ones, since both kinds of edit would claim the same commas.
      const replaced = added && runs.shift();
      if (added && replaced) {
        const [start, { end }] = [startOf(replaced), replaced];
        const { text } = this.document;
        const write = (render: Render): string => render(indentationAt(text, start), !beginsLine(text, start));
        edits.push(...this.write(membersOf(added), (render) => [{ start, end, text: write(render) }]));
        additions.delete(container);
      }
      edits.push(...runs.flatMap((run) => removeNode(this.document, run)));
    }
    for (const [container, added] of additions) {
      for (const before of new Set(added.map((addition) => addition.before))) {
        const members = membersOf(added.filter((addition) => addition.before === before));
        edits.push(...this.write(members, (render) => insertItem(this.document, container, render, before)));
      }
    }
    return edits.sort((a, b) => a.start - b.start || a.end - b.end);
  }

  private insert(container: JsonNode, addition: Addition): this {
    const added = remember(this.additions, container, () => []);
    const same = addition.key === undefined ? undefined : added.find(({ key }) => key === addition.key);
    if (same) same.template = merged(same.template, addition.template) ?? same.template;
    else added.push(addition);
    return this;
  }

  private removals(): Map<JsonNode, Set<JsonNode>> {
    const removals = new Map<JsonNode, Set<JsonNode>>();
    const remove = (json: JsonNode): void => {
      const { parent } = json;
      if (!parent) return;
      const members = remember(removals, parent, () => new Set()).add(json);
      if (members.size < parent.children.length || !parent.parent || this.additions.has(parent)) return;
      removals.delete(parent);
      remove(parent);
    };
    this.unwanted.forEach(remove);
    return removals;
  }

  private write(members: readonly Member[], place: (render: Render) => TextEdit[]): SnippetEdit[] {
    let rendered = { text: '', snippet: '' };
    const edits = place((indentation, inline) => {
      rendered = renderProperties(members, layoutOf(this.document), indentation, inline);
      return MARK;
    });
    const hasStops = members.some(([, template]) => firstBlank(template));
    return edits.map((edit) => {
      const [before = '', after] = edit.text.split(MARK);
      if (after === undefined) return edit;
      const snippet = escapeSnippet(before) + rendered.snippet + escapeSnippet(after);
      return { ...edit, text: before + rendered.text + after, ...(hasStops && { snippet }) };
    });
  }
}

function hasOthers(list: JsonNode, item: JsonNode | undefined): boolean {
  return remember(givenCounts, list, () => list.children.filter(isGiven).length) > (isGiven(item) ? 1 : 0);
}

function membersOf(additions: readonly Addition[]): Member[] {
  return additions.toSorted((a, b) => a.place - b.place).map(({ key, template }) => [key, template]);
}

function placeOf({ shape, type }: FhirNode, key: string): number | undefined {
  if (key === 'resourceType' || (key === 'url' && type.is('Extension'))) return -1;
  const index = shape.properties.get(key.replace(/^_/, ''))?.slot.index;
  return index !== undefined && key.startsWith('_') ? index + 0.5 : index;
}

/** The member after the one that the specification puts closest before this place; right in an unordered file too. */
function successor(owner: FhirNode, object: JsonNode, place: number): JsonNode | undefined {
  let [closest, at] = [-Infinity, 0];
  object.children.forEach(({ key = '' }, index) => {
    const own = placeOf(owner, key);
    if (own !== undefined && own <= place && own >= closest) [closest, at] = [own, index + 1];
  });
  return object.children[at];
}

/** Each run of neighbouring members as one node, in a container of only that node and the members beside it. */
function runsOf(container: JsonNode, members: ReadonlySet<JsonNode>): JsonNode[] {
  const at = (index: number): JsonNode[] => container.children.slice(Math.max(index, 0), index + 1);
  const isMember = (index: number): boolean => at(index).some((child) => members.has(child));
  return [...members].flatMap((first) => {
    const from = childIndexAt(container, startOf(first));
    if (isMember(from - 1)) return [];
    let to = from;
    while (isMember(to + 1)) to++;
    const around = new JsonNode(container.kind, container.start, container.end, container.parent);
    const run = new JsonNode(first.kind, first.start, container.children[to]?.end ?? first.end, around);
    run.keyStart = first.keyStart;
    around.children = [...at(from - 1), run, ...at(to + 1)];
    return [run];
  });
}
