import type { Layout } from './layout';

/** JSON that is about to be written, with blanks where only the user knows the value. */
export type Template =
  | { readonly kind: 'object'; readonly properties: readonly TemplateProperty[] }
  | { readonly kind: 'array'; readonly items: readonly Template[] }
  /** A string, number or boolean as JSON text. */
  | { readonly kind: 'literal'; readonly json: string }
  | Blank;

export type TemplateProperty = readonly [key: string, value: Template];

/** A tab stop. As plain text it is `""` or `null`, which validation reports until it is filled in. */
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

/** A plain JSON value, with no blanks. */
export function templateOf(value: unknown): Template {
  if (Array.isArray(value)) return { kind: 'array', items: value.map(templateOf) };
  if (typeof value !== 'object' || value === null) return { kind: 'literal', json: JSON.stringify(value ?? null) };
  const given = Object.entries(value).filter(([, child]) => child !== undefined);
  return { kind: 'object', properties: given.map(([key, child]) => [key, templateOf(child)]) };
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

/** `indentation` is that of the line on which the value starts; `inline` keeps the value on that line. */
export function renderTemplate(template: Template, layout: Layout, indentation: string, inline: boolean): Rendered {
  const writer = new TemplateWriter(layout, inline);
  writer.value(template, indentation);
  return { text: writer.text, snippet: writer.snippet };
}

/** Neighbouring properties, without braces around them; their tab stops are numbered through. */
export function renderProperties(
  properties: readonly TemplateProperty[],
  layout: Layout,
  indentation: string,
  inline: boolean,
): Rendered {
  const writer = new TemplateWriter(layout, inline);
  writer.members(properties, indentation);
  return { text: writer.text, snippet: writer.snippet };
}

type Member = readonly [key: string | undefined, value: Template];

class TemplateWriter {
  text = '';
  snippet = '';
  private stops = 0;
  private readonly space: string;

  constructor(
    private readonly layout: Layout,
    private readonly inline: boolean,
  ) {
    this.space = layout.isMinified ? '' : ' ';
  }

  value(template: Template, indentation: string): void {
    if (template.kind === 'literal') return this.write(template.json);
    if (template.kind === 'blank') return this.blank(template);
    const isObject = template.kind === 'object';
    const members: readonly Member[] = isObject ? template.properties : template.items.map((item) => [undefined, item]);
    const inner = indentation + this.layout.indent;
    const padding = isObject ? this.space : '';
    this.write(isObject ? '{' : '[');
    if (members.length === 0) this.snippet += `$${++this.stops}`;
    else {
      this.write(this.inline ? padding : this.layout.eol + inner);
      this.members(members, inner);
      this.write(this.inline ? padding : this.layout.eol + indentation);
    }
    this.write(isObject ? '}' : ']');
  }

  members(members: readonly Member[], indentation: string): void {
    members.forEach(([key, value], index) => {
      if (index > 0) this.write(this.inline ? `,${this.space}` : `,${this.layout.eol}${indentation}`);
      if (key !== undefined) this.write(`${JSON.stringify(key)}:${this.space}`);
      this.value(value, indentation);
    });
  }

  private blank({ form, choices = [], around = ['', ''], isPassedOver }: Blank): void {
    if (isPassedOver) return this.write('""');
    const stop = ++this.stops;
    const options = choices.map((choice) => stringContent(choice).replace(/[\\,|]/g, '\\$&'));
    const plain = form === 'string' ? `$${stop}` : `\${${stop}:null}`;
    if (form === 'string') this.write(`"${stringContent(around[0])}`);
    else this.text += 'null';
    this.snippet += options.length > 0 ? `\${${stop}|${options.join(',')}|}` : plain;
    if (form === 'string') this.write(`${stringContent(around[1])}"`);
  }

  private write(text: string): void {
    this.text += text;
    this.snippet += escapeSnippet(text);
  }
}

function stringContent(text: string): string {
  return JSON.stringify(text).slice(1, -1);
}
