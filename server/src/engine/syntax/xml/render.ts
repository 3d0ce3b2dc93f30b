// Templates as XML, in the specification's order, with a tab stop for each blank.
import type { Definitions } from '../../definitions/definitions';
import type { Shape } from '../../definitions/shape';
import { XHTML_NAMESPACE } from '../../validation/narrative/vocabulary';
import type { Layout } from '../layout';
import { escapeSnippet, type Blank, type Rendered, type Template, type TemplateProperty } from '../template';
import { FHIR_NAMESPACE } from './sniff';
import { childShape, placeIn } from './source';
import { byNumber } from './characters';
import { escapeAttribute } from './write';

/** One repetition of an element. For a primitive, `extras` is what JSON has under `_name`. */
export interface NewElement {
  readonly name: string;
  readonly value?: Template;
  readonly extras?: Template;
  /** Text from elsewhere in the document, which stands for the whole element. */
  readonly written?: string;
}

const BLANK: Blank = { kind: 'blank', form: 'string' };
const EMPTY: Template = { kind: 'object', properties: [] };

const isNull = (template: Template | undefined): boolean => template?.kind === 'literal' && template.json === 'null';
const propertiesOf = (template: Template | undefined): readonly TemplateProperty[] =>
  template?.kind === 'object' ? template.properties : [];

export function isAttribute(shape: Shape | undefined, name: string): boolean {
  return shape?.properties.get(name)?.slot.isAttribute ?? false;
}

/** The elements that some properties of an object stand for. */
export function newElements(properties: readonly TemplateProperty[], shape: Shape | undefined): NewElement[] {
  const byKey = new Map(properties);
  const itemsOf = (key: string): readonly Template[] => {
    const template = byKey.get(key);
    if (template?.kind !== 'array') return template ? [template] : [];
    return template.items.length > 0 ? template.items : [childShape(shape, key)?.type.isPrimitive ? BLANK : EMPTY];
  };
  const names = [...new Set(properties.map(([key]) => key.replace(/^_/, '')))];
  return inOrder(
    names.flatMap((name) => {
      const [values, extras] = [itemsOf(name), itemsOf(`_${name}`)];
      return Array.from({ length: Math.max(values.length, extras.length) }, (_, at) => ({
        name,
        value: isNull(values[at]) ? undefined : values[at],
        extras: isNull(extras[at]) ? undefined : extras[at],
      }));
    }),
    shape,
  );
}

export function inOrder(elements: readonly NewElement[], shape: Shape | undefined): NewElement[] {
  const placeOf = ({ name }: NewElement): number => placeIn(shape, name) ?? Number.MAX_SAFE_INTEGER;
  return elements.toSorted((a, b) => placeOf(a) - placeOf(b));
}

export function renderResource(resource: Template, layout: Layout, definitions: Definitions): Rendered {
  const writer = new XmlWriter(layout, definitions, '');
  writer.resource(resource, layout.isMinified ? '' : layout.eol, ` xmlns="${FHIR_NAMESPACE}"`);
  return writer.rendered;
}

/** In its methods, `separator` is what goes between the element and a sibling: a new line and indentation, or none. */
export class XmlWriter {
  private text = '';
  private snippet = '';
  private stops = 0;
  private readonly prefix: string;

  constructor(
    private readonly layout: Layout,
    private readonly definitions: Definitions | undefined,
    prefix: string,
  ) {
    this.prefix = prefix && `${prefix}:`;
  }

  get rendered(): Rendered {
    return { text: this.text, snippet: this.snippet };
  }

  get hasStops(): boolean {
    return this.stops > 0;
  }

  write(text: string): this {
    this.text += text;
    this.snippet += escapeSnippet(text);
    return this;
  }

  /** Where the cursor ends up. */
  lastStop(): this {
    this.snippet += '$0';
    return this;
  }

  elements(elements: readonly NewElement[], parent: Shape | undefined, separator: string): this {
    elements.forEach((element, at) => this.write(at > 0 ? separator : '').element(element, parent, separator));
    return this;
  }

  resource(template: Template, separator: string, declaration = ''): this {
    const type = propertiesOf(template).find(([key]) => key === 'resourceType')?.[1];
    if (type?.kind !== 'literal') return this.write('<').stop(BLANK).write(`${declaration}/>`);
    const name = textOf(type.json);
    const properties = propertiesOf(template).filter(([key]) => key !== 'resourceType');
    this.write(`<${this.prefix}${name}${declaration}`);
    return this.rest(name, properties, this.definitions?.type(name)?.shape, separator, true);
  }

  attribute(name: string, template: Template): this {
    return this.write(`${name}="`).content(template).write('"');
  }

  /** An attribute's value, without the quotes. */
  content(template: Template, quote = '"'): this {
    const escape = (text: string): string =>
      this.encodable(quote === "'" ? escapeAttribute(text).replaceAll("'", '&apos;') : escapeAttribute(text));
    if (template.kind === 'literal') return this.write(isNull(template) ? '' : escape(textOf(template.json)));
    if (template.kind !== 'blank' || template.isPassedOver) return this;
    const [before = '', after = ''] = template.around ?? [];
    return this.write(escape(before)).stop(template).write(escape(after));
  }

  private element({ name, value, extras, written }: NewElement, parent: Shape | undefined, separator: string): this {
    if (written !== undefined) return this.write(written);
    const shape = childShape(parent, name);
    if (name === 'div' && value) return this.narrative(value);
    this.write(`<${this.prefix}${name}`);
    const type = propertiesOf(value).find(([key]) => key === 'resourceType')?.[1];
    if (value && shape?.type.isResource) {
      const inner = this.inside(separator);
      if (type?.kind !== 'literal') return this.write('>').stop(BLANK).write(`</${this.prefix}${name}>`);
      return this.write(`>${inner}`).resource(value, inner).write(`${separator}</${this.prefix}${name}>`);
    }
    if (!value || value.kind === 'object' || value.kind === 'array') {
      return this.rest(name, propertiesOf(value ?? extras), shape, separator, true);
    }
    if (shape && !shape.type.isPrimitive) return this.rest(name, [], shape, separator, true);
    return this.write(' ').attribute('value', value).rest(name, propertiesOf(extras), shape, separator, false);
  }

  /** From the attributes to the end tag. An element that needs content and has none gets a tab stop for it. */
  private rest(
    name: string,
    properties: readonly TemplateProperty[],
    shape: Shape | undefined,
    separator: string,
    needsContent: boolean,
  ): this {
    const members = newElements(properties, shape);
    const children = members.filter((member) => !isAttribute(shape, member.name));
    for (const { name: key, value } of members) {
      if (value && isAttribute(shape, key)) this.write(' ').attribute(key, value);
    }
    const endTag = `</${this.prefix}${name}>`;
    if (children.length === 0) return needsContent ? this.write('>').stop(BLANK).write(endTag) : this.write('/>');
    const inner = this.inside(separator);
    return this.write(`>${inner}`).elements(children, shape, inner).write(`${separator}${endTag}`);
  }

  private narrative(value: Template): this {
    if (value.kind === 'literal')
      return this.write(this.encodable(textOf(value.json)).replace(/\r\n?|\n/g, this.layout.eol));
    return this.write(`<div xmlns="${XHTML_NAMESPACE}">`).stop(BLANK).write('</div>');
  }

  private encodable(text: string): string {
    return this.layout.isAscii ? text.replace(/\P{ASCII}/gu, byNumber) : text;
  }

  private inside(separator: string): string {
    return separator.startsWith(this.layout.eol) ? separator + this.layout.indent : separator;
  }

  private stop({ choices = [] }: Blank): this {
    const options = choices.map((choice) => this.encodable(escapeAttribute(choice)).replace(/[\\,|]/g, '\\$&'));
    this.stops++;
    this.snippet += options.length > 0 ? `\${${this.stops}|${options.join(',')}|}` : `\${${this.stops}}`;
    return this;
  }
}

/** A number keeps its digits. */
function textOf(json: string): string {
  return json.startsWith('"') ? (JSON.parse(json) as string) : json;
}
