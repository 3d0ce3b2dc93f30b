// The parts of CodeSystem and ValueSet that Flint reads. A project's own may be half written, so all are optional.
import type { Extension, Resource } from '../definitions/resources';
import type { Designation } from './concepts';

export interface ConceptProperty {
  code?: string;
  [value: `value${string}`]: unknown;
}

export interface ConceptDefinition {
  code?: string;
  display?: string;
  definition?: string;
  designation?: Partial<Designation>[];
  property?: ConceptProperty[];
  concept?: ConceptDefinition[];
  extension?: Extension[];
  _display?: { extension?: Extension[] };
}

export interface CodeSystemResource extends Resource {
  content?: string;
  caseSensitive?: boolean;
  supplements?: string;
  property?: { code?: string; uri?: string }[];
  concept?: ConceptDefinition[];
}

export interface Filter {
  property?: string;
  op?: string;
  value?: string;
}

export interface ConceptSet {
  system?: string;
  version?: string;
  concept?: ConceptDefinition[];
  filter?: Filter[];
  valueSet?: string[];
}

export interface ExpansionItem extends ConceptDefinition {
  system?: string;
  abstract?: boolean;
  inactive?: boolean;
  contains?: ExpansionItem[];
}

export interface ExpansionResource {
  total?: number;
  offset?: number;
  parameter?: { name?: string; [value: `value${string}`]: unknown }[];
  contains?: ExpansionItem[];
  extension?: Extension[];
}

export interface ValueSetResource extends Resource {
  compose?: { inactive?: boolean; include?: ConceptSet[]; exclude?: ConceptSet[] };
  expansion?: ExpansionResource;
}

/** The objects in what should be an array of them. */
export function objectsOf<Item extends object>(items: readonly Item[] | undefined): Item[] {
  return Array.isArray(items) ? items.filter((item) => typeof item === 'object' && item !== null) : [];
}

export function textOf(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
}

/** What messages call a code system or value set. */
export function nameOf({ name, title, url, id }: Resource): string {
  return spokenName(textOf(name), textOf(title)) ?? textOf(title) ?? textOf(url) ?? textOf(id) ?? 'the value set';
}

/** A name cannot hold spaces. Where the title shows that its underscores stand for them, as in SNOMED CT, they are spaces. */
export function spokenName(name: string | undefined, title: string | undefined): string | undefined {
  const spaced = name?.replaceAll('_', ' ');
  return spaced && title?.startsWith(spaced) ? spaced : name;
}
