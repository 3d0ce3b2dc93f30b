import type { JsonNode } from './tree';

/** A value that is about to be written, in the structure of FHIR's JSON, with blanks where only the user knows the value. */
export type Template =
  | { readonly kind: 'object'; readonly properties: readonly TemplateProperty[] }
  | { readonly kind: 'array'; readonly items: readonly Template[] }
  /** A string, number or boolean as JSON text. */
  | { readonly kind: 'literal'; readonly json: string }
  | Blank;

export type TemplateProperty = readonly [key: string, value: Template];

/** A tab stop. As plain text it is an empty value, which validation reports until it is filled in. */
export interface Blank {
  readonly kind: 'blank';
  readonly form: 'string' | 'number' | 'boolean';
  /** An editor writes the first of these at once, so they are not for clinical values. */
  readonly choices?: readonly string[];
  /** The known text before and after the tab stop in a string, such as `Patient/`. */
  readonly around?: readonly [before: string, after: string];
  /** Completion has values to offer here. */
  readonly suggests?: boolean;
  /** A string that is no tab stop, since completing the next one fills it in too. */
  readonly isPassedOver?: boolean;
}

export interface Rendered {
  readonly text: string;
  /** The same text with tab stops, in LSP's snippet syntax. */
  readonly snippet: string;
}

/** A plain JSON value, with the texts of its decimals given by their paths. */
export function templateWithDigits(value: unknown, digits: Readonly<Record<string, string>> = {}, path = ''): Template {
  const json = typeof value === 'number' ? digits[path] : undefined;
  if (json !== undefined) return { kind: 'literal', json };
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return templateOf(value);
  const given = Object.entries(value).filter(([, child]) => child !== undefined);
  return {
    kind: 'object',
    properties: given.map(([key, child]) => [key, templateWithDigits(child, digits, path ? `${path}.${key}` : key)]),
  };
}

/** A plain JSON value, with no blanks. */
export function templateOf(value: unknown): Template {
  if (Array.isArray(value)) return { kind: 'array', items: value.map(templateOf) };
  if (typeof value !== 'object' || value === null) return { kind: 'literal', json: JSON.stringify(value ?? null) };
  const given = Object.entries(value).filter(([, child]) => child !== undefined);
  return { kind: 'object', properties: given.map(([key, child]) => [key, templateOf(child)]) };
}

/** The slice that a new item is made for, where a syntax writes that name. */
export const sliceNames = new WeakMap<Template, string>();

/** The name of a resource, where a syntax writes that in place of its content. */
export const instanceNames = new WeakMap<Template, string>();

export const NULL: Template = templateOf(null);

/** A copy that keeps the digits of numbers. `textFor` may give a string another text. */
export function templateOfJson(json: JsonNode, textFor?: (string: JsonNode) => string | undefined): Template {
  const copyOf = (child: JsonNode): Template => templateOfJson(child, textFor);
  if (json.kind === 'array') return { kind: 'array', items: json.children.map(copyOf) };
  if (json.kind === 'object') {
    return { kind: 'object', properties: json.children.map((child) => [child.key ?? '', copyOf(child)]) };
  }
  if (json.kind === 'string') return templateOf(textFor?.(json) ?? json.text);
  return { kind: 'literal', json: json.text || 'null' };
}

export function textOfLiteral(template: Template | undefined): string | undefined {
  if (template?.kind !== 'literal' || template.json === 'null') return undefined;
  return template.json.startsWith('"') ? (JSON.parse(template.json) as string) : template.json;
}

export function propertyOf(template: Template | undefined, key: string): Template | undefined {
  return template?.kind === 'object' ? template.properties.find(([name]) => name === key)?.[1] : undefined;
}

/** The first tab stop. An empty object or array is one too, and has completions inside. */
export function firstBlank(template: Template): Blank | undefined {
  if (template.kind === 'literal') return undefined;
  if (template.kind === 'blank') return template;
  const children = template.kind === 'array' ? template.items : template.properties.map(([, value]) => value);
  if (children.length === 0) return { kind: 'blank', form: 'string', suggests: true };
  for (const child of children) {
    const blank = firstBlank(child);
    if (blank) return blank;
  }
  return undefined;
}

/** Makes text stand for itself in a snippet. */
export function escapeSnippet(text: string): string {
  return text.replace(/[\\$}]/g, '\\$&');
}

/** Two demands on one new property. Items that contradict each other stay apart. */
export function merged(a: Template, b: Template): Template | undefined {
  if (a.kind === 'array' && b.kind === 'array') {
    const items = [...a.items];
    for (const item of b.items) {
      const joined = items.map((other) => merged(other, item));
      const at = joined.findIndex(Boolean);
      items[at < 0 ? items.length : at] = joined[at] ?? item;
    }
    return { kind: 'array', items };
  }
  if (a.kind === 'blank' || b.kind === 'blank') return a.kind === 'blank' ? b : a;
  if (a.kind !== 'object' || b.kind !== 'object') return JSON.stringify(a) === JSON.stringify(b) ? a : undefined;
  const properties = new Map(a.properties);
  for (const [key, value] of b.properties) {
    const known = properties.get(key);
    const joined = known ? merged(known, value) : value;
    if (!joined) return undefined;
    properties.set(key, joined);
  }
  return { kind: 'object', properties: [...properties] };
}
