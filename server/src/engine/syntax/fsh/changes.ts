// Edits an Instance's own rules. What comes from a rule set or another Instance serves others too, and is left alone.
import { eachNode, type FhirNode } from '../../model/fhir-node';
import { insertion, removal, type SnippetEdit } from '../edits';
import { lineBreakIn, lineStartIn } from '../layout';
import type { Changes } from '../syntax';
import { textOfLiteral, type Template } from '../template';
import type { JsonNode, ParsedDocument, Span } from '../tree';
import type { FshCatalogue } from './catalogue';
import type { JsonPath } from './compiled';
import { ItemInsertions } from './item-insertions';
import { parentRuleIndex, stepsWithin } from './outline';
import { fshCode, fshString, fshSystem, rendered, RuleWriter, TAB_STOP, type Pieces } from './render';
import { sourceMapOf, type FshSourceMap } from './source-map';
import { overwritesRule } from './written-values';

interface Surroundings {
  readonly root: FhirNode;
  readonly catalogue: FshCatalogue;
}

const surroundings = new WeakMap<ParsedDocument, Surroundings>();

/** How a value is written depends on its type and on the project's aliases. Until this is called, nothing is. */
export function allowChanges(document: ParsedDocument, root: FhirNode, catalogue: FshCatalogue): void {
  surroundings.set(document, { root, catalogue });
}

function jsonPathOf(node: JsonNode): JsonPath {
  const { parent } = node;
  return parent ? [...jsonPathOf(parent), node.key ?? parent.children.indexOf(node)] : [];
}

const keysIn = (path: JsonPath): number => path.filter((step) => typeof step === 'string').length;
const REST_OF_LINE = /[ \t]*(?:\/\/.*)?(?=[\r\n]|$)/y;

export class FshChanges implements Changes {
  private readonly map: FshSourceMap | undefined;
  private readonly around: Surroundings | undefined;
  private readonly writer: RuleWriter;
  private readonly made = new Map<number, SnippetEdit>();
  /** Written last, since a later insertion may renumber their paths. */
  private readonly newRules: (() => readonly Pieces[])[] = [];
  private readonly insertions: ItemInsertions | undefined;
  private readonly appended = new Map<JsonNode, number>();
  private readonly renamed = new Map<JsonNode, string>();
  private isWritable = true;

  constructor(private readonly document: ParsedDocument) {
    this.map = sourceMapOf(document);
    this.insertions = this.map && new ItemInsertions(this.map);
    this.around = surroundings.get(document);
    this.writer = new RuleWriter(this.around?.catalogue);
  }

  replace(value: JsonNode, template: Template): this {
    const rule = this.map?.rules.get(value);
    const element = this.elementOf(value);
    if (!element || !rule || rule.entity !== this.map?.entity) return this.decline();
    if (this.isPartOfValue(value)) return this.replacePart(value, template);
    // A choice that was renamed has another type.
    const key = this.renamed.get(value);
    const owner = element.parent;
    const property = key === undefined ? undefined : owner?.shape.properties.get(key);
    const shape = property?.slot.shape(property.typeName) ?? element.shape;
    if (element.type.isPrimitive && shape.type.isPrimitive && rule.role === 'value') {
      return this.put(value, this.writer.value(template, shape)?.pieces);
    }
    this.removeRules(value, false);
    if (owner && key !== undefined) return this.add(owner, key, template);
    return this.addRules(element, (path) => this.writer.rules(path, template, element.shape));
  }

  add(owner: FhirNode, key: string, template: Template): this {
    const code = owner.type.name === 'Coding' ? owner.json?.get('code') : undefined;
    const text = textOfLiteral(template);
    if (
      code &&
      text !== undefined &&
      this.isPartOfValue(code) &&
      this.map?.rules.get(code)?.entity === this.map?.entity
    ) {
      if (key === 'display') return this.put({ start: code.end, end: code.end }, [` ${fshString(text)}`]);
      if (key === 'system') {
        return this.put({ start: code.start, end: code.start }, [fshSystem(text, this.around?.catalogue)]);
      }
    }
    return this.addRules(owner, (path) => this.writer.property(path, owner.shape, key, template));
  }

  addBefore(): this {
    return this.decline();
  }

  append(list: JsonNode, template: Template, before?: JsonNode): this {
    const next = before && this.elementOf(before);
    if (next && this.insertions?.add(next, template)) return this;
    const owner = list.parent && this.elementOf(list.parent);
    const { key } = list;
    if (!owner || key === undefined) return this.decline();
    const earlier = this.appended.get(list) ?? 0;
    this.appended.set(list, earlier + 1);
    const indexOf = (slice: string | undefined): number =>
      slice === undefined
        ? list.children.length + (this.insertions?.countIn(list) ?? 0) + earlier
        : owner.all(key).filter(({ shape }) => shape.slices.some(({ sliceName }) => sliceName === slice)).length;
    return this.addRules(owner, (path) =>
      this.writer.property(path, owner.shape, key, { kind: 'array', items: [template] }, indexOf),
    );
  }

  removeValue(value: JsonNode): this {
    return this.removeRules(value, true);
  }

  removeElement({ json, underscore }: FhirNode): this {
    for (const node of [json, underscore]) if (node) this.removeRules(node, true);
    return this;
  }

  removeProperty(property: JsonNode): this {
    const underscore = property.parent?.get(`_${property.key}`);
    if (underscore) this.removeRules(underscore, true);
    return this.removeRules(property, true);
  }

  rename(property: JsonNode, key: string): this {
    const underscore = property.parent?.get(`_${property.key}`);
    const rules = [...this.rulesUnder(property), ...(underscore ? this.rulesUnder(underscore) : [])];
    const { map } = this;
    const name = property.key?.replace(/^_/, '');
    if (!map || !name || rules.length === 0) return this.decline();
    this.renamed.set(property, key);
    const depth = keysIn(jsonPathOf(property)) - 1;
    for (const rule of rules) {
      const step = stepsWithin(map.entity, rule)[depth];
      if (step?.text.split('[')[0] !== name) return this.decline();
      const start = map.entity.start + step.start;
      this.put({ start, end: start + name.length }, [key]);
    }
    return this;
  }

  move(): this {
    return this.decline();
  }

  reorder(): this {
    return this.decline();
  }

  edits(): SnippetEdit[] {
    if (!this.isWritable || !this.map || !this.around) return [];
    const { text } = this.document;
    const inserted = this.insertions?.edits(this.writer, text) ?? [];
    for (const [span, pieces] of inserted) this.put(span, pieces);
    const edits = [...this.made.values()];
    if (this.newRules.length > 0) {
      // After the last rule, where they change the meaning of no soft index.
      const end = this.endOfLine(this.map.entity.start + this.map.entity.text.length);
      const rules = this.newRules.flatMap((write) => write());
      const lines = rules.map((rule) => rendered(rule).text);
      // An insertion renumbers the paths, which then cannot be compared.
      if (inserted.length === 0 && overwritesRule(this.map.entity, lines, edits)) return [];
      const written = rendered(rules.flatMap((rule) => [lineBreakIn(text), ...rule]));
      edits.push({ ...insertion(end, ''), ...withStops(written) });
    }
    return edits.sort((a, b) => a.start - b.start || a.end - b.end);
  }

  private decline(): this {
    this.isWritable = false;
    return this;
  }

  private put({ start, end }: Span, pieces: Pieces | undefined): this {
    if (!pieces) return this.decline();
    const [known, written] = [this.made.get(start), withStops(rendered(pieces))];
    // A system that is added stands right before its code.
    if (known && known.end === start && end > start)
      this.made.set(start, { start, end, text: known.text + written.text });
    else this.made.set(start, { start, end, ...written });
    return this;
  }

  private addRules(element: FhirNode, rulesAt: (path: string) => readonly Pieces[]): this {
    const write = (): readonly Pieces[] => {
      const path = this.pathOf(element);
      return path === undefined ? [] : rulesAt(path);
    };
    this.newRules.push(write);
    return write().length > 0 ? this : this.decline();
  }

  private elementOf(json: JsonNode): FhirNode | undefined {
    let found: FhirNode | undefined;
    if (this.around) eachNode(this.around.root, (node) => void (node.json === json && (found = node)));
    return found;
  }

  /** Such as the display in `$sct#123 "Fever"`. */
  private isPartOfValue(node: JsonNode): boolean {
    const [own, outer] = [node, node.parent].map((one) => one && this.map?.rules.get(one));
    return own?.role === 'value' && outer?.role === 'value' && own.statement === outer.statement;
  }

  private replacePart(part: JsonNode, template: Template): this {
    const { text } = this.document;
    const written = text.slice(part.start, part.end);
    const value = textOfLiteral(template);
    const { key } = part;
    if (value === undefined) {
      const isCode = template.kind === 'blank' && key === 'code' && written.startsWith('#');
      return this.put(part, isCode ? ['#', TAB_STOP] : undefined);
    }
    if (key === 'code' && written.startsWith('#')) return this.put(part, [fshCode(value)]);
    if (key === 'code' && written.startsWith("'") && !/['\s]/.test(value)) return this.put(part, [`'${value}'`]);
    if ((key === 'display' || key === 'unit') && written.startsWith('"')) return this.put(part, [fshString(value)]);
    if (key === 'value' && /^[-+\d]/.test(written)) return this.put(part, [value]);
    if (key === 'reference' && /^[^\s()]+$/.test(value)) return this.put(part, [`Reference(${value})`]);
    if (key !== 'system' || text[part.end] !== '#') return this.decline();
    return this.put(part, [fshSystem(value, this.around?.catalogue) + (/\|.*/.exec(written)?.[0] ?? '')]);
  }

  /** The path that names an element from anywhere in the Instance: with slices as written, and no soft index. */
  private pathOf(element: FhirNode): string | undefined {
    const { parent, key, index } = element;
    if (!parent) return '';
    const { text } = this.document;
    const outer = this.pathOf(parent);
    const json = element.json ?? element.underscore;
    if (outer === undefined || !json || json.keyStart > text.length) return undefined;
    // What the profile implies has the offsets of another element's step.
    const written = this.map?.rules.has(json) ? text.slice(json.keyStart, json.keyEnd) : '';
    const slice = element.shape.slices.findLast(({ name }) => name === element.name)?.sliceName;
    const isInSlice = (other: FhirNode): boolean => other.shape.slices.some(({ sliceName }) => sliceName === slice);
    let step = index > 0 ? `${key}[${index}]` : key;
    if (this.insertions?.shiftOf(element)) step = this.insertions.stepOf(element);
    else if (written.startsWith(`${key}[`) && !/\[[+=]\]/.test(written)) step = written;
    else if (slice && index >= 0 && !/^\w+(\[[\d+=]+\])?$/.test(written.startsWith(key) ? written : '')) {
      const place = parent.all(element.name).filter(isInSlice).indexOf(element);
      step = `${key}[${slice.replaceAll('/', '][')}]${place > 0 ? `[${place}]` : ''}`;
    }
    return outer === '' ? step : `${outer}.${step}`;
  }

  /** The indices of the rules that set this node or something in it. */
  private rulesUnder(node: JsonNode): number[] {
    const path = jsonPathOf(node);
    const all = this.map?.compiled.assignments ?? [];
    const under = all.filter((one) => path.every((step, at) => one.path[at] === step));
    if (under.some(({ inserted }) => inserted)) this.decline();
    return [...new Set(under.map(({ statement }) => statement))];
  }

  private removeRules(node: JsonNode, leavesGap: boolean): this {
    const { map, document } = this;
    if (!map || map.rules.get(node)?.entity !== map.entity) return this.decline();
    if (this.isPartOfValue(node)) {
      const isWord = (node.key === 'display' || node.key === 'unit') && document.text[node.start] === '"';
      return this.put({ start: node.start - 1, end: node.end }, isWord ? [] : undefined);
    }
    const { entity } = map;
    const { statements } = entity;
    const rules = this.rulesUnder(node);
    const depth = keysIn(jsonPathOf(node)) - 1;
    // Later rules count on the items before theirs, and would land in another item.
    const isEarlyItem = node.parent?.kind === 'array' && node.parent.children.at(-1) !== node;
    const opensItem = (rule: number): boolean =>
      stepsWithin(entity, rule)
        .slice(0, leavesGap ? depth : undefined)
        .some(
          ({ text, start }) => start > (statements[rule]?.start ?? 0) && /\[[+\d]+\]/.test(text) && isFollowed(rule),
        );
    const isFollowed = (rule: number): boolean =>
      statements.some(
        ({ start, end }, at) => at > rule && !rules.includes(at) && /\[[+=]\]/.test(entity.text.slice(start, end)),
      );
    const orphans = statements.some((_, at) => !rules.includes(at) && rules.includes(parentRuleIndex(statements, at)));
    if (rules.length === 0 || (leavesGap && isEarlyItem) || rules.some(opensItem) || orphans) return this.decline();
    for (const statement of rules.flatMap((rule) => statements[rule] ?? [])) {
      const lineStart = lineStartIn(document, entity.start + statement.start);
      if (lineStart + statement.indent !== entity.start + statement.start) return this.decline();
      const end = entity.start + statement.end;
      const hasComment = /\S/.test(document.text.slice(end).split(/[\r\n]/, 1)[0] ?? '');
      const start = hasComment ? lineStart : lineStart - (document.text.endsWith('\r\n', lineStart) ? 2 : 1);
      for (const within of this.made.keys()) if (within > start && within < end) this.made.delete(within);
      this.made.set(start, removal(start, end));
    }
    return this;
  }

  private endOfLine(offset: number): number {
    REST_OF_LINE.lastIndex = offset;
    return REST_OF_LINE.test(this.document.text) ? REST_OF_LINE.lastIndex : offset;
  }
}

function withStops({ text, snippet }: { text: string; snippet: string }): Pick<SnippetEdit, 'text' | 'snippet'> {
  return snippet.includes('${1}') ? { text, snippet } : { text };
}
