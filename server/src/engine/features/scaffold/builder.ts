import { canonicalToDeclare } from '../../definitions/editions';
import type { Binding } from '../../definitions/binding';
import type { ElementRule } from '../../definitions/element-rule';
import type { Shape } from '../../definitions/shape';
import type { Slot } from '../../definitions/slot';
import type { Terminology } from '../../terminology/terminology';
import { extensionUrlOf } from '../../validation/slicing/conditions';
import {
  NULL,
  firstBlank,
  templateOf,
  sliceNames,
  templateWithDigits,
  type Template,
  type TemplateProperty,
} from '../../syntax/template';
import { discriminatorRoutes, type Route } from './discriminators';
import { identityRoutes } from './identity';
import { wantedBy } from './invariants';
import { naturalChildren } from './natural-children';
import {
  distinctSlices,
  holdsExtensions,
  isClosed,
  isSameSlice,
  likeliestType,
  requiredSliceItems,
  shapeOf,
  typeNameOf,
} from './slices';

/** What the elements around a value ask of it. */
interface Demands {
  /** Plain JSON that the value must contain. */
  readonly patterns: readonly unknown[];
  readonly routes: readonly Route[];
  /** Required bindings on the CodeableConcept around a coding. */
  readonly bindings: readonly Binding[];
}

interface Item extends Demands {
  readonly slice: ElementRule | undefined;
}

export interface SlotScaffold {
  readonly key: string;
  readonly value: Template;
  /** The value of `_key`, where a primitive needs extensions. */
  readonly underscore?: Template;
}

const NONE: Demands = { patterns: [], routes: [], bindings: [] };
const EMPTY_OBJECT: Template = { kind: 'object', properties: [] };
// Definitions can require themselves, or a million items.
const MOST_DEPTH = 16;
const MOST_ITEMS = 50;
const MOST_OBJECTS = 1000;
const SUGGESTING_TYPES = ['boolean', 'date', 'dateTime', 'instant', 'xhtml'];
const SUGGESTING_PATHS = [
  'Reference.reference',
  'Extension.url',
  'Meta.profile',
  'Bundle.entry.fullUrl',
  'Bundle.entry.request.url',
  'QuestionnaireResponse.item.linkId',
];

/** Writes one scaffold. */
export class ScaffoldBuilder {
  private readonly open: Shape[] = [];
  private budget = MOST_OBJECTS;

  constructor(private readonly terminology: Terminology) {}

  value(given: Shape, demands: Demands = NONE): Template {
    const shape = given.profileChoices.reduce(
      (all, { options: [only, rival] }) => (only && !rival ? all.with(only) : all),
      given,
    );
    const fixed = shape.valueRules.findLast(({ isExact }) => isExact);
    if (fixed) return templateWithDigits(fixed.value, fixed.rule.definition.writtenDecimals);
    const patterns = [...shape.valueRules.map(({ value }) => value), ...demands.patterns];
    const bindings = [...demands.bindings, ...shape.bindings.filter(isRequired)];
    if (shape.type.isPrimitive) return this.primitive(shape, patterns, bindings);
    if (shape.type.isResource && shape.type.isAbstract) {
      return { kind: 'object', properties: [['resourceType', { kind: 'blank', form: 'string', suggests: true }]] };
    }
    return this.object(shape, { patterns, routes: demands.routes, bindings });
  }

  /** One item of a slice, or of the element where there is no slice. */
  item(slot: Slot, slice: ElementRule | undefined, typeName = typeNameOf(slot, slice), demands = NONE): Template {
    const shape = typeName === undefined ? undefined : shapeOf(slot, typeName, slice);
    if (!shape) return EMPTY_OBJECT;
    const routes = [...demands.routes, ...(slice ? discriminatorRoutes(slice, shape) : [])];
    // An extension's URL is known even where its definition is not available.
    const url = slice && holdsExtensions(slot) ? extensionUrlOf(slice) : undefined;
    const item = this.value(shape, { ...demands, routes, patterns: [...demands.patterns, ...(url ? [{ url }] : [])] });
    if (slice?.sliceName === undefined) return item;
    const named = { ...item };
    sliceNames.set(named, slice.sliceName);
    return named;
  }

  /** The element with all its required items; `routes` start at this element. */
  slot(slot: Slot, wantedType?: string, demands: Demands = NONE): SlotScaffold {
    const required = requiredSliceItems(slot, MOST_ITEMS);
    const typeName = wantedType ?? demands.routes[0]?.[0]?.typeName ?? likeliestType(slot);
    const items = slot.repeats
      ? this.itemsOf(slot, required, demands)
      : [{ ...demands, routes: demands.routes.map((route) => route.slice(1)), slice: undefined }];
    const typeOf = ({ slice }: Item): string => (slice && typeNameOf(slot, slice)) ?? typeName;
    const values = items.map((item) => this.item(slot, item.slice, typeOf(item), item));
    const extras = items.map((item) => this.underscore(slot, typeOf(item), item));
    const wrap = (all: Template[]): Template => (slot.repeats ? { kind: 'array', items: all } : (all[0] ?? NULL));
    const underscore = extras.some(Boolean) ? wrap(extras.map((extra) => extra ?? NULL)) : undefined;
    return { key: slot.key(typeName), value: wrap(values), ...(underscore && { underscore }) };
  }

  private itemsOf(slot: Slot, required: readonly ElementRule[], demands: Demands): Item[] {
    const items: Item[] = required.map((slice) => ({ ...NONE, slice }));
    const addTo = (index: number, slice: ElementRule | undefined, more: Partial<Demands>): void => {
      const item = items[index] ?? { ...NONE, slice };
      items[index < 0 ? items.length : index] = {
        slice: item.slice,
        patterns: [...item.patterns, ...(more.patterns ?? [])],
        routes: [...item.routes, ...(more.routes ?? [])],
        bindings: more.bindings ?? item.bindings,
      };
    };
    for (const [step, ...rest] of demands.routes) {
      const wanted = step?.slice;
      const index = items.findIndex(({ slice }) => !wanted || (slice && isSameSlice(slice, wanted)));
      addTo(index, wanted, { routes: [rest] });
    }
    for (const pattern of demands.patterns.flat()) {
      const index = items.findIndex((item) => !contradicts(this.item(slot, item.slice, undefined, item), pattern));
      addTo(index, undefined, { patterns: [pattern] });
    }
    const count = Math.min(Math.max(slot.min, 1), MOST_ITEMS);
    while (items.length < count) items.push({ ...NONE, slice: fillingSlice(slot, items, count) });
    addTo(0, undefined, { bindings: demands.bindings });
    return items;
  }

  private underscore(slot: Slot, typeName: string, { slice, routes }: Item): Template | undefined {
    const shape = shapeOf(slot, typeName, slice);
    if (!shape?.type.isPrimitive || slot.isAttribute) return undefined;
    const extras = this.object(shape, { ...NONE, routes });
    return extras.kind === 'object' && extras.properties.length > 0 ? extras : undefined;
  }

  private primitive(shape: Shape, patterns: readonly unknown[], bindings: readonly Binding[]): Template {
    const given = patterns.at(-1) ?? this.knownCoding(bindings).code;
    if (given !== undefined) return templateOf(given);
    const suggests =
      shape.bindings.length > 0 ||
      SUGGESTING_TYPES.includes(shape.type.name) ||
      shape.rules.some(({ path }) => SUGGESTING_PATHS.includes(path) || /^Coding\.(system|code)$/.test(path));
    return { kind: 'blank', form: shape.type.jsonForm ?? 'string', suggests };
  }

  private object(shape: Shape, demands: Demands): Template {
    const isEndless = this.open.length >= MOST_DEPTH || this.open.filter((outer) => outer === shape).length > 1;
    if (isEndless || this.budget-- <= 0) return EMPTY_OBJECT;
    this.open.push(shape);
    const patterns = demands.patterns.filter(isRecord);
    const isCoding = shape.type.name === 'Coding' || shape.type.is('Quantity');
    if (isCoding) patterns.push(this.codingPattern(shape, patterns, demands.bindings));
    if (shape.type.isResource) patterns.push(profilePattern(shape));

    const written = new Map<Slot, SlotScaffold>();
    const allRoutes = [...demands.routes, ...(shape.type.isResource ? identityRoutes(shape, this) : [])];
    const write = (slot: Slot, isNatural: boolean): void => {
      if (slot.max === 0) return;
      const given = (name: string): unknown[] => patterns.flatMap((pattern) => present(pattern[slot.key(name)]));
      const typeName = slot.baseTypeNames.find((name) => given(name).length > 0);
      const routes = allRoutes.filter(([step]) => step?.name === slot.name);
      if (!isNatural && typeName === undefined && routes.length === 0 && !isAskedFor(slot, shape)) return;
      const bindings = slot.name === 'coding' || slot.name === 'concept' ? demands.bindings : [];
      written.set(slot, this.slot(slot, typeName, { patterns: typeName ? given(typeName) : [], routes, bindings }));
    };
    for (const slot of shape.slots) write(slot, false);
    for (const invariant of shape.invariants) {
      for (const waypoint of wantedBy(invariant, shape, [...written.values()].flatMap(propertiesOf))) {
        const slot = shape.slot(waypoint.name);
        allRoutes.push([waypoint]);
        if (slot) write(slot, true);
      }
    }
    const natural = naturalChildren(shape, {
      names: new Set([...written.keys()].map(({ name }) => name)),
      hasBlank: [...written].some(([slot, { value }]) => !slot.repeats && firstBlank(value)?.suggests === false),
      isBound: demands.bindings.length > 0,
    });
    for (const slot of natural) if (!written.has(slot)) write(slot, true);
    if (shape.type.name === 'Coding') this.passOverSystem(shape, written);
    this.open.pop();

    const inOrder = [...written].sort(([a], [b]) => placeOf(a) - placeOf(b));
    const properties = inOrder.flatMap(([, scaffold]) => propertiesOf(scaffold));
    if (shape.type.isResource) properties.unshift(['resourceType', templateOf(shape.type.name)]);
    return { kind: 'object', properties };
  }

  /** Choosing a listed code writes its system too, so one tab stop does for both. */
  private passOverSystem(coding: Shape, written: Map<Slot, SlotScaffold>): void {
    const [systemSlot, codeSlot] = [coding.slot('system'), coding.slot('code')];
    const system = systemSlot && written.get(systemSlot);
    if (!systemSlot || system?.value.kind !== 'blank' || !codeSlot || written.get(codeSlot)?.value.kind !== 'blank')
      return;
    const around = this.open.at(-2);
    const bindings = [...coding.bindings, ...(around?.type.name === 'CodeableConcept' ? around.bindings : [])];
    const isListed = ({ strength, valueSet, rule }: Binding): boolean =>
      strength !== 'example' &&
      !!this.terminology.valueSet(valueSet, rule.profile.source)?.search('', 1).concepts.length;
    if (bindings.some(isListed)) written.set(systemSlot, { ...system, value: { ...system.value, isPassedOver: true } });
  }

  /** What the bindings settle of a coding, unless a fixed value or a pattern names another system or a code. */
  private codingPattern(shape: Shape, patterns: readonly Pattern[], bindings: readonly Binding[]): Pattern {
    const given = (name: string): unknown =>
      patterns.find((pattern) => name in pattern)?.[name] ??
      shape.childRules(name).find(({ valueRule }) => valueRule)?.valueRule?.value;
    const ofCode = shape.childRules('code').flatMap((rule) => rule.bindings.filter(isRequired));
    const { system, code } = this.knownCoding([...bindings, ...ofCode]);
    if (given('system') !== undefined && given('system') !== system) return {};
    return { system, code: given('code') ?? code };
  }

  /** The one system of the most specific binding that has one, and its code where there is no other. */
  private knownCoding(bindings: readonly Binding[]): { system?: string; code?: string } {
    for (const { valueSet: canonical, rule } of bindings.toReversed()) {
      const valueSet = this.terminology.valueSet(canonical, rule.profile.source);
      if (valueSet?.systems.length !== 1) continue;
      const { concepts, isIncomplete } = valueSet.search('', 2);
      return {
        system: valueSet.systems[0],
        code: concepts.length === 1 && !isIncomplete ? concepts[0]?.code : undefined,
      };
    }
    return {};
  }
}

type Pattern = Readonly<Record<string, unknown>>;

export function propertiesOf({ key, value, underscore }: SlotScaffold): TemplateProperty[] {
  return underscore
    ? [
        [key, value],
        [`_${key}`, underscore],
      ]
    : [[key, value]];
}

function isRequired({ strength, purpose, usage }: Binding): boolean {
  return strength === 'required' && purpose === 'main' && usage.length === 0;
}

function isRecord(value: unknown): value is Pattern {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function present(value: unknown): unknown[] {
  return value === undefined || value === null ? [] : [value];
}

/** In a datatype, an optional fixed value belongs to the whole. In a resource it is the user's statement to make, but see identity.ts. */
function isAskedFor(slot: Slot, owner: Shape): boolean {
  if (slot.min > 0 || requiredSliceItems(slot, 1).length > 0) return true;
  const isDatatype = !owner.type.isResource && !owner.structure.parent;
  return isDatatype && slot.rules.some(({ valueRule }) => valueRule);
}

/** An extension's URL says what the rest is, so it comes first. */
function placeOf(slot: Slot): number {
  return slot.base.path === 'Extension.url' ? -1 : slot.index;
}

function profilePattern(shape: Shape): Pattern {
  const claimed = shape.rules.filter((rule) => !rule.parent && rule.profile.isConstraint).at(-1);
  const canonical = claimed && canonicalToDeclare(claimed.profile);
  return canonical ? { meta: { profile: [canonical] } } : {};
}

/** Where an item must be in some slice, or is an extension and so needs some URL: the next slice, unless there is a choice. */
function fillingSlice(slot: Slot, items: readonly Item[], count: number): ElementRule | undefined {
  if (!isClosed(slot) && !holdsExtensions(slot)) return undefined;
  const roomIn = (slice: ElementRule): number => slice.max - items.filter((item) => item.slice === slice).length;
  const open = distinctSlices(slot).filter((slice) => roomIn(slice) > 0);
  const room = open.reduce((sum, slice) => sum + roomIn(slice), 0);
  return open.length === 1 || room <= count - items.length ? open[0] : undefined;
}

/** Whether a scaffold gives some part another value than the pattern does. */
function contradicts(template: Template, pattern: unknown): boolean {
  if (template.kind === 'literal') return template.json !== JSON.stringify(pattern);
  if (template.kind !== 'object' || !isRecord(pattern)) return false;
  return template.properties.some(([key, value]) => pattern[key] !== undefined && contradicts(value, pattern[key]));
}
