// Ways to break a valid resource such that what was there is still the right answer. They work on plain JSON.
import type { FhirNode } from '../../../server/src/engine/model/fhir-node';
import { sourceOf } from '../../../server/src/engine/syntax/xml/source';
import { parseXml } from '../../../server/src/engine/syntax/xml/parse';
import type { Terminology } from '../../../server/src/engine/terminology/terminology';

export interface Site {
  readonly node: FhirNode;
  /** The object that holds the node's property, in a copy of the resource. */
  readonly owner: any;
  readonly key: string;
  readonly value: any;
  set(value: unknown): void;
  pick<Item>(items: readonly Item[]): Item;
}

interface Breaker {
  applies(node: FhirNode, terminology: Terminology): unknown;
  spoil(site: Site): void;
}

export function typo(word: string, { pick }: Pick<Site, 'pick'>, from = 0): string {
  const at = pick([...word].map((_, index) => index).slice(from, -1)) ?? from;
  const [head, letter, tail] = [word.slice(0, at), word.charAt(at), word.slice(at + 1)];
  const slips = [head + tail, head + letter + letter + tail, head + tail.charAt(0) + letter + tail.slice(1)];
  return pick([...slips, word.toLowerCase(), word.toUpperCase()].filter((slip) => slip !== word));
}

function renameKey({ owner, key }: Site, to: string): void {
  for (const [name, value] of Object.entries(owner)) {
    Reflect.deleteProperty(owner, name);
    owner[name === key ? to : name] = value;
  }
}

function removeSite({ node, owner, key }: Site): void {
  if (node.index >= 0 && owner[key].length > 1) owner[key].splice(node.index, 1);
  else Reflect.deleteProperty(owner, key);
}

const isFixed = (node: FhirNode) => node.shape.valueRules.length > 0 && node.name !== 'url';
const isInFixed = (node: FhirNode | undefined): boolean => !!node && (isFixed(node) || isInFixed(node.parent));
const isInSlice = (node: FhirNode | undefined): boolean =>
  !!node && (node.shape.slices.some(({ isChoice }) => !isChoice) || isInSlice(node.parent));
const isInOptionalSlice = ({ shape }: FhirNode) => shape.slices.some(({ min, isChoice }) => min === 0 && !isChoice);
const isAllFixed = (node: FhirNode): boolean =>
  isFixed(node) || (node.children.length > 0 && node.children.every(isAllFixed));
const isRequired = ({ slot, shape }: FhirNode) => slot!.min > 0 || shape.slices.some(({ min }) => min > 0);
const hasSiblings = ({ parent, name }: FhirNode) => parent!.children.some((other) => other.name !== name);
const isRequiredCode = (node: FhirNode | undefined) => node?.shape.bindings.some((one) => one.strength === 'required');
const isKnownCoding = (node: FhirNode | undefined, terminology: Terminology) =>
  node?.type.name === 'Coding' && terminology.codeSystem(node.text('system') ?? '')?.concept(node.text('code') ?? '');
const isPatternPart = (node: FhirNode) =>
  ['code', 'system'].includes(node.name) && isInFixed(node) && node.type.isPrimitive;
const forbiddenIn = ({ shape, type }: FhirNode) =>
  type.isPrimitive ? [] : shape.slots.filter(({ max, base }) => max === 0 && base.max > 0);

export const BREAKERS: Record<string, Breaker> = {
  'missing element': {
    // Only where the profile gives the value: for the rest the fix can only leave a blank.
    applies: (node) =>
      isFixed(node) && isRequired(node) && hasSiblings(node) && node.index < 0 && !isInOptionalSlice(node.parent!),
    spoil: removeSite,
  },
  'missing slice': {
    applies: (node) =>
      node.index >= 0 && node.shape.slices.some(({ min }) => min > 0) && isAllFixed(node) && hasSiblings(node),
    spoil: removeSite,
  },
  'misspelt property': {
    applies: (node) => node.key.length > 3 && node.index < 1,
    spoil: (site) => renameKey(site, typo(site.key, site)),
  },
  'wrong code': {
    applies: (node, terminology) =>
      node.type.name === 'code' &&
      node.value!.length > 3 &&
      (isRequiredCode(node) || (node.name === 'code' && isKnownCoding(node.parent, terminology))),
    spoil: (site) => site.set(typo(site.value, site)),
  },
  'wrong display': {
    applies: (node, terminology) => node.name === 'display' && isKnownCoding(node.parent, terminology),
    spoil: (site) => site.set(site.pick(['as the family put it', `${site.value} (?)`, '病人自述'])),
  },
  'wrong system': {
    applies: ({ name, parent }) => name === 'system' && (isRequiredCode(parent) || isRequiredCode(parent!.parent)),
    spoil: (site) =>
      site.set(site.pick([`${site.value}/`, site.value.replace('http:', 'https:'), 'http://flint.test/x'])),
  },
  'fixed or pattern value': {
    applies: (node) => (isPatternPart(node) || (node.type.isPrimitive && isFixed(node))) && !isInSlice(node),
    spoil: (site) => site.set(typeof site.value === 'string' ? `${site.value}x` : !site.value),
  },
  'near miss of a slice': {
    applies: (node) => isPatternPart(node) && isInSlice(node),
    spoil: (site) => site.set(site.value.slice(0, -1) || 'x'),
  },
  'no array': {
    applies: (node) => node.index === 0 && node.json!.parent!.children.length === 1,
    spoil: ({ owner, key, value }) => (owner[key] = value),
  },
  'surplus array': { applies: (node) => node.index < 0, spoil: (site) => site.set([site.value]) },
  'quoted boolean or number': {
    applies: ({ type }) => type.jsonForm === 'boolean' || type.jsonForm === 'number',
    spoil: (site) => site.set(String(site.value)),
  },
  'date spelling': {
    applies: ({ type, value }) => ['date', 'dateTime'].includes(type.name) && value!.length === 10,
    spoil: (site) => {
      const [year, month, day] = site.value.split('-').map(Number);
      const spellings = [`${year}/${month}/${day}`, `${year}.${month}.${day}`, `${year}年${month}月${day}日`];
      site.set(
        site.pick([...spellings, site.value.replaceAll('-', ''), ...(day > 12 ? [`${day}/${month}/${year}`] : [])]),
      );
    },
  },
  'choice type': {
    applies: ({ slot, underscore }) => slot!.isChoice && !underscore,
    spoil: (site) => {
      const { slot, type } = site.node;
      const others = (type.isPrimitive ? ['Date', 'String', 'Url'] : ['Coding', 'Age']).map(
        (name) => slot!.name + name,
      );
      const allowed = slot!.typeNames.map((name) => slot!.key(name));
      renameKey(site, site.pick([slot!.name, ...others.filter((key) => !allowed.includes(key))]));
    },
  },
  'extension in a primitive': {
    applies: ({ underscore, index }) => underscore && index < 0,
    spoil: (site) => {
      site.set({ value: site.value, ...site.owner[`_${site.key}`] });
      Reflect.deleteProperty(site.owner, `_${site.key}`);
    },
  },
  'forbidden element': {
    applies: (node) => forbiddenIn(node.parent!).length > 0 && node.index < 0,
    spoil: ({ node, owner, pick }) => {
      const slot = pick(forbiddenIn(node.parent!));
      const typeName = slot.baseTypeNames[0]!;
      const value = { string: 'x', number: 1, boolean: true, object: { id: 'x' } }[
        slot.shape(typeName)!.type.jsonForm ?? 'object'
      ];
      owner[slot.key(typeName)] = slot.repeats ? [value] : value;
    },
  },
  'surplus item': {
    applies: ({ index, slot, shape }) => index >= 0 && (slot!.max === 1 || shape.slices.some(({ max }) => max === 1)),
    spoil: ({ owner, key, value }) => owner[key].push(value),
  },
  'empty value': {
    applies: ({ parent }) => !parent!.type.isPrimitive,
    spoil: ({ node, owner, key, pick }) => {
      const absent = node.parent!.shape.slots.filter(({ name, max }) => max > 0 && !node.parent!.child(name));
      const slot = pick(absent);
      if (!slot || (node.index >= 0 && pick([true, false])))
        owner[key].push?.(pick([null, node.type.isPrimitive ? '' : {}]));
      else owner[slot.key(slot.typeNames[0]!)] = pick([null, slot.repeats ? [] : null, slot.repeats ? [null] : null]);
    },
  },
};

/** These give sound XML. */
export const JSON_ONLY = ['no array', 'surplus array', 'quoted boolean or number', 'extension in a primitive'];

const isPlain = (node: FhirNode) =>
  node.type.isPrimitive && node.name !== 'div' && !node.baseSlot!.isAttribute && !node.underscore;
const elementsIn = ({ children }: FhirNode) => children.filter(({ baseSlot }) => !baseSlot!.isAttribute);

/** Writes the node's element anew, from its text. */
const rewriting = (change: (written: string, node: FhirNode) => string) => (text: string, node: FhirNode) => {
  const { start, end } = sourceOf(parseXml(text)).elementOf(node.json!)!;
  return text.slice(0, start) + change(text.slice(start, end), node) + text.slice(end);
};

/** These work on the text, and each must give one mark. */
export const XML_BREAKERS = {
  'out of order': {
    applies: (node) => node.index < 0 && !node.baseSlot.isAttribute && elementsIn(node.parent).length > 1,
    spoilText(text, node, pick) {
      const own = sourceOf(parseXml(text)).elementOf(node.json)!;
      const other = pick(own.parent!.children.filter((child) => child !== own));
      const moved = text.slice(own.start, own.end);
      return other.start < own.start
        ? text.slice(0, other.start) + moved + text.slice(other.start, own.start) + text.slice(own.end)
        : text.slice(0, own.start) + text.slice(own.end, other.end) + moved + text.slice(other.end);
    },
  },
  'open quote': { applies: isPlain, spoilText: rewriting((written) => written.replace(/"\/>$/, '/>')) },
  'open tag': { applies: isPlain, spoilText: rewriting((written) => written.slice(0, -2)) },
  'no slash': { applies: isPlain, spoilText: rewriting((written) => `${written.slice(0, -2)}>`) },
  'no end tag': {
    applies: ({ type }) => !type.isPrimitive,
    spoilText: rewriting((written) => written.replace(/\s*<\/\w+>$/, '')),
  },
  'value as text': {
    applies: isPlain,
    spoilText: rewriting((written, { key }) => written.replace(/ value="(.*)"\/>/, `>$1</${key}>`)),
  },
  'capital in a boolean': {
    applies: (node) => isPlain(node) && node.type.name === 'boolean',
    spoilText: rewriting((written) => written.replace(/"[tf]/, (start) => start.toUpperCase())),
  },
};
