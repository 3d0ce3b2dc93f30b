// Most narratives are sound and use little of XML. A few patterns can vouch for those, and since patterns run as machine
// code from the first file on, that is several times as quick as the scanner. A differential test holds the two together.
import type { Link, Markup, Value } from './markup';
import { decodeReferences } from './scanner';
import { COMMON_ATTRIBUTES, OWN_ATTRIBUTES, XHTML_NAMESPACE, tagNamed, type Tag } from './vocabulary';

/** Past this the pattern's own stack would grow large. */
const LONGEST = 100_000;
const DEEPEST = 100;

const UNUSUAL = String.raw`<>&\0-\x08\x0B\x0C\x0E-\x1F\uD800-\uDFFF\uFFFE\uFFFF`;
const REFERENCE = String.raw`&(?:amp|lt|gt|quot|apos|#(?:3[3-9]|[4-9]\d|[1-9]\d{2,3}));`;
const textWithout = (excluded: string): string => `[^${excluded}]*(?:${REFERENCE}[^${excluded}]*)*`;
const TEXT = textWithout(UNUSUAL);
/** With no "=" before its closing quote, a value cannot be mistaken for the start of an attribute. */
const VALUE = `"${textWithout(`"${UNUSUAL}`)}(?<!=)"`;
const IS_ALLOWED = [
  `(?:${COMMON_ATTRIBUTES.filter((name) => name !== 'idref').join('|')})=`,
  `xmlns="${XHTML_NAMESPACE.replaceAll('.', '\\.')}"`,
  ...['a', 'img', 'table'].map((tag) => `(?:${OWN_ATTRIBUTES[tag]?.join('|')})=(?<=<${tag} [^<]*)`),
].join('|');
const ATTRIBUTE = String.raw` (?=${IS_ALLOWED})([a-z:]+)=${VALUE}(?![^>]{0,500}? \1=|[^>]{500})`;
const IS_USUAL = new RegExp(
  String.raw`^(?=<div xmlns=)(?:<(?:/[a-z1-6]+|[a-z1-6]+(?:${ATTRIBUTE})*(?: ?/)?)>${TEXT})+$(?<=</div>)`,
);
/** A start tag's name, an end tag's, the end of an empty element, and the ">" before text that is not blank. */
const TOKEN = /<\/?[a-z1-6]+|\/(?=>)|>(?=[ \t\r\n]*[^< \t\r\n])/g;
const TELLING_ATTRIBUTE = / (href|src|id|name|lang|xml:lang)="(?=[^<>]*>)([^"]*)/g;

/** What the scanner would make of a narrative that is plainly sound; undefined for any other. */
export function usualMarkup(text: string): Markup | undefined {
  if (text.length > LONGEST || !IS_USUAL.test(text)) return undefined;
  if (!nestsSoundly(text.match(TOKEN) ?? [])) return undefined;
  const anchors: Value[] = [];
  const links: Link[] = [];
  const languages: Value[] = [];
  TELLING_ATTRIBUTE.lastIndex = 0;
  for (let match = TELLING_ATTRIBUTE.exec(text); match; match = TELLING_ATTRIBUTE.exec(text)) {
    const kind = match[1];
    const written = match[2] as string;
    const end = TELLING_ATTRIBUTE.lastIndex;
    const start = end - written.length;
    const value = decodeReferences(written);
    if (kind === 'href' || kind === 'src') links.push({ kind, text: value, start, end });
    else if (kind === 'id' || kind === 'name') {
      if (anchors.at(-1)?.text === value) return undefined;
      anchors.push({ text: value, start, end });
    } else if (start < text.indexOf('>')) languages.push({ text: value, start, end });
    else return undefined;
  }
  return { isWellFormed: true, faults: [], hasContent: true, hasLanguageSections: false, anchors, links, languages };
}

const tagsByToken = new Map<string, Tag>();

/** Also false where there is no text at all. */
function nestsSoundly(tokens: readonly string[]): boolean {
  const open: Tag[] = [];
  const excluded = [0];
  let depth = 0;
  let parent: Tag | undefined;
  let hasText = false;
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at] as string;
    if (token === '>') {
      if (!parent || parent.children) return false;
      hasText = true;
    } else if (parent && (token === parent.endTag || token === '/')) {
      if (--depth === 0) return hasText && at === tokens.length - 1;
      parent = open[depth - 1];
    } else {
      const tag = tagsByToken.get(token) ?? tagOpenedBy(token);
      const barred = excluded[depth] as number;
      if (!tag || (tag.bit & barred) !== 0 || depth > DEEPEST) return false;
      if (parent?.children?.includes(tag.name) === false) return false;
      if (parent && tag.parents?.includes(parent.name) === false) return false;
      open[depth++] = parent = tag;
      excluded[depth] = barred | tag.excludedBits;
    }
  }
  return false;
}

function tagOpenedBy(token: string): Tag | undefined {
  const tag = tagNamed(token.slice(1));
  if (tag) tagsByToken.set(`<${tag.name}`, tag);
  return tag;
}
