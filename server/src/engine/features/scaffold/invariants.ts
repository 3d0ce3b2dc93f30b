// Guides often require an element through an invariant, such as `value.exists() or dataAbsentReason.exists()`.
import type { Invariant } from '../../definitions/element-rule';
import type { Shape } from '../../definitions/shape';
import type { Slot } from '../../definitions/slot';
import { stringLiterals, type Binary, type Expression } from '../../fhirpath/ast';
import { parseFhirPath } from '../../fhirpath/parse';
import { remember } from '../../util/memo';
import { extensionUrlOf } from '../../validation/slicing/conditions';
import type { Template, TemplateProperty } from '../../syntax/template';
import type { Waypoint } from './discriminators';
import { distinctSlices, holdsExtensions, likeliestType } from './slices';

/** `holds` is undefined where it depends on what the user will write. Any one of `ways` would make it hold. */
interface Verdict {
  readonly holds: boolean | undefined;
  readonly ways: readonly Way[];
}

/** Children that are added together. */
export type Way = readonly Waypoint[];

const UNKNOWN: Verdict = { holds: undefined, ways: [] };
const MOST_WAYS = 16;
const ABOUT_PRESENCE = /(?:exists|hasValue|empty|count)\(|\sor\s/;
const ABSENCE = /^dataAbsentReason$|\/data-absent-reason$/;
/** Where one of their parts is asked for, the others belong with it and are no rivals. */
const MADE_OF_PARTS = ['HumanName', 'Address'];
const parsed = new WeakMap<Invariant, Expression | undefined>();

/** The ways to mend an invariant that fails for want of children, whatever the blanks will hold. */
export function waysToMeet(
  invariant: Invariant,
  shape: Shape,
  properties: readonly TemplateProperty[],
): readonly Way[] {
  const expression = remember(parsed, invariant, parse);
  const verdict = expression ? new Judge(shape, new Map(properties)).verdict(expression) : UNKNOWN;
  return verdict.holds === false ? verdict.ways : [];
}

/** What a scaffold adds for an invariant: only what every way needs, since the choice among them is the user's. */
export function wantedBy(invariant: Invariant, shape: Shape, properties: readonly TemplateProperty[]): Way {
  const all = waysToMeet(invariant, shape, properties);
  // A value is likelier than the reason for its absence.
  const withData = all.filter((way) => !way.some(isReasonForAbsence));
  const ways = withData.length > 0 ? withData : all;
  if (MADE_OF_PARTS.includes(shape.type.name)) return ways.flat();
  return ways[0]?.filter((waypoint) => ways.every((way) => way.some((own) => isSame(own, waypoint)))) ?? [];
}

function isReasonForAbsence({ name, slice }: Waypoint): boolean {
  return ABSENCE.test((slice && extensionUrlOf(slice)) ?? name);
}

function isSame(a: Waypoint, b: Waypoint): boolean {
  return a.name === b.name && a.slice === b.slice;
}

function parse({ severity, isBestPractice, expression }: Invariant): Expression | undefined {
  if (severity !== 'error' || isBestPractice || !ABOUT_PRESENCE.test(expression)) return undefined;
  try {
    return parseFhirPath(expression);
  } catch {
    // Validation reports it as not checked.
    return undefined;
  }
}

class Judge {
  constructor(
    private readonly shape: Shape,
    private readonly written: ReadonlyMap<string, Template>,
  ) {}

  verdict(expression: Expression): Verdict {
    if (expression.kind === 'binary') return this.binary(expression);
    if (expression.kind !== 'call' || !expression.input || expression.args.length > 0) return UNKNOWN;
    const { name, input } = expression;
    if (name === 'exists' || name === 'hasValue') return this.exists(input);
    if (name === 'empty') return negated(this.exists(input));
    if (name !== 'not') return UNKNOWN;
    const tested = input.kind === 'call' && input.name === 'empty' ? input.input : undefined;
    return tested ? this.exists(tested) : negated(this.verdict(input));
  }

  private binary({ operator, left, right }: Binary): Verdict {
    if (operator === '=') {
      const value = left.kind === 'member' && !left.input ? this.written.get(left.name) : undefined;
      if (value?.kind !== 'literal' || right.kind !== 'literal' || typeof right.value !== 'string') return UNKNOWN;
      return { holds: value.json === JSON.stringify(right.value), ways: [] };
    }
    const bound = right.kind === 'literal' ? right.value : undefined;
    if ((operator === '>' && bound === 0) || (operator === '>=' && bound === 1)) return this.anyCounted(left);
    if (operator === 'or') return this.either(this.alternative(left), this.alternative(right));
    const [a, b] = [this.verdict(left), this.verdict(right)];
    if (operator === 'implies') return this.either(negated(a), b);
    if (operator === 'xor') return a.holds && b.holds ? UNKNOWN : this.either(a, b);
    if (operator !== 'and') return UNKNOWN;
    return {
      holds: a.holds === false || b.holds === false ? false : a.holds && b.holds,
      ways: together(a.ways, b.ways),
    };
  }

  /** `telecom or endpoint` names bare elements. One that is written counts by its value, which may be false. */
  private alternative(expression: Expression): Verdict {
    if (expression.kind !== 'member') return this.verdict(expression);
    const verdict = this.exists(expression);
    return verdict.holds ? UNKNOWN : verdict;
  }

  /** Whether a sum such as `identifier.count() + name.count()` is above zero. */
  private anyCounted(sum: Expression): Verdict {
    if (sum.kind === 'binary' && sum.operator === '+')
      return this.either(this.anyCounted(sum.left), this.anyCounted(sum.right));
    return sum.kind === 'call' && sum.name === 'count' && sum.input ? this.exists(sum.input) : UNKNOWN;
  }

  private either(a: Verdict, b: Verdict): Verdict {
    if (a.holds !== false || b.holds !== false) return a.holds || b.holds ? { holds: true, ways: [] } : UNKNOWN;
    return { holds: false, ways: [...a.ways, ...b.ways] };
  }

  private exists(path: Expression): Verdict {
    if (path.kind === 'binary' && path.operator === '|')
      return this.either(this.exists(path.left), this.exists(path.right));
    if (path.kind !== 'member' && path.kind !== 'call') return UNKNOWN;
    if (path.kind === 'call' && path.name === 'extension' && !path.input)
      return this.extension(stringLiterals(path)[0]);
    if (path.input) {
      const outer = this.exists(path.input);
      if (outer.holds !== false || (path.kind === 'call' && !['where', 'ofType', 'extension'].includes(path.name)))
        return UNKNOWN;
      return path.kind === 'member' ? outer : { holds: false, ways: [] };
    }
    const property = this.shape.properties.get(path.name);
    const slot = property?.slot ?? this.shape.slot(path.name);
    if (!slot || path.kind === 'call') return UNKNOWN;
    const typeNames = property ? [property.typeName] : slot.baseTypeNames;
    if (typeNames.some((name) => this.written.has(slot.key(name)))) return { holds: true, ways: [] };
    const typeName = slot.isChoice && property ? property.typeName : likeliestType(slot);
    return { holds: false, ways: canHold(slot, typeName) ? [[{ name: slot.name, typeName, slice: undefined }]] : [] };
  }

  private extension(url: string | undefined): Verdict {
    const slot = this.shape.slot('extension');
    const slice = slot && distinctSlices(slot).find((own) => own.max > 0 && extensionUrlOf(own) === url);
    if (!slice) return UNKNOWN;
    const list = this.written.get('extension');
    const hasUrl = ([key, value]: TemplateProperty): boolean =>
      key === 'url' && value.kind === 'literal' && value.json === JSON.stringify(url);
    const holds =
      list?.kind === 'array' && list.items.some((item) => item.kind === 'object' && item.properties.some(hasUrl));
    return { holds, ways: holds ? [] : [[{ name: 'extension', typeName: 'Extension', slice }]] };
  }
}

function together(a: readonly Way[], b: readonly Way[]): readonly Way[] {
  if (a.length === 0 || b.length === 0) return [...a, ...b];
  const joined = (first: Way, second: Way): Way => [
    ...first,
    ...second.filter((waypoint) => !first.some((own) => isSame(own, waypoint))),
  ];
  return a.flatMap((first) => b.map((second) => joined(first, second))).slice(0, MOST_WAYS);
}

function canHold(slot: Slot, typeName: string): boolean {
  return slot.max > 0 && !holdsExtensions(slot) && (!slot.isChoice || slot.typeNames.includes(typeName));
}

function negated({ holds }: Verdict): Verdict {
  return { holds: holds === undefined ? undefined : !holds, ways: [] };
}
