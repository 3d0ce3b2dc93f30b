// FSH places an item by its index. So a new item in the middle of a list gives those after it new numbers.
import type { FhirNode } from '../../model/fhir-node';
import { remember } from '../../util/memo';
import { lineBreakIn } from '../layout';
import type { Template } from '../template';
import type { JsonNode, Span } from '../tree';
import { partsOfRule } from './outline';
import type { Pieces, RuleWriter } from './render';
import type { FshSourceMap } from './source-map';
import { indexedPaths } from './written-values';

interface Insertion {
  readonly before: FhirNode;
  readonly template: Template;
}

const lineOf = (node: FhirNode): FhirNode[] => (node.parent ? [...lineOf(node.parent), node] : []);
const placeOf = ({ key, index }: FhirNode): string => `${key}[${Math.max(index, 0)}]`;

export class ItemInsertions {
  private readonly byList = new Map<JsonNode | undefined, Insertion[]>();
  private knownPaths: string[][] | undefined;

  constructor(private readonly map: FshSourceMap) {}

  /** False where the order is not the Instance's own to set: a slice or a rule set has a part in the list. */
  add(before: FhirNode, template: Template): boolean {
    const items = before.parent?.all(before.name) ?? [];
    const isPlain = (node: FhirNode): boolean => node.shape.slices.length === 0 && this.firstRuleOf(node) >= 0;
    const keys = lineOf(before).map(({ key }) => key);
    const isShared = this.map.compiled.assignments.some(({ path, inserted }) => inserted && path[0] === keys[0]);
    if (isShared || ![...lineOf(before), ...items].every(isPlain)) return false;
    remember(this.byList, before.json?.parent, (): Insertion[] => []).push({ before, template });
    return true;
  }

  countIn(list: JsonNode): number {
    return this.byList.get(list)?.length ?? 0;
  }

  /** How far an item moves. */
  shiftOf({ json, index }: FhirNode): number {
    return this.byList.get(json?.parent)?.filter(({ before }) => before.index <= index).length ?? 0;
  }

  /** The new rules, each above the item that it precedes, and the steps that need a new index. */
  edits(writer: RuleWriter, text: string): [Span, Pieces][] {
    const { entity } = this.map;
    const edits: [Span, Pieces][] = [];
    const renumber = (rule: number, node: FhirNode, when: (written: string) => boolean): void => {
      const statement = entity.statements[rule];
      const steps = statement ? partsOfRule(entity.text, statement).steps : [];
      const step = steps[lineOf(node).length - 1 - ((this.paths[rule]?.length ?? 0) - steps.length)];
      if (!step || !when(step.text)) return;
      edits.push([{ start: entity.start + step.start, end: entity.start + step.end }, [this.stepOf(node)]]);
    };
    for (const insertions of this.byList.values()) {
      const owner = insertions[0]?.before.parent;
      for (const item of owner?.all(insertions[0]?.before.name ?? '') ?? []) {
        const shift = this.shiftOf(item);
        if (!owner || shift === 0) continue;
        const added = insertions.filter(({ before }) => before === item).map(({ template }) => template);
        const first = this.firstRuleOf(item);
        // A soft index follows the rule before it, and so is still right.
        for (const rule of this.rulesOf(item)) renumber(rule, item, (written) => !/\[[+=]\]$/.test(written));
        const statement = entity.statements[first];
        if (!statement || added.length === 0) continue;
        // The new rules open the elements around the item, which its own first rule must not open again.
        for (const outer of lineOf(owner)) renumber(first, outer, (written) => written.endsWith('[+]'));
        const context = (this.paths[first]?.length ?? 0) - partsOfRule(entity.text, statement).steps.length;
        const path = lineOf(owner)
          .slice(context)
          .map((outer) => this.stepOf(outer))
          .join('.');
        const index = item.index + shift - added.length;
        const rules = writer.property(path, owner.shape, item.key, { kind: 'array', items: added }, () => index);
        const start = entity.start + statement.start;
        const separator = lineBreakIn(text) + text.slice(start - statement.indent, start);
        edits.push([{ start, end: start }, rules.flatMap((rule) => [...rule, separator])]);
      }
    }
    return edits;
  }

  stepOf(node: FhirNode): string {
    return node.index < 0 ? node.key : `${node.key}[${node.index + this.shiftOf(node)}]`;
  }

  private get paths(): string[][] {
    return (this.knownPaths ??= indexedPaths(this.map.entity));
  }

  private rulesOf(node: FhirNode): number[] {
    const wanted = lineOf(node).map(placeOf);
    return this.paths.flatMap((path, rule) => (wanted.every((step, at) => path[at] === step) ? rule : []));
  }

  private firstRuleOf(node: FhirNode): number {
    return this.rulesOf(node)[0] ?? -1;
  }
}
