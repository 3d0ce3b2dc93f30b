// How a value that the user wrote can be carried over into a given type.
import type { Shape } from '../../definitions/shape';
import { templateOf, templateOfJson, type Template } from '../../syntax/template';
import type { JsonNode } from '../../syntax/tree';
import type { Terminology } from '../../terminology/terminology';
import { formatFault } from '../../validation/checks/primitives';
import { conceptsNamed } from '../concept-of';
import { basisOfReading, readTemporal } from './dates';
import { weakest, type Basis } from './grades';

export interface Conversion {
  readonly template: Template;
  readonly basis: Basis;
}

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
const TEMPORAL_TYPES = ['date', 'dateTime', 'instant', 'time'];
/** Where a datatype keeps a bare value, by the first of these children that takes it. */
const HOLDERS = ['reference', 'text', 'value', 'code', 'start'];

export function isTemporal({ type }: Shape): boolean {
  return TEMPORAL_TYPES.includes(type.name);
}

/** Whether the value is of this type as it stands, going by its form and its keys. */
export function fits(json: JsonNode, shape: Shape): boolean {
  const { type, properties } = shape;
  if (type.isPrimitive) return json.kind === type.jsonForm && !formatFault(type, json.text);
  if (json.kind !== 'object') return false;
  return type.isResource || json.children.every(({ key = '' }) => properties.has(key.replace(/^_/, '')));
}

/** Each way to read a value as one of this type, the likeliest first. */
export function convert(json: JsonNode, shape: Shape, terminology: Terminology): Conversion[] {
  if (json.kind === 'object') return fromObject(json, shape, terminology);
  if (json.kind === 'array' || json.kind === 'null' || json.kind === 'missing') return [];
  return shape.type.isPrimitive ? toPrimitive(json, shape) : fromScalar(json, shape, terminology);
}

function toPrimitive({ kind, text: written }: JsonNode, shape: Shape): Conversion[] {
  const { type } = shape;
  const literal = (json: string, basis: Basis): Conversion => ({ template: { kind: 'literal', json }, basis });
  const text = written.normalize('NFKC').trim().toLowerCase();
  if (type.jsonForm === 'boolean') {
    if (text === 'true' || text === 'false') return [literal(text, 'respelling')];
    return /^(yes|y|1|no|n|0)$/.test(text) ? [literal(String(/[y1]/.test(text)), 'translation')] : [];
  }
  if (type.jsonForm === 'number') {
    // NFKC makes 103 of 10³.
    const isPlain = !/[^\d０-９]/.test(written.replace(/[\s.,+\-eE．，－]/g, ''));
    const readings = isPlain ? readNumber(text) : [];
    const basis = readings.length > 1 ? 'two-readings' : readings[0] === text ? 'respelling' : 'translation';
    return readings.filter((number) => !formatFault(type, number)).map((number) => literal(number, basis));
  }
  // Programs write false for a text that is not known.
  const isText = kind === 'string' || (kind === 'number' && !isTemporal(shape));
  if (!formatFault(type, written) && (isText || kind === 'boolean')) {
    return [{ template: templateOf(written), basis: isText ? 'respelling' : 'two-readings' }];
  }
  return (isTemporal(shape) ? readTemporal(written, type.name) : []).map((reading) => ({
    template: templateOf(reading.text),
    basis: basisOfReading(reading),
  }));
}

/** A comma is a decimal sign in some countries, and groups thousands in others. */
function readNumber(text: string): string[] {
  const [, sign = '', digits = ''] = /^(?:\+|(-))?(.*)$/s.exec(text) ?? [];
  const readings = [
    /^[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?$/.test(digits) ? digits.replaceAll(',', '') : '',
    /^(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+),\d+$/.test(digits) ? digits.replaceAll('.', '').replace(',', '.') : digits,
    // So is a point: 1.250 may be 1250.
    /^[1-9]\d{0,2}\.\d{3}$/.test(digits) ? digits.replace('.', '') : '',
  ];
  return readings
    .map((number) => sign + number.replace(/^0+(?=\d)/, '').replace(/^\./, '0.'))
    .filter((number) => JSON_NUMBER.test(number));
}

function fromScalar(json: JsonNode, shape: Shape, terminology: Terminology): Conversion[] {
  const isConcept = shape.type.is('CodeableConcept');
  for (const { valueSet: canonical, rule } of isConcept || shape.type.is('Coding') ? shape.bindings.toReversed() : []) {
    const valueSet = terminology.valueSet(canonical, rule.profile.source);
    const named = valueSet ? conceptsNamed(valueSet, json.text) : [];
    const concept = valueSet?.concept(undefined, json.text) ?? named[0];
    if (!concept) continue;
    const coding = { system: concept.system, code: concept.code, display: concept.display };
    // "S" may be a code of the user's own.
    const isClear = json.text.length > 2 && named.every(({ code }) => code === concept.code);
    return [
      { template: templateOf(isConcept ? { coding: [coding] } : coding), basis: isClear ? 'named' : 'resemblance' },
    ];
  }
  const isName = shape.type.is('Reference') && !/^\S*[/#:]\S*$/.test(json.text);
  for (const key of isName ? ['display'] : HOLDERS) {
    const property = shape.properties.get(key);
    const inner = property && !property.slot.repeats ? property.slot.shape(property.typeName) : undefined;
    const converted =
      inner && !shape.type.isResource && !shape.structure.parent ? convert(json, inner, terminology) : [];
    // A lone date may as well be the end of a period, and "5 mg" is no unit.
    const own = key === 'start' || (key === 'code' && shape.type.is('Quantity')) ? 'two-readings' : 'translation';
    if (converted.length === 0) continue;
    return converted.map(({ template, basis }) => ({
      template: { kind: 'object', properties: [[key, template]] },
      basis: weakest(own, basis),
    }));
  }
  return [];
}

function fromObject(json: JsonNode, shape: Shape, terminology: Terminology): Conversion[] {
  const codings = json.get('coding')?.children ?? [];
  const coding = codings.length === 1 ? codings[0] : undefined;
  const { type } = shape;
  if (type.is('CodeableConcept') && json.get('code') && !json.get('value')) {
    const items = [templateOfJson(json)];
    return [{ template: { kind: 'object', properties: [['coding', { kind: 'array', items }]] }, basis: 'translation' }];
  }
  const basisOfKeeping = (part: JsonNode): Basis => (holdsOnly(json, part) ? 'translation' : 'drops-data');
  if (type.is('Coding')) return coding ? [{ template: templateOfJson(coding), basis: basisOfKeeping(coding) }] : [];
  const inner = type.is('code') ? (coding ?? json).get('code') : (json.get('value') ?? json.get('text'));
  if (!type.isPrimitive || !inner || inner.kind === 'object') return [];
  return convert(inner, shape, terminology).map(({ template, basis }) => ({
    template,
    basis: weakest(basisOfKeeping(inner), basis),
  }));
}

function holdsOnly(container: JsonNode, part: JsonNode): boolean {
  const { parent } = part;
  return part === container || (parent?.children.length === 1 && holdsOnly(container, parent));
}
