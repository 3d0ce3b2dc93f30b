// Most narratives are sound and use little of XML. A few patterns can vouch for those, and since patterns run as machine
// code from the first file on, that is several times as quick as the scanner. A differential test holds the two together.
import type { Link, Markup, Value } from './markup';
import { decodeReferences } from './scanner';
import { COMMON_ATTRIBUTES, OWN_ATTRIBUTES, XHTML_NAMESPACE, tagNamed, type Tag } from './vocabulary';

/** Past this the pattern's own stack would grow large. */
const LONGEST = 100_000;
const DEEPEST = 100;
/** The most that may follow an attribute in its tag. It bounds every look ahead, which keeps the patterns linear. */
const REST_OF_TAG = 200;

const UNUSUAL = String.raw`<>&\0-\x08\x0B\x0C\x0E-\x1F\uD800-\uDFFF\uFFFE\uFFFF`;
const REFERENCE = String.raw`&(?:amp|lt|gt|quot|apos|#(?:3[3-9]|[4-9]\d|[1-9]\d{2,3}));`;
const textWithout = (excluded: string): string => `[^${excluded}]*(?:${REFERENCE}[^${excluded}]*)*`;
const NAME = '[a-z1-6]{1,10}';
const TEXT = textWithout(UNUSUAL);
/** With no "=" before its closing quote, a value cannot be mistaken for the start of an attribute. */
const VALUE = `"${textWithout(`"${UNUSUAL}`)}(?<!=)"`;
const IS_ALLOWED = [
  `(?:${COMMON_ATTRIBUTES.filter((name) => name !== 'idref').join('|')})=`,
  `xmlns="${XHTML_NAMESPACE.replaceAll('.', '\\.')}"`,
  ...['a', 'img', 'table'].map((tag) => `(?:${OWN_ATTRIBUTES[tag]?.join('|')})=(?<=<${tag} [^<]*)`),
].join('|');
const ATTRIBUTE = String.raw` (?=${IS_ALLOWED})([a-z:]+)=${VALUE}(?![^>]{0,${REST_OF_TAG}}? \1=|[^>]{${REST_OF_TAG}})`;
const IS_USUAL = new RegExp(
  String.raw`^(?=<div xmlns=)(?:<(?:/${NAME}|${NAME}(?:${ATTRIBUTE})*(?: ?/)?)>${TEXT})+$(?<=</div>)`,
);
/** Only in a tag does a ">" come before the next "<". */
const TELLING_ATTRIBUTE = new RegExp(` (href|src|id|name|lang|xml:lang)="([^"<>]*)(?="[^<>]{0,${REST_OF_TAG}}>)`, 'g');

/** What the scanner would make of a narrative that is plainly sound; undefined for any other. */
export function usualMarkup(text: string): Markup | undefined {
  if (text.length > LONGEST || !IS_USUAL.test(text)) return undefined;
  if (!nestsSoundly(text)) return undefined;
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

const [SPACE, SLASH, FIRST_IN_A_NAME, LESS, GREATER] = [0x20, 0x2f, 0x31, 0x3c, 0x3e];
/** By the name read as a number, with 1 to 6 and then a to z as its digits, which spares making a string of it. */
const tagsByNumber = new Map<number, Tag>();

/** For a text that is usual. Also false where it holds nothing but tags. */
function nestsSoundly(text: string): boolean {
  const open: Tag[] = [];
  const excluded = [0];
  let depth = 0;
  let parent: Tag | undefined;
  let hasText = false;
  for (let start = 0; ;) {
    const isEndTag = text.charCodeAt(start + 1) === SLASH;
    let at = start + (isEndTag ? 2 : 1);
    let number = 0;
    let code = text.charCodeAt(at);
    for (; code >= FIRST_IN_A_NAME && code !== GREATER; code = text.charCodeAt(++at))
      number = number * 37 + (code > GREATER ? code - 90 : code - 48);
    const tag = tagsByNumber.get(number) ?? learn(number, text.slice(start + (isEndTag ? 2 : 1), at));
    if (code !== GREATER) at = text.indexOf('>', at);
    if (isEndTag) {
      if (tag !== parent) return false;
      if (--depth === 0) return hasText && at === text.length - 1;
      parent = open[depth - 1];
    } else {
      const barred = excluded[depth] as number;
      if (!tag || (tag.bit & barred) !== 0 || depth > DEEPEST) return false;
      if (parent?.children?.includes(tag.name) === false) return false;
      if (parent && tag.parents?.includes(parent.name) === false) return false;
      if (code === GREATER || text.charCodeAt(at - 1) !== SLASH) {
        open[depth++] = parent = tag;
        excluded[depth] = barred | tag.excludedBits;
      }
    }
    if (!parent || at === text.length - 1) return false;
    if (hasText && !parent.children) start = text.indexOf('<', at);
    else {
      for (start = at + 1; text.charCodeAt(start) <= SPACE;) start++;
      if (text.charCodeAt(start) === LESS) continue;
      if (parent.children) return false;
      hasText = true;
      start = text.indexOf('<', start);
    }
  }
}

function learn(number: number, name: string): Tag | undefined {
  const tag = tagNamed(name);
  if (tag) tagsByNumber.set(number, tag);
  return tag;
}
