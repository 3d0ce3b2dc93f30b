import type { Shape } from '../../definitions/shape';
import type { Slot } from '../../definitions/slot';
import type { JsonNode } from '../../syntax/tree';
import type { FhirNode } from '../../model/fhir-node';
import type { FormFault } from '../../model/read-resource';
import { remember } from '../../util/memo';
import { capitalize, listOf, nearestWords, quote } from '../../util/text';
import { NO_SUGGESTIONS, suggestionsFor, type Suggestions } from '../../util/typos';
import type { CheckContext } from '../context';
import { jsonKeyMark, jsonValueMark } from '../marks';
import { askedBy, didYouMean, withArticle } from '../wording';
import { mixUpOf } from './mix-ups';

/** The faults that `readResource` found. They are reported during the walk, since their messages name profiles. */
export class FormFaults {
  private readonly byOwner = new Map<FhirNode | undefined, FormFault[]>();

  constructor(
    faults: readonly FormFault[],
    private readonly isXml = false,
  ) {
    for (const fault of faults) {
      remember(this.byOwner, fault.owner, () => []).push(fault);
      const { kind, owner, json } = fault;
      // A null may stand where a required slice was meant.
      if (kind === 'null' && owner && fault.slot) owner.excuse(fault.slot);
      if (kind !== 'unknown-property' || !owner) continue;
      for (const slot of slotsMeant(json.key ?? '', owner)) owner.excuse(slot);
    }
  }

  get isEmpty(): boolean {
    return this.byOwner.size === 0;
  }

  report(owner: FhirNode | undefined, context: CheckContext): void {
    for (const fault of this.byOwner.get(owner) ?? []) reportFault(fault, context, this.isXml);
  }
}

function reportFault({ kind, json, owner, node, slot }: FormFault, context: CheckContext, isXml: boolean): void {
  const key = json.key ?? json.parent?.key ?? '';
  const name = quote(isXml ? key.replace(/^_/, '') : key);
  const path = owner && slot && `${owner.path}.${key.replace(/^_/, '')}`;
  const finding = { node: node ?? owner, json, slot, path: node?.path ?? path };
  switch (kind) {
    case 'unknown-property':
      // A key that is still being typed has its syntax error.
      if (owner && !json.damaged && json.kind !== 'missing') reportUnknownKey(json, owner, context, isXml);
      return;
    case 'duplicate-key': {
      const related = [{ ...jsonKeyMark(json.parent?.get(key) ?? json), message: 'The first one' }];
      const message = `${name} is given twice. Only the first is checked, and other programs may read only the last.`;
      return context.report('duplicate-key', jsonKeyMark(json), message, { ...finding, related });
    }
    case 'needs-array': {
      const type = slot?.baseTypeNames[0] ?? 'Element';
      const items = key.startsWith('_') || type.endsWith('Element') ? 'objects' : `${type} items`;
      return context.report(
        'array-expected',
        jsonKeyMark(json),
        `${name} must be an array of ${items}, even for one.`,
        finding,
      );
    }
    case 'needs-single':
      return context.report('single-expected', jsonKeyMark(json), `${name} takes one value, not an array.`, finding);
    case 'wrong-json-type':
      return context.report('json-type', jsonValueMark(json), describeWrongKind(key, json, node), finding);
    case 'null':
    case 'empty': {
      const subject = json.key === undefined ? `An item of ${name}` : name;
      const message = `${subject} is ${kind}. Give it a value or leave it out.`;
      return context.report('empty-value', jsonValueMark(json), message, finding);
    }
    case 'misaligned': {
      const message = `${name} has more items than ${quote(key.slice(1))}. Fill the shorter array with null.`;
      return context.report('misaligned-array', jsonKeyMark(json), message, finding);
    }
    case 'no-resource-type':
      if (isXml && !json.damaged) {
        return context.report(
          'resource-type',
          jsonKeyMark(json),
          `<${key}> must hold a resource, such as <Patient>.`,
          finding,
        );
      }
      return reportNoResourceType(json, finding, context);
    case 'unknown-resource-type': {
      if (json.damaged || json.kind === 'missing') return;
      const { definitions } = context;
      const { suggestions, isDoubtful } = suggestionsFor(json.text, definitions.resourceTypes());
      const message =
        json.kind === 'string'
          ? `${quote(json.text)} is not a resource type of FHIR ${definitions.fhirVersion}.${didYouMean(suggestions, isDoubtful)}`
          : '"resourceType" must be the name of a resource type in quotes, such as "Patient".';
      const holder = json.parent?.key ?? json.parent?.parent?.key;
      const ownPath = owner ? `${owner.path}.${holder}` : '';
      return context.report('resource-type', jsonValueMark(json), message, {
        ...finding,
        suggestions,
        isDoubtful,
        path: ownPath,
      });
    }
  }
}

function reportNoResourceType(json: JsonNode, finding: { node?: FhirNode }, context: CheckContext): void {
  if (json.damaged) return;
  const misspelt = json.children.find(({ key }) => key && nearestWords(key, ['resourceType']).length > 0);
  if (misspelt) {
    const suggestions = ['resourceType'];
    const message = `A resource has no ${quote(misspelt.key ?? '')}.${didYouMean(suggestions)}`;
    return context.report('unknown-property', jsonKeyMark(misspelt), message, {
      ...finding,
      json: misspelt,
      suggestions,
    });
  }
  const message =
    json.kind === 'object'
      ? 'This object has no "resourceType", so it is not a FHIR resource.'
      : json.kind === 'array'
        ? 'A resource is an object, not an array. Put several resources in a Bundle, or in an .ndjson file.'
        : `A resource is an object with a "resourceType", not ${withArticle(json.kind)}.`;
  context.report('resource-type', jsonKeyMark(json), message, finding);
}

function describeWrongKind(key: string, json: JsonNode, node: FhirNode | undefined): string {
  const found = withArticle(json.kind);
  const form = node?.type.jsonForm;
  if (!node || key.startsWith('_')) return `${quote(key)} must be an object with an id or extensions, not ${found}.`;
  if (!form) {
    const content = node.type.name === 'BackboneElement' ? '' : ` (${withArticle(node.type.name)})`;
    const subject = json.key === undefined ? `An item of ${quote(key)}` : quote(key);
    const isLiteral = node.type.name === 'Reference' && json.kind === 'string' && json.text.includes('/');
    const advice = isLiteral ? ` Write {"reference": ${quote(json.text)}}.` : '';
    return `${subject} must be an object${content}, not ${found}.${advice}`;
  }
  const wanted = form === 'boolean' ? 'true or false' : `a ${form}`;
  if (json.kind === 'object' && (json.get('extension') || json.get('id'))) {
    return `${quote(key)} must be ${wanted}. Its extensions belong in ${quote(`_${key}`)}.`;
  }
  if (json.kind === 'string') return `${quote(key)} must be ${wanted}, without quotes.`;
  return `${quote(key)} must be ${wanted}${form === 'string' ? ' in quotes' : ''}, not ${found}.`;
}

/** The choice element that a key such as `onsetBoolean`, or a bare `onset`, was meant for. */
function choiceMeant(key: string, shape: Shape): Slot | undefined {
  const { definitions } = shape.type.profile;
  return shape.slots.find(({ isChoice, name }) => {
    if (!isChoice || !key.startsWith(name)) return false;
    const typeName = key.slice(name.length);
    if (typeName === '' || typeName === '[x]') return true;
    const uncapitalized = typeName.charAt(0).toLowerCase() + typeName.slice(1);
    return typeName !== uncapitalized && (definitions.type(typeName) ?? definitions.type(uncapitalized)) !== undefined;
  });
}

function keysMeant(key: string, owner: FhirNode): Suggestions {
  const prefix = key.startsWith('_') ? '_' : '';
  const bare = key.slice(prefix.length);
  const { properties } = owner.shape;
  if (properties.has(bare)) return NO_SUGGESTIONS;
  const object = owner.type.isPrimitive ? owner.underscore : owner.json;
  const { suggestions: near, isDoubtful } = suggestionsFor(bare, properties.keys());
  // "valueReference" written where the element is plainly "value", and the like.
  const typed = owner.shape.slots.filter((slot) =>
    slot.baseTypeNames.some((type) => bare === slot.name + capitalize(type)),
  );
  // "county" is one letter from "country", and the specification's other word for "district".
  const isCase = near.some((name) => name.toLowerCase() === bare.toLowerCase());
  const aliased = near.length > 0 && !isCase ? slotsCalled(bare, owner).filter((name) => !near.includes(name)) : [];
  const keys = (near.length > 0 ? [...aliased, ...near] : typed.map(({ name }) => name)).map((name) => prefix + name);
  const absent = keys.filter((candidate) => !object?.get(candidate));
  return { suggestions: absent.length > 0 ? absent : keys, isDoubtful: isDoubtful && aliased.length === 0 };
}

function slotsCalled(alias: string, { shape }: FhirNode): string[] {
  const isAlias = (other: string): boolean => other.toLowerCase() === alias.toLowerCase();
  return shape.slots
    .filter(({ base, isChoice }) => !isChoice && base.prose.alias?.some(isAlias))
    .map(({ name }) => name);
}

function slotsMeant(key: string, owner: FhirNode): Slot[] {
  const { shape } = owner;
  const mixUp = mixUpOf(key, owner);
  if (mixUp) return mixUp.lacking.flatMap((name) => shape.slot(name) ?? []);
  const choice = choiceMeant(key.replace(/^_/, ''), shape);
  return choice
    ? [choice]
    : keysMeant(key, owner).suggestions.flatMap((name) => shape.properties.get(name.replace(/^_/, ''))?.slot ?? []);
}

function reportUnknownKey(json: JsonNode, owner: FhirNode, context: CheckContext, isXml: boolean): void {
  const key = json.key ?? '';
  const bare = key.replace(/^_(?=[a-z])/i, '');
  const { shape } = owner;
  const finding = { node: owner, json, path: `${owner.path}.${bare}` };
  const mixUp = mixUpOf(key, owner);
  if (mixUp) {
    const strays = json.parent?.children.filter((member) => mixUp.keys.includes(member.key ?? '')) ?? [json];
    if (strays[0] !== json) return;
    const keys = listOf(strays.map((member) => quote(member.key ?? '')));
    const message = `${owner.type.name} has no ${keys}. ${(isXml && mixUp.adviceInXml) || mixUp.advice}`;
    return context.report('unknown-property', jsonKeyMark(json), message, finding);
  }
  const slot = shape.properties.has(bare) ? undefined : choiceMeant(bare, shape);
  if (slot) {
    const suggestions = slot.typeNames.map((type) => slot.key(type));
    const narrowest = slot.rules.find((rule) => rule.types.length === suggestions.length) ?? slot.base;
    const message = `${askedBy(narrowest)} has no ${quote(key)}. Write ${slot.name}[x] as ${listOf(suggestions.map((name) => quote(name)))}.`;
    return context.report('wrong-type', jsonKeyMark(json), message, { ...finding, slot, suggestions });
  }
  const { suggestions, isDoubtful } = keysMeant(key, owner);
  const holder = shape.structure.parent
    ? shape.structure.path
    : owner.type.isPrimitive
      ? `"${isXml ? '' : '_'}${owner.key}"`
      : owner.type.name;
  const property = shape.properties.get(bare);
  const hint = property
    ? property.slot.isAttribute
      ? ` ${quote(bare)} cannot have extensions.`
      : ` The extensions of ${quote(bare)} go inside it.`
    : didYouMean(suggestions, isDoubtful);
  context.report('unknown-property', jsonKeyMark(json), `${holder} has no ${quote(key)}.${hint}`, {
    ...finding,
    suggestions,
    isDoubtful,
  });
}
