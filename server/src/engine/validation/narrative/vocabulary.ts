// The part of HTML 4 that a narrative may use, and how it may nest.
import { remember } from '../../util/memo';
import { intern } from '../../util/text';

export const XHTML_NAMESPACE = 'http://www.w3.org/1999/xhtml';

export interface Tag {
  readonly name: string;
  readonly attributes: ReadonlySet<string>;
  /** Where defined, the only elements that it may lie directly in. */
  readonly parents: readonly string[] | undefined;
  /** Where defined, the only content that it may have. */
  readonly children: readonly string[] | undefined;
  /** This element's bit in `excludedBits`, or 0 where no element excludes it. */
  readonly bit: number;
  /** The bits of the elements that may not occur in it at any depth. */
  readonly excludedBits: number;
}

const words = (list: string): string[] => list.split(/\s+/);

const PHRASES = words('a abbr acronym b bdo big cite code dfn em i kbd q samp small strong sub sup tt var');
const LINES = words('address caption dd dt h1 h2 h3 h4 h5 h6 pre span');
const OTHERS = words('area blockquote br col colgroup div dl hr img li map ol p table tbody td tfoot th thead tr ul');
const BLOCKS = words('div ol pre table ul');

const COMMON_ATTRIBUTES = words(`abbr accesskey align axis char charoff class colspan dir headers id idref lang rowspan
  scope span style tabindex title valign width xml:lang xml:space`);

const OWN_ATTRIBUTES: Readonly<Record<string, string[]>> = {
  a: words('charset coords href hreflang name rel rev shape type'),
  area: words('alt coords href nohref shape'),
  blockquote: ['cite'],
  img: words('alt border height ismap longdesc src usemap'),
  map: ['name'],
  pre: ['space'],
  q: ['cite'],
  table: words('border cellpadding cellspacing frame rules summary'),
  td: ['nowrap'],
};

const CHILDREN: Readonly<Record<string, string[]>> = {
  area: [],
  br: [],
  hr: [],
  img: [],
  dl: ['dt', 'dd'],
  map: ['area'],
  ol: ['li'],
  ul: ['li'],
  table: words('tr thead tbody tfoot caption col colgroup'),
  tbody: ['tr'],
  tfoot: ['tr'],
  thead: ['tr'],
  tr: ['td', 'th'],
};

const PARENTS: Readonly<Record<string, string[]>> = {
  caption: ['table'],
  col: ['table', 'colgroup'],
  colgroup: ['table'],
  dd: ['dl'],
  dt: ['dl'],
  li: ['ul', 'ol'],
  tbody: ['table'],
  td: ['tr'],
  tfoot: ['table'],
  th: ['tr'],
  thead: ['table'],
  tr: words('table thead tbody tfoot'),
};

const EXCLUDABLE = [...BLOCKS, 'blockquote', 'p', ...PHRASES];

const bitsOf = (names: readonly string[]): number =>
  names.reduce((bits, name) => bits | (EXCLUDABLE.includes(name) ? 1 << EXCLUDABLE.indexOf(name) : 0), 0);

function excludedFrom(name: string): string[] {
  if (name === 'p') return [...BLOCKS, 'blockquote', 'p'];
  if (PHRASES.includes(name)) return [...BLOCKS, name];
  return LINES.includes(name) ? BLOCKS : [];
}

const NAMES = new Set([...PHRASES, ...LINES, ...OTHERS]);
const tags = new Map<string, Tag>();

export function tagNamed(name: string): Tag | undefined {
  return tags.get(name) ?? (NAMES.has(name) ? remember(tags, intern(name), newTag) : undefined);
}

function newTag(name: string): Tag {
  return {
    name,
    attributes: new Set([...COMMON_ATTRIBUTES, ...(OWN_ATTRIBUTES[name] ?? [])]),
    parents: PARENTS[name],
    children: CHILDREN[name],
    bit: bitsOf([name]),
    excludedBits: bitsOf(excludedFrom(name)),
  };
}
