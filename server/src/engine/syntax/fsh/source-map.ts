// Gives what SUSHI compiled the tree that every syntax has, with offsets into the FSH.
import { remember } from '../../util/memo';
import { JsonNode, type ParsedDocument, type Span } from '../tree';
import type { FshCatalogue } from './catalogue';
import type { Assignment, CompiledEntity, JsonPath, RulePlace } from './compiled';
import { parentRuleIndex, partsOfRule, wordsOf, type FshEntity, type FshStatement, type FshWord } from './outline';

/** The rule behind a node. The statement's offsets are into the entity's text. */
export interface NodeRule {
  /** The document's own entity, a rule set, or an Instance that is used as a value. */
  readonly entity: FshEntity;
  readonly statement: FshStatement;
  /** `value`: the node is the rule's value, or a part of it. `path`: the rule's path leads through it. */
  readonly role: 'value' | 'path';
}

/**
 * A rule set or Instance as one rule uses it. Its nodes have offsets past the end of the document's text, from `start`
 * on, so that each keeps a place of its own.
 */
export interface Inclusion extends Span {
  readonly entity: FshEntity;
  /** The `insert`, or the Instance's name. It may lie in another inclusion. */
  readonly anchor: Span;
}

export interface FshSourceMap {
  readonly entity: FshEntity;
  readonly compiled: CompiledEntity;
  readonly inclusions: readonly Inclusion[];
  /** A node that is absent here was implied by the profile or by a keyword, and has the offsets of its parent. */
  readonly rules: ReadonlyMap<JsonNode, NodeRule>;
  /** Every step of a path that names the node. Its key is only one of them. */
  readonly steps: ReadonlyMap<JsonNode, readonly Span[]>;
}

const sourceMaps = new WeakMap<ParsedDocument, FshSourceMap>();

export const sourceMapOf = (document: ParsedDocument): FshSourceMap | undefined => sourceMaps.get(document);

/** The marks of one node and, by key or index, of its children. */
interface Marks {
  key?: Span;
  steps?: Span[];
  value?: Span;
  rule?: NodeRule;
  /** The words of the value that was assigned to it, which its children share out. */
  words?: readonly FshWord[];
  readonly children: Map<string | number, Marks>;
}

interface Notes {
  readonly rules: Map<JsonNode, NodeRule>;
  readonly steps: Map<JsonNode, readonly Span[]>;
}

/** An entity, and the offset that its text has in the document. */
interface Placed {
  readonly entity: FshEntity;
  readonly offset: number;
}

const shifted = <Kind extends Span>(span: Kind, offset: number): Kind => ({
  ...span,
  start: span.start + offset,
  end: span.end + offset,
});
const childOf = (marks: Marks, step: string | number): Marks =>
  remember(marks.children, step, (): Marks => ({ children: new Map() }));

/** `text` is that of the entity's whole file. `compiledOf` gives the Instances that are used as values. */
export function fshDocument(
  text: string,
  entity: FshEntity,
  catalogue: FshCatalogue,
  compiledOf: (entity: FshEntity) => CompiledEntity,
): ParsedDocument {
  const compiled = compiledOf(entity);
  const mapper = new Mapper(text.length, catalogue, compiledOf);
  const marks: Marks = { children: new Map() };
  mapper.markEntity({ entity, offset: entity.start }, marks, []);
  const notes: Notes = { rules: new Map(), steps: new Map() };
  const root = compiled.json === undefined ? undefined : nodeOf(JSON.parse(compiled.json), marks, undefined, notes);
  const document: ParsedDocument = { format: 'fsh', text, root, faults: [], comments: [] };
  sourceMaps.set(document, { entity, compiled, inclusions: mapper.inclusions, ...notes });
  return document;
}

class Mapper {
  readonly inclusions: Inclusion[] = [];

  constructor(
    private end: number,
    private readonly catalogue: FshCatalogue,
    private readonly compiledOf: (entity: FshEntity) => CompiledEntity,
  ) {}

  markEntity(placed: Placed, root: Marks, trail: readonly FshEntity[]): void {
    const { entity, offset } = placed;
    const declaration = shifted(entity.statements[0] ?? { start: 0, end: 0 }, offset);
    root.key = root.value = declaration;
    for (const key of ['resourceType', 'id', 'meta']) {
      Object.assign(childOf(root, key), { key: declaration, value: declaration });
    }
    const instanceOf = entity.statements.find(({ keyword }) => keyword === 'InstanceOf');
    if (instanceOf) childOf(root, 'resourceType').steps = [shifted(instanceOf, offset)];
    const inserts = new Map<string, Placed>();
    for (const assignment of this.compiledOf(entity).assignments) {
      const marks = this.markRule(placed, assignment, root, inserts);
      const inner =
        assignment.instance === undefined ? undefined : this.catalogue.find(assignment.instance, 'Instance');
      if (!inner || !marks.value || inner === entity || trail.includes(inner)) continue;
      marks.words = undefined;
      this.markEntity(this.include(inner, marks.value), marks, [...trail, entity]);
    }
  }

  private include(entity: FshEntity, anchor: Span): Placed {
    const start = this.end + 1;
    this.end = start + entity.text.length;
    this.inclusions.push({ entity, anchor, start, end: this.end });
    return { entity, offset: start };
  }

  private markRule(own: Placed, assignment: Assignment, root: Marks, inserts: Map<string, Placed>): Marks {
    const { statement, inserted, path, stepsLeft = 0 } = assignment;
    const ruleSet = inserted && this.catalogue.find(inserted.ruleSet, 'RuleSet');
    const steps = writtenSteps(own, statement);
    let [placed, index] = [own, statement];
    if (ruleSet) {
      const anchor = shifted(spanOfRule(own.entity, assignment), own.offset);
      placed = remember(inserts, `${statement} ${ruleSet.name}`, () => this.include(ruleSet, anchor));
      index = inserted.statement;
      steps.push(...writtenSteps(placed, index));
    }
    const { entity, offset } = placed;
    const rule = entity.statements[index];
    if (!rule) return root;
    const parts = partsOfRule(entity.text, rule);
    const whole = shifted(parts.caretPath ?? parts.path ?? rule, offset);
    const isInstance = own.entity.kind === 'Instance';
    // Counted from the end: an `insert` within a rule set may add steps before these.
    let stepAt = steps.length - stepsLeft - keysIn(path) - 1;
    let marks = root;
    for (const [depth, step] of path.entries()) {
      if (typeof step === 'string') stepAt++;
      const isShared = !isInstance && depth < path.length - 1 && depth < 2;
      const span = isShared ? root.key : (isInstance && steps[stepAt]) || whole;
      marks = childOf(marks, step);
      marks.key ??= span;
      if (isInstance && span && span !== whole) (marks.steps ??= []).push(span);
      marks.rule ??= { entity, statement: rule, role: 'path' };
    }
    const isConcept = !isInstance && !parts.caretPath && parts.path?.text.includes('#');
    const written = isConcept ? wordsOf(entity.text, rule).slice(1) : isInstance || parts.caretPath ? parts.value : [];
    const words = written.map((word) => shifted(word, offset));
    const [first, last] = [words[0], words.at(-1)];
    if (!first || !last || stepsLeft > 0) return marks;
    return Object.assign(marks, {
      key: (isInstance && steps.at(-1)) || whole,
      value: { start: first.start, end: last.end },
      words,
      rule: { entity, statement: rule, role: 'value' },
    });
  }
}

const keysIn = (path: JsonPath): number => path.filter((step) => typeof step === 'string').length;

/** The steps of a rule's path, with those of the rules that it is indented under. */
function writtenSteps({ entity, offset }: Placed, index: number): Span[] {
  const steps: Span[] = [];
  for (let at = index; at >= 0; at = parentRuleIndex(entity.statements, at)) {
    const rule = entity.statements[at];
    if (rule) steps.unshift(...partsOfRule(entity.text, rule).steps.map((step) => shifted(step, offset)));
  }
  return steps;
}

/** A statement without its star, as offsets into the entity's text. */
export function spanOfRule({ text, statements }: FshEntity, { statement }: RulePlace): Span {
  const { start = 0, end = 0 } = statements[statement] ?? {};
  const star = /^\*\s+(?=\S)/.exec(text.slice(start, end))?.[0] ?? '';
  return { start: start + star.length, end };
}

/** The part of a value such as `$sct#123 "Fever"` or `5 'mg'` that became the child with this key. */
function partOfValue(words: readonly FshWord[], key: string): Span | undefined {
  const coded = words.find(({ text }) => /^'|^[^"]*#/.test(text) && !text.includes('('));
  const hash = coded?.text.search(/(?<!\\)#/) ?? -1;
  const display = words.find(({ text }) => text.startsWith('"'));
  if (key === 'display' || key === 'unit') return display;
  if (key === 'value') return words[0];
  if (key === 'reference')
    return words[0] && { start: words[0].start, end: (words.findLast((word) => word !== display) ?? words[0]).end };
  if (!coded || hash < 0) return coded;
  if (key === 'code') return { start: coded.start + hash, end: coded.end };
  return hash > 0 && (key === 'system' || key === 'version')
    ? { start: coded.start, end: coded.start + hash }
    : undefined;
}

function nodeOf(value: unknown, marks: Marks, parent: JsonNode | undefined, notes: Notes): JsonNode {
  const kind = value === null ? 'null' : Array.isArray(value) ? 'array' : (typeof value as JsonNode['kind']);
  const isContainer = kind === 'object' || kind === 'array';
  const { start, end } = (isContainer ? marks.key : (marks.value ?? marks.key)) ?? { start: 0, end: 0 };
  const node = new JsonNode(kind, start, end, parent);
  if (marks.rule) notes.rules.set(node, marks.rule);
  if (marks.steps) notes.steps.set(node, marks.steps);
  // An item has a key's span too: the step that names it, since FSH has no bracket to mark.
  if (marks.key) [node.keyStart, node.keyEnd] = [marks.key.start, marks.key.end];
  if (!isContainer) {
    node.text = String(value);
    return node;
  }
  node.children = Object.entries(value as object).map(([key, item]) => {
    const own = marks.children.get(kind === 'array' ? Number(key) : key);
    const part = marks.words && (partOfValue(marks.words, key) ?? marks.value);
    // A list stands where its first written item does, which is not the place of an item that the profile implies.
    const outer = kind === 'array' && !own && parent ? { start: parent.start, end: parent.end } : marks.key;
    const shared = { key: part ?? outer, value: part, words: marks.words, rule: part && marks.rule };
    const child = nodeOf(item, { ...shared, children: new Map(), ...own }, node, notes);
    if (kind === 'object') child.key = key;
    return child;
  });
  return node;
}
