// The codes that one resource mentions. They are gathered from plain JSON, so that packing needs no definitions.
import { remember } from '../util/memo';
import { isObject } from './json-kinds';
import { CORE_DEFINITIONS, type Resource } from './resources';

/** A code, then its display and other wordings, where it has any. */
export type ListedCode = readonly [code: string, ...wordings: string[]];

/** A code in an instance, at a place that `placeBelow` names. An element of type `code` has an empty system. */
export type CodeUse = readonly [place: string, system: string, code: string];

export interface CodeList {
  /** The title of a definition, the `Type/id` of an example, or the name of a project's file. */
  readonly name: string;
  readonly isInstance: boolean;
  readonly bySystem: readonly (readonly [system: string, codes: readonly ListedCode[]])[];
  /** In an instance: its uses, grouped by the `meta.profile` of the resource that holds them. */
  readonly uses: readonly (readonly [profiles: readonly string[], uses: readonly CodeUse[]])[];
}

type Json = Record<string, unknown>;

const DEFINITION_TYPE = /^(StructureDefinition|ValueSet|CodeSystem|ConceptMap|Questionnaire)$/;
/** These are about a resource, or name what a value set leaves out. */
const PASSED_OVER = new Set(['text', 'jurisdiction', 'exclude', 'constraint', 'mapping']);
/** More than this is a paragraph, not a name. */
const LONGEST_WORDING = 300;

const objectsIn = (value: unknown): Json[] => (Array.isArray(value) ? (value.filter(isObject) as Json[]) : []);
const textOf = (value: unknown): string | undefined => (typeof value === 'string' && value.trim() ? value : undefined);

/**
 * Names where a child element stands, such as `Observation.component.code`. A CodeableConcept and its codings are one
 * place. An extension is the same place wherever it is used, so its `url` begins the name.
 */
export function placeBelow(place: string, key: string, extensionUrl?: string): string {
  if (extensionUrl !== undefined) return extensionUrl.includes(':') ? extensionUrl : `${place}:${extensionUrl}`;
  return key === 'coding' ? place : `${place}.${key}`;
}

export const isInExtension = (place: string): boolean => place.includes(':');

/** Undefined where the resource mentions no code. It may be malformed in any way. */
export function codeListOf(resource: Resource, name = nameOf(resource)): CodeList | undefined {
  const gatherer = new Gatherer();
  gatherer.visit(resource, '', undefined);
  const bySystem = [...gatherer.codes].map(([system, codes]) => [system, [...codes.values()]] as const);
  const uses = gatherer.uses.filter(([, own]) => own.length > 0);
  if (bySystem.length === 0) return undefined;
  return { name, isInstance: !isDefinition(resource), bySystem, uses };
}

function isDefinition({ resourceType, url }: Json): boolean {
  return typeof url === 'string' || DEFINITION_TYPE.test(String(resourceType));
}

function nameOf(resource: Resource): string {
  const title = isDefinition(resource) ? (textOf(resource.title) ?? textOf(resource.name)) : undefined;
  return title ?? [resource.resourceType, textOf(resource.id)].filter(Boolean).join('/');
}

class Gatherer {
  readonly codes = new Map<string, Map<string, [string, ...string[]]>>();
  readonly uses: [string[], CodeUse[]][] = [];

  /** `uses` is undefined inside a definition, which names codes and does not use them. */
  visit(object: Json, place: string, uses: CodeUse[] | undefined): void {
    const { resourceType, system, code, valueCode } = object;
    if (typeof resourceType === 'string') {
      if (resourceType === 'CodeSystem') return this.addCodeSystem(object);
      place = resourceType;
      uses = isDefinition(object) ? undefined : [];
      if (uses) this.uses.push([profilesOf(object), uses]);
    }
    if (textOf(system) && textOf(code)) {
      this.add(system as string, object, uses !== undefined);
      uses?.push([place, system as string, code as string]);
    } else if (uses && textOf(valueCode)) {
      this.add('', { code: valueCode }, true);
      uses.push([placeBelow(place, 'valueCode'), '', valueCode as string]);
    } else if (typeof system === 'string') this.addAll(system, object.concept);
    else if (place === 'ConceptMap.group') this.addMapped(object);

    for (const key in object) {
      const value = object[key];
      if (typeof value !== 'object' || PASSED_OVER.has(key)) continue;
      const isExtension = key === 'extension' || key === 'modifierExtension';
      for (const child of objectsIn(Array.isArray(value) ? value : [value])) {
        this.visit(child, placeBelow(place, key, isExtension ? textOf(child.url) : undefined), uses);
      }
    }
  }

  /** A whole code system is searched by itself. Of several parts of one, only the best would be. */
  private addCodeSystem({ url, supplements, content, concept }: Json): void {
    const system = textOf(supplements)?.split('|')[0] ?? textOf(url);
    if (system && content !== 'complete') this.addAll(system, concept);
  }

  private addMapped({ source, target, element }: Json): void {
    if (typeof source === 'string') this.addAll(source.replace(/\|.*/, ''), element);
    if (typeof target !== 'string') return;
    for (const mapped of objectsIn(element)) this.addAll(target.replace(/\|.*/, ''), mapped.target);
  }

  private addAll(system: string, concepts: unknown): void {
    for (const concept of objectsIn(concepts)) {
      this.add(system, concept, false);
      this.addAll(system, concept.concept);
    }
  }

  private add(system: string, concept: Json, isUsed: boolean): void {
    const code = textOf(concept.code);
    if (code === undefined || concept.abstract === true || concept.inactive === true) return;
    const wordings = wordingsOf(concept);
    if (wordings.length === 0 && !isUsed) return;
    const codes = remember(this.codes, system, () => new Map<string, [string, ...string[]]>());
    codes.set(code, [code, ...new Set([...(codes.get(code)?.slice(1) ?? []), ...wordings])]);
  }
}

function wordingsOf({ display, _display, designation }: Json): string[] {
  const translations = objectsIn(isObject(_display) ? _display.extension : undefined)
    .filter(({ url }) => url === `${CORE_DEFINITIONS}translation`)
    .map(({ extension }) => objectsIn(extension).find(({ url }) => url === 'content')?.valueString);
  return [display, ...objectsIn(designation).map(({ value }) => value), ...translations]
    .flatMap((wording) => textOf(wording) ?? [])
    .filter(({ length }) => length <= LONGEST_WORDING);
}

function profilesOf({ meta }: Json): string[] {
  const declared: unknown[] = isObject(meta) ? [meta.profile].flat() : [];
  return declared.flatMap((canonical) => textOf(canonical)?.split('|')[0] ?? []);
}
