// Writes a sample as plain JSON. It does not judge invariants: repair.ts does, with the validator.
import type { Binding } from '../../definitions/binding';
import { placeBelow } from '../../definitions/code-lists';
import { canonicalToDeclare } from '../../definitions/editions';
import type { Profile } from '../../definitions/profile';
import type { Shape } from '../../definitions/shape';
import type { Slot } from '../../definitions/slot';
import { extensionUrlOf } from '../../validation/slicing/conditions';
import { discriminatorRoutes, type Route } from '../scaffold/discriminators';
import { naturalChildren } from '../scaffold/natural-children';
import { distinctSlices, holdsExtensions, isClosed, requiredSliceItems, shapeOf, typeNameOf } from '../scaffold/slices';
import { answersFor } from './answers';
import type { Cast } from './cast';
import type { CodePicker } from './codes';
import { ItemPlanner, keyOf, MOST_ITEMS, type Item } from './items';
import type { FillLevel, SampleOptions } from './options';
import type { Primitives } from './primitives';
import { isAskedFor, typesToTry, usualChildren } from './selection';
import { givenChild, isJson, type Json, type Member, type Plan, type Site } from './site';
import { Values } from './values';

export interface Tools {
  readonly options: SampleOptions;
  readonly cast: Cast;
  readonly codes: CodePicker;
  readonly primitives: Primitives;
}

const TEST_DATA = { system: 'http://terminology.hl7.org/CodeSystem/v3-ActReason', code: 'HTEST' };
const FIRST_ENTRIES = new Map<unknown, string>([
  ['document', 'Composition'],
  ['message', 'MessageHeader'],
]);
// Definitions can require themselves.
const MOST_DEPTH = 24;
const MOST_VALUES = 20_000;

export class Draft {
  readonly json: Json;
  /** The sites of each object's children, by JSON key, in the order of the items. */
  readonly sites = new WeakMap<Json, { readonly own: Site; readonly children: Map<string, Site[]> }>();
  readonly values: Values;
  /** The profiles of written values that are not on this machine. */
  readonly unknown = new Set<string>();
  private readonly items: ItemPlanner;
  private readonly written = new Set<Member>();
  private readonly referred = new Set<Member>();
  private readonly main: Member;
  private readonly isBundle: boolean;
  private budget = MOST_VALUES;

  constructor(
    profile: Profile,
    readonly plan: Plan,
    private readonly tools: Tools,
  ) {
    this.values = new Values(plan, tools.codes, tools.primitives);
    this.items = new ItemPlanner(plan, tools.codes);
    this.main = tools.cast.member(profile);
    this.isBundle = tools.options.bundle === true || profile.type === 'Bundle';
    const resource = this.resource(this.main, false);
    if (profile.type === 'Bundle' || !this.isBundle) this.json = resource;
    else {
      const [id, meta] = [plan.uuid('bundle'), { security: [TEST_DATA] }];
      this.json = { resourceType: 'Bundle', id, meta, type: 'collection', entry: [this.entryOf(this.main, resource)] };
    }
    if (!this.isBundle) return;
    // The set grows as it is read, since these resources refer to others.
    for (const member of this.referred) {
      if (this.written.has(member) || plan.move('omit', member.key)) continue;
      const entry = this.entryOf(member, this.resource(member, !tools.options.bundle));
      this.json.entry = [...[this.json.entry ?? []].flat(), entry];
    }
  }

  private entryOf(member: Member, resource: Json): Json {
    const isSent = this.main.profile.type === 'Bundle' && /^(transaction|batch)$/.test(String(this.json.type));
    const request = isSent ? { method: 'POST', url: member.profile.type } : undefined;
    return { fullUrl: `urn:uuid:${this.plan.uuid(member.key)}`, resource, request };
  }

  private resource(member: Member, isOptional: boolean, within?: Site): Json {
    const { profile, key } = member;
    this.written.add(member);
    const { definitions } = profile;
    const own = within?.shape ?? (definitions.type(profile.type)?.shape.with(profile.root) as Shape);
    const implied = this.plan.move('imply', key)?.value;
    const further = implied === undefined ? undefined : definitions.profile(String(implied));
    const shape = further ? own.with(further.root) : own;
    const canonical = profile.isConstraint ? canonicalToDeclare(profile) : undefined;
    const meta = { profile: canonical && [canonical], security: [TEST_DATA] };
    const questionnaire = member === this.main ? this.tools.options.questionnaire : undefined;
    const patterns = [
      {
        ...(questionnaire && { questionnaire }),
        id: this.plan.uuid(key),
        meta: within?.name === 'contained' ? undefined : meta,
      },
    ];
    const { type } = profile;
    const site = { key, name: type, place: type, shape, parent: undefined, member, isOptional, patterns, bindings: [] };
    const answers = answersFor(site, this.fillAt(site), this.plan, this.tools);
    return this.object({ ...site, patterns: [...patterns, answers] }, [], { resourceType: type }) ?? {};
  }

  private value(site: Site, routes: readonly Route[], siblings: Json): unknown {
    const { shape } = site;
    const fixed = shape.valueRules.findLast(({ isExact }) => isExact);
    if (fixed) return fixed.value;
    if (this.budget-- <= 0 || depthOf(site) > MOST_DEPTH) return undefined;
    if (shape.type.isPrimitive) return site.patterns[0] ?? this.values.primitive(site, siblings);
    if (shape.type.isResource) return this.innerResource(site);
    const settled = shape.type.name === 'Reference' ? this.reference(site) : this.values.codedParts(site);
    return settled && this.object({ ...site, patterns: [...site.patterns, settled] }, routes);
  }

  private innerResource(site: Site): Json | undefined {
    const { type, rules } = site.shape;
    const { definitions } = type.profile;
    const named = rules.findLast((rule) => !rule.parent && rule.profile.isConstraint)?.profile;
    const profile = named ?? (type.isAbstract ? definitions.type(this.openType(site))?.profile : type.profile);
    if (!profile || this.written.size > MOST_ITEMS * 4) return undefined;
    let occurrence = 0;
    while (this.written.has(this.tools.cast.member(profile, occurrence))) occurrence++;
    const member = this.tools.cast.member(profile, occurrence);
    return this.resource(member, site.isOptional, type.isAbstract ? undefined : site);
  }

  /** For a place that takes any resource. A document and a message begin with their own. */
  private openType({ parent }: Site): string {
    const bundle = parent?.name === 'entry' && parent.key.endsWith('.entry') ? parent.parent : undefined;
    return FIRST_ENTRIES.get(bundle && givenChild(bundle, 'type')) ?? 'Patient';
  }

  private reference(site: Site): Json {
    const target = this.tools.cast.targetOf(site, this.plan.variant('vary', site.key));
    if (!target) return {};
    const { type } = target.profile;
    if (site.shape.slot('reference')?.max === 0) return { type };
    this.referred.add(target);
    const id = this.plan.uuid(target.key);
    // The type is left to a pattern only where it is wanted, since a pattern is always written.
    const slot = site.shape.slot('type');
    const hasType = slot && (slot.min > 0 || isAskedFor(slot, site.shape, this.fillAt(site)));
    return { reference: this.isBundle ? `urn:uuid:${id}` : `${type}/${id}`, ...(hasType && { type }) };
  }

  /** Only the resource that was asked for is filled further than it must be. */
  private fillAt({ member }: Site): FillLevel {
    return member === this.main ? this.tools.options.fill : 'required';
  }

  private object(site: Site, routes: readonly Route[], json: Json = {}): Json | undefined {
    const { shape } = site;
    const children = new Map<string, Site[]>();
    this.sites.set(json, { own: site, children });
    const patterns = site.patterns.filter(isJson);
    const usual = usualChildren(shape);
    const fill = isRepeated(site) ? 'required' : this.fillAt(site);
    const names = new Set<string>();
    const write = (slot: Slot, isNatural: boolean): void => {
      if (slot.max === 0 || names.has(slot.name)) return;
      const given = (typeName: string): unknown[] => patterns.flatMap((pattern) => pattern[slot.key(typeName)] ?? []);
      const own = routes.filter(([step]) => step?.name === slot.name);
      const givenType = slot.baseTypeNames.find((typeName) => given(typeName).length > 0);
      const isNeeded = slot.min > 0 || own.length > 0 || givenType !== undefined;
      const added = this.plan.move('add', keyOf(site, slot, undefined, 0));
      const isWanted = isNatural || added || isAskedFor(slot, shape, fill);
      if (!isNeeded && !isWanted && requiredSliceItems(slot, 1).length === 0) return;
      const items = this.items.itemsOf(site, slot, fill, givenType ? given(givenType) : [], own, isNeeded);
      const typeName = (slot.isChoice && (givenType ?? own[0]?.[0]?.typeName ?? added?.value?.toString())) || undefined;
      if (this.element(site, slot, items, typeName, json, children)) names.add(slot.name);
    };
    // An amount depends on its unit.
    const isLate = ({ name }: Slot): number => Number(name === 'value' && shape.type.is('Quantity'));
    for (const slot of shape.slots.toSorted((a, b) => isLate(a) - isLate(b))) {
      write(
        slot,
        (usual?.includes(slot.name) === true && !isNeedlessText(slot, json)) ||
          (shape.type.isResource && /^(subject|patient)$/.test(slot.name) && site.member !== this.main),
      );
    }
    if (!usual)
      for (const slot of naturalChildren(shape, { names, hasBlank: false, isBound: false })) write(slot, true);
    if (shape.type.name === 'Extension' && !names.has('value') && !names.has('extension')) {
      const parts = shape.slot('extension');
      const slot = shape.slot('value')?.max === 0 ? parts : shape.slot('value');
      if (slot) write(slot, true);
      if (!names.has('value') && !names.has('extension')) return undefined;
    }
    if (shape.structure.path === 'Bundle.entry' && isJson(json.resource))
      json.fullUrl = `urn:uuid:${String(json.resource.id)}`;
    putInOrder(json, shape);
    return Object.keys(json).length > 0 ? json : undefined;
  }

  /** Writes an element's items into `json`, and says whether there were any. */
  private element(
    owner: Site,
    slot: Slot,
    items: readonly Item[],
    givenType: string | undefined,
    json: Json,
    children: Map<string, Site[]>,
    isFallback = false,
  ): boolean {
    const made: { site: Site; value: unknown; extras: Json | undefined }[] = [];
    let jsonKey = slot.name;
    for (const [at, item] of items.entries()) {
      const { slice } = item;
      const key = keyOf(owner, slot, slice, items.slice(0, at).filter((other) => other.slice === slice).length);
      if (item.isOptional && this.plan.move('omit', key)) continue;
      const retyped = this.plan.variant('retype', key);
      const types = typesToTry(slot);
      const typeName = givenType ?? (slice && typeNameOf(slot, slice)) ?? types[retyped % types.length] ?? '';
      const plain = shapeOf(slot, typeName, slice);
      if (!plain) continue;
      const shape = plain.profileChoices.reduce((all, { options }) => {
        const fitting = options.filter(({ parent, profile }) => parent || all.type.is(profile.type));
        const option = fitting[retyped % fitting.length];
        return option ? all.with(option) : all;
      }, plain);
      // Without its definition, an extension's value would be a guess.
      if (item.isOptional && typeName === 'Extension' && shape.missingProfiles.length > 0) continue;
      jsonKey = slot.key(typeName);
      const url = slice && holdsExtensions(slot) ? extensionUrlOf(slice) : undefined;
      for (const canonical of shape.missingProfiles) this.unknown.add(canonical);
      const outer: readonly Binding[] = slot.name === 'coding' || slot.name === 'concept' ? owner.bindings : [];
      const site: Site = {
        key,
        name: slot.name,
        place: placeBelow(owner.place, jsonKey, url),
        shape,
        parent: owner,
        member: owner.member,
        isOptional: item.isOptional,
        patterns: [
          ...shape.valueRules.map(({ value }) => value).reverse(),
          ...item.patterns,
          ...(url ? [{ url }] : []),
        ],
        bindings: [...outer, ...shape.bindings],
      };
      const routes = [...item.routes, ...(slice ? discriminatorRoutes(slice, shape) : [])];
      const value = this.value(site, routes, json);
      const extras =
        shape.type.isPrimitive && !slot.isAttribute && shape.isProfiled
          ? this.object({ ...site, patterns: [] }, routes)
          : undefined;
      if (value !== undefined || extras) made.push({ site, value, extras });
    }
    if (made.length === 0) {
      // A required element whose slices have no known code may still have another slice, or a plain item.
      if (slot.min === 0 || holdsExtensions(slot) || isFallback || !items.some(({ slice }) => slice)) return false;
      return (isClosed(slot) ? distinctSlices(slot).filter(({ max }) => max > 0) : [undefined]).some((slice) =>
        this.element(
          owner,
          slot,
          [{ slice, isOptional: false, patterns: [], routes: [] }],
          givenType,
          json,
          children,
          true,
        ),
      );
    }
    const put = (key: string, values: unknown[]): void => {
      if (values.some((value) => value !== undefined))
        json[key] = slot.repeats ? values.map((value) => value ?? null) : values[0];
    };
    put(
      jsonKey,
      made.map(({ value }) => value),
    );
    put(
      `_${jsonKey}`,
      made.map(({ extras }) => extras),
    );
    children.set(
      jsonKey,
      made.map(({ site }) => site),
    );
    return true;
  }
}

/** A concept's text repeats the display, so a code without one gets none. */
function isNeedlessText({ name }: Slot, { coding }: Json): boolean {
  const [first] = [coding].flat();
  return name === 'text' && isJson(first) && first.display === undefined;
}

const depthOf = ({ parent }: Site): number => (parent ? depthOf(parent) + 1 : 0);

/** An element inside one of its own kind, such as a section's section. Filling those would never end. */
function isRepeated({ shape, parent }: Site): boolean {
  let times = 0;
  for (let outer = parent; outer; outer = outer.parent) {
    if (outer.shape.structure === shape.structure && shape.type.name !== 'Extension') times++;
  }
  return times > 1;
}

/** The specification's order, but an extension's URL first. */
function putInOrder(json: Json, shape: Shape): void {
  const placeOf = (key: string): number =>
    key === 'url' && shape.type.name === 'Extension'
      ? -1
      : (shape.properties.get(key.replace(/^_/, ''))?.slot.index ?? -1);
  for (const [key, value] of Object.entries(json).sort(([a], [b]) => placeOf(a) - placeOf(b))) {
    Reflect.deleteProperty(json, key);
    json[key] = value;
  }
}
