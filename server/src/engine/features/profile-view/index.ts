import type { FhirNode } from '../../model/fhir-node';
import { canEdit } from '../../syntax';
import { countBefore } from '../../syntax/locate';
import type { Span } from '../../syntax/tree';
import { remember } from '../../util/memo';
import { oneLine } from '../../util/text';
import type { Analysis } from '../../validation/analysis';
import type { Problem } from '../../validation/problem';
import { cardinalityOf, shortOf } from '../completion/properties';
import { extentOf, landingOf } from '../find-node';
import { gistOf, identityOf } from '../labels';
import { isSameSlice, requiredSliceItems } from '../scaffold/slices';
import { hasRoom, isMustSupport, rootRow, rowById, rowsIn, type Row } from './rows';

export { insertAt } from './insert';

/** One line of the profile view. All its text is plain. */
export interface ProfileNode {
  /** Stays the same while the document is edited, unless items are added to or taken from a list around it. */
  readonly id: string;
  readonly kind: Row['kind'];
  readonly label: string;
  /** Such as `1..*`; undefined for the root and for an item. */
  readonly cardinality?: string;
  readonly types: readonly string[];
  readonly short?: string;
  readonly isMustSupport: boolean;
  /** `missing` is required here and lacking; `absent` is optional, or inside something absent. */
  readonly state: 'present' | 'missing' | 'absent';
  /** How many the instance has. */
  readonly count: number;
  /** The gist of the value, where there is exactly one. */
  readonly value?: string;
  /** Where the first one is written. */
  readonly span?: Span;
  /** The errors inside it, or about its absence. */
  readonly errors: number;
  readonly canInsert: boolean;
  readonly hasChildren: boolean;
  /** Undefined below the depth that was asked for. */
  readonly children?: readonly ProfileNode[];
}

export interface ProfileTreeOptions {
  /** The node to start from; the resource by default. */
  readonly nodeId?: string;
  /** How many levels of children to include; 1 by default. */
  readonly depth?: number;
}

const MOST_DEPTH = 4;
const MOST_CHILDREN = 1000;
const LONGEST_SHORT = 200;

/** What the profiles in force ask for, beside what the instance has. */
export function profileTree(
  analysis: Analysis,
  { nodeId, depth = 1 }: ProfileTreeOptions = {},
): ProfileNode | undefined {
  const { root, problems, document } = analysis;
  const top = root && (nodeId === undefined ? rootRow(root) : rowById(root, nodeId));
  const errors = problems.filter(({ severity }) => severity === 'error');
  const lacks = new Map<FhirNode | undefined, Problem[]>();
  for (const error of errors) {
    if (/^missing-(element|slice)$/.test(error.code)) remember(lacks, error.detail.node, () => []).push(error);
  }
  const describe = (row: Row, levels: number): ProfileNode => {
    const { id, kind, slot, slice, owner, items } = row;
    const [first] = items;
    const rows = rowsIn(row);
    const counted = kind === 'item' ? undefined : (slice ?? slot);
    const rules = slice ? [slice] : (slot?.rules ?? first?.shape.rules ?? []);
    const isRequired = !!counted && (counted.min > 0 || (!slice && !!slot && requiredSliceItems(slot, 1).length > 0));
    const lacking = (counted && owner && lacks.get(owner)?.filter((problem) => isAbout(problem, row))) || [];
    const short = shortOf(rules);
    return {
      id,
      kind,
      label: labelOf(row),
      cardinality: counted && cardinalityOf(counted),
      types: typesOf(row),
      short: short && oneLine(short, LONGEST_SHORT),
      isMustSupport: isMustSupport(rules),
      state: first ? 'present' : owner && isRequired ? 'missing' : 'absent',
      count: items.length,
      value: first && items.length === 1 ? gistOf(first) : undefined,
      span: first && landingOf(first),
      errors: kind === 'resource' ? errors.length : errorsIn(errors, row) + lacking.length - errorsIn(lacking, row),
      canInsert: canEdit(document) && hasRoom(row, analysis.terminology),
      hasChildren: rows.length > 0,
      children: levels > 0 ? rows.slice(0, MOST_CHILDREN).map((child) => describe(child, levels - 1)) : undefined,
    };
  };
  return top && describe(top, Math.min(depth, MOST_DEPTH));
}

function labelOf({ kind, slot, slice, items: [first] }: Row): string {
  if (kind === 'item' && first) return identityOf(first) ?? `${first.key}[${first.index}]`;
  if (slot) return slice?.sliceName ?? first?.key ?? slot.name + (slot.isChoice ? '[x]' : '');
  const profile = first?.shape.rules.findLast((rule) => !rule.parent && rule.profile.isConstraint)?.profile;
  return oneLine(profile?.name ?? first?.type.name ?? '');
}

function typesOf({ kind, slot, slice, items }: Row): string[] {
  if (!slot || kind === 'item') return items.map(({ type }) => type.name);
  return slice?.types.length ? slice.types.map(({ code }) => code) : slot.typeNames;
}

function isAbout({ detail }: Problem, { slot, slice }: Row): boolean {
  return detail.slot?.name === slot?.name && (!slice || (!!detail.slice && isSameSlice(detail.slice, slice)));
}

/** `errors` are in the order of the text. */
function errorsIn(errors: readonly Problem[], { kind, items, slot, owner }: Row): number {
  const spansOf = (item: FhirNode): Span[] => [
    extentOf(item),
    ...(item.json && item.underscore ? [item.underscore] : []),
  ];
  // A whole element takes in its key, and a value that is too empty to make a node.
  const written = (owner?.type.isPrimitive ? owner.underscore : owner?.json)?.children ?? [];
  const spans =
    kind === 'element'
      ? written
          .filter(({ key = '' }) => owner?.shape.properties.get(key.replace(/^_/, ''))?.slot.name === slot?.name)
          .map(({ keyStart, end }) => ({ start: keyStart, end }))
      : items.flatMap(spansOf);
  return spans.reduce((sum, { start, end }) => sum + countBefore(errors, end) - countBefore(errors, start), 0);
}
