// Writes templates as FSH values and rules.
import type { Definitions } from '../../definitions/definitions';
import type { Shape } from '../../definitions/shape';
import type { Layout } from '../layout';
import {
  escapeSnippet,
  instanceNames,
  propertyOf,
  sliceNames,
  textOfLiteral,
  type Rendered,
  type Template,
} from '../template';
import type { FshCatalogue } from './catalogue';

const UCUM = 'http://unitsofmeasure.org';
export const TAB_STOP = Symbol('tab stop');

/** Text with tab stops in it. */
export type Pieces = readonly (string | typeof TAB_STOP)[];

export function rendered(pieces: Pieces): Rendered {
  let stops = 0;
  return {
    text: pieces.filter((piece) => piece !== TAB_STOP).join(''),
    snippet: pieces.map((piece) => (piece === TAB_STOP ? `\${${++stops}}` : escapeSnippet(piece))).join(''),
  };
}

const escaped = (text: string): string =>
  text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n').replaceAll('\r', '\\r').replaceAll('\t', '\\t');
export const fshString = (text: string): string => `"${escaped(text)}"`;
export const fshCode = (code: string): string => `#${/[\s"]/.test(code) ? fshString(code) : code}`;

/** A code system as the project calls it: by an alias, by its name in FSH, or else by its URL. */
export function fshSystem(url: string, catalogue: FshCatalogue | undefined): string {
  for (const [alias, value] of catalogue?.aliases ?? []) if (value === url) return alias;
  return catalogue?.find(url, 'CodeSystem')?.name ?? url.replaceAll('#', '\\#');
}

/** What stands after `=`, and the template's properties that it says. */
interface Value {
  readonly pieces: Pieces;
  readonly covers: readonly string[];
}

export class RuleWriter {
  /** `nameInner` gives the name of the Instance for a resource inside another, where there is to be one. */
  constructor(
    private readonly catalogue?: FshCatalogue,
    private readonly nameInner?: (resource: Template) => string | undefined,
  ) {}

  /** Undefined where FSH has no literal for it. */
  value(template: Template, { type }: Shape): Value | undefined {
    if (type.isPrimitive) return { pieces: primitive(template, type.is('code')), covers: [] };
    if (type.name === 'Coding') return this.coding(template);
    if (type.is('Quantity')) return this.quantity(template);
    if (type.name === 'Reference') {
      const reference = propertyOf(template, 'reference');
      const target = textOfLiteral(reference);
      if (!reference || (target !== undefined && !/^[^\s()]+$/.test(target))) return undefined;
      return { pieces: ['Reference(', target ?? TAB_STOP, ')'], covers: ['reference'] };
    }
    const codings = type.name === 'CodeableConcept' ? propertyOf(template, 'coding') : undefined;
    const [only, second] = codings?.kind === 'array' ? codings.items : [];
    if (only?.kind !== 'object' || second || sliceNames.has(only)) return undefined;
    const coding = this.coding(only);
    const isWhole = coding && only.properties.every(([key]) => coding.covers.includes(key));
    return isWhole ? { pieces: coding.pieces, covers: ['coding'] } : undefined;
  }

  /** The rules that give an element this value. */
  rules(path: string, template: Template, shape: Shape, said: readonly string[] = []): Pieces[] {
    if (template.kind === 'literal' && template.json === 'null') return [];
    const value = template.kind === 'object' && shape.type.isPrimitive ? undefined : this.value(template, shape);
    const own: Pieces[] = value ? [[`* ${path} = `, ...value.pieces]] : [];
    if (template.kind !== 'object') return own;
    const type = propertyOf(template, 'resourceType');
    // A resource inside another is an Instance of its own.
    if (type && path !== '')
      return [[`* ${path} = `, instanceNames.get(template) ?? this.nameInner?.(template) ?? TAB_STOP]];
    if (template.properties.length === 0) return [[`* ${path}`, TAB_STOP]];
    const rest = template.properties.filter(([key]) => !said.includes(key) && !value?.covers.includes(key));
    return [...own, ...rest.flatMap(([key, child]) => this.property(path, shape, key, child))];
  }

  /** The same for a child of the element at `path`. `indexOf` counts the items that it has in a slice, or in all. */
  property(
    path: string,
    owner: Shape,
    key: string,
    template: Template,
    indexOf: (slice: string | undefined) => number = () => 0,
  ): Pieces[] {
    const name = key.replace(/^_/, '');
    const property = owner.properties.get(name);
    const shape = property?.slot.shape(property.typeName);
    if (!shape) return [];
    const start = path === '' ? name : `${path}.${name}`;
    if (template.kind !== 'array') return this.rules(start, template, shape);
    return template.items.flatMap((item, at) => {
      const slice = sliceNames.get(item);
      const earlier = template.items.slice(0, at).filter((one) => !slice || sliceNames.get(one) === slice);
      const index = indexOf(slice) + earlier.length;
      const brackets =
        (slice ? slice.split('/').map((part) => `[${part}]`) : []).join('') + (index ? `[${index}]` : '');
      // The slice's name says which extension it is.
      const rules = this.rules(start + brackets, item, shape, slice && shape.type.name === 'Extension' ? ['url'] : []);
      return rules.length > 0 || item.kind !== 'object' ? rules : [[`* ${start}${brackets}`, TAB_STOP]];
    });
  }

  private coding(template: Template): Value | undefined {
    if (!propertyOf(template, 'code')) return undefined;
    const [system, code, display] = ['system', 'code', 'display'].map((key) =>
      textOfLiteral(propertyOf(template, key)),
    );
    const name = system ? fshSystem(system, this.catalogue) : '';
    const covers = ['system', 'code', 'display'];
    if (code === undefined) return { pieces: [name && `${name}#`, TAB_STOP], covers };
    if (!display) return { pieces: [name, fshCode(code)], covers: ['system', 'code'] };
    return { pieces: [name, fshCode(code), ` ${fshString(display)}`], covers };
  }

  private quantity(template: Template): Value | undefined {
    const [system, code, unit, number] = ['system', 'code', 'unit', 'value'].map((key) =>
      textOfLiteral(propertyOf(template, key)),
    );
    if (!system || !code) return undefined;
    const isPlain = system === UCUM && !/['\s]/.test(code);
    const coded = isPlain ? `'${code}'` : fshSystem(system, this.catalogue) + fshCode(code);
    return {
      pieces: [number ?? TAB_STOP, ` ${coded}`, unit ? ` ${fshString(unit)}` : ''],
      covers: ['system', 'code', 'value', ...(unit ? ['unit'] : [])],
    };
  }
}

function primitive(template: Template, isCode: boolean): Pieces {
  if (template.kind === 'blank') {
    const [before = '', after = ''] = template.around ?? [];
    if (isCode) return ['#', TAB_STOP];
    return template.form !== 'string' ? [TAB_STOP] : [`"${escaped(before)}`, TAB_STOP, `${escaped(after)}"`];
  }
  const text = textOfLiteral(template) ?? '';
  if (isCode) return [fshCode(text)];
  return [template.kind === 'literal' && !template.json.startsWith('"') ? text : fshString(text)];
}

/** A profile's name or id, where that is one word and names no other. */
function shortNameOf(canonical: string, definitions: Definitions): string | undefined {
  const own = definitions.locate(canonical, 'StructureDefinition')[0]?.entry;
  const others = definitions.entries('StructureDefinition').filter(({ entry }) => entry.url !== own?.url);
  return [own?.name, own?.id].find(
    (name) =>
      name && /^[A-Za-z][\w-]*$/.test(name) && !others.some(({ entry }) => entry.name === name || entry.id === name),
  );
}

export function renderInstance(resource: Template, { eol, catalogue }: Layout, definitions: Definitions): Rendered {
  const lines: Pieces[] = [];
  const resources = [resource];
  // One without an id is only begun, and the user names the Instance that goes there.
  const writer = new RuleWriter(catalogue, (inner) => {
    if (!propertyOf(inner, 'id')) return undefined;
    resources.push(inner);
    return headerOf(inner, definitions).name;
  });
  const metaShape = definitions.type('Meta')?.shape;
  for (const one of resources) {
    const { name, instanceOf, type } = headerOf(one, definitions);
    const [meta, shape] = [propertyOf(one, 'meta'), definitions.type(type)?.shape];
    if (one !== resource) lines.push([]);
    lines.push(
      [`Instance: ${name}`],
      [`InstanceOf: ${instanceOf}`],
      [`Usage: #${one === resource ? 'example' : 'inline'}`],
      ...(meta && metaShape ? writer.rules('meta', meta, metaShape, ['profile']) : []),
      ...(shape ? writer.rules('', one, shape, ['resourceType', 'meta']) : []),
    );
  }
  return rendered(lines.flatMap((line, at) => (at > 0 ? [eol, ...line] : line)));
}

function headerOf(resource: Template, definitions: Definitions): { name: string; instanceOf: string; type: string } {
  const type = textOfLiteral(propertyOf(resource, 'resourceType')) ?? '';
  const declared = propertyOf(propertyOf(resource, 'meta'), 'profile');
  const url = textOfLiteral(declared?.kind === 'array' ? declared.items[0] : undefined);
  const profile = url ? shortNameOf(url, definitions) : type;
  // The id tells several Instances of one profile apart.
  const id = textOfLiteral(propertyOf(resource, 'id'));
  const ending = id === undefined ? 'Example' : `-${id.replace(/[^A-Za-z0-9]/g, '').slice(0, 12)}`;
  const name =
    instanceNames.get(resource) ?? (profile ?? type).replaceAll('_', '-').slice(0, 63 - ending.length) + ending;
  const version = profile && url?.includes('|') ? url.slice(url.indexOf('|')) : '';
  return { name, instanceOf: (profile ?? url ?? type) + version, type };
}
