import type { Layout } from '../layout';
import { escapeSnippet, templateOf, type Blank, type Rendered, type Template } from '../template';

/** Writes a value that begins on a line with this indentation; `inline` asks for a single line. */
export type Render = (indentation: string, inline: boolean) => string;

/** A plain JavaScript value, in the document's layout. */
export function renderValue(value: unknown, layout: Layout): Render {
  return (indentation, inline) =>
    renderTemplate(templateOf(value), layout, indentation, inline || layout.isMinified).text;
}

/** `indentation` is that of the line on which the value starts; `inline` keeps the value on that line. */
export function renderTemplate(template: Template, layout: Layout, indentation: string, inline: boolean): Rendered {
  const writer = new TemplateWriter(layout, inline);
  writer.value(template, indentation);
  return { text: writer.text, snippet: writer.snippet };
}

/** Neighbouring properties or items, without brackets around them; their tab stops are numbered through. */
export function renderProperties(
  properties: readonly Member[],
  layout: Layout,
  indentation: string,
  inline: boolean,
): Rendered {
  const writer = new TemplateWriter(layout, inline);
  writer.members(properties, indentation);
  return { text: writer.text, snippet: writer.snippet };
}

/** An item has no key. */
export type Member = readonly [key: string | undefined, value: Template];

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
