// Nothing from a document or a package is passed through as Markdown: it is escaped, or read and written anew.

const LONGEST_CODE = 200;
/** Line ends, control characters, and the marks that reverse the direction of the text after them. */
const SPACING = /[\s\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu;

/** Plain text, on one line, that renders as itself and never as a link. */
export function escapeText(text: string, longest = Infinity): string {
  return escapeLineStart(escapeInline(cut(oneLine(text), longest)));
}

/** A code span that its content cannot close. */
export function codeSpan(text: string, longest: number = LONGEST_CODE): string {
  const content = cut(oneLine(text), longest) || ' ';
  const runs = content.match(/`+/g) ?? [];
  const fence = '`'.repeat(runs.reduce((most, run) => Math.max(most, run.length), 0) + 1);
  return runs.length > 0 ? `${fence} ${content} ${fence}` : fence + content + fence;
}

/** A link to a web page; the label alone, escaped, where the address is anything else. */
export function link(label: string, address: string | undefined, base?: string): string {
  const text = oneLine(label);
  const target = address === undefined ? undefined : webAddress(address, base);
  return target && text ? `[${escapeMarks(text)}](${target})` : escapeInline(text);
}

export interface GuideTextOptions {
  /** The page that relative links start from. Without it they become plain text. */
  readonly base?: string;
  /** The text is cut after about this many characters. */
  readonly longest?: number;
}

/** A guide's Markdown, reduced to paragraphs, lists, emphasis, code spans and web links. */
export function guideText(markdown: string, { base, longest = 600 }: GuideTextOptions = {}): string {
  let room = longest;
  let result = '';
  let wasItem = false;
  // Markup is longer than what it shows, but not without limit.
  for (const { text, isItem } of blocksOf(markdown.slice(0, longest * 8))) {
    if (room <= 0) return `${result} …`;
    let line = '';
    for (const piece of piecesOf(text, base)) {
      if (room <= 0) return `${result}${result && (wasItem && isItem ? '\n' : '\n\n')}${startLine(line, isItem)}…`;
      line += piece.render(piece.isWhole ? piece.text : cut(piece.text, room));
      room -= piece.text.length;
      if (room < 0 && !piece.isWhole) break;
    }
    if (!line.trim()) continue;
    result += (result && (wasItem && isItem ? '\n' : '\n\n')) + startLine(line, isItem);
    if (line.endsWith('…') && room < 0) break;
    wasItem = isItem;
  }
  return result;
}

/** Joins the parts that are there into paragraphs. */
export function paragraphs(...parts: readonly (string | false | undefined)[]): string {
  return parts.filter(Boolean).join('\n\n');
}

/** Joins the parts that are there into one line. */
export function phrases(...parts: readonly (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' · ');
}

function startLine(line: string, isItem: boolean): string {
  return (isItem ? '- ' : '') + escapeLineStart(line.trim());
}

interface Block {
  text: string;
  readonly isItem: boolean;
}

function blocksOf(markdown: string): Block[] {
  const blocks: Block[] = [];
  let open: Block | undefined;
  for (const line of markdown.split(/\r\n|[\r\n]/).map((raw) => raw.trim())) {
    const isLayout = /^(?:```|~~~)\w*$|^[-=*_|: ]*$/.test(line);
    const marker = /^(?:[-*+]|\d{1,3}[.)]) +|^#{1,6} +|^> */.exec(line)?.[0] ?? '';
    if (isLayout) open = undefined;
    else if (open && !marker && !line.startsWith('|')) open.text += ` ${line}`;
    else {
      open = { text: line.slice(marker.length), isItem: /^[-*+\d]/.test(marker) };
      blocks.push(open);
      if (marker.startsWith('#')) open = undefined;
    }
  }
  return blocks;
}

interface Piece {
  readonly text: string;
  readonly render: (text: string) => string;
  /** It must not be cut short. */
  readonly isWhole?: boolean;
}

const INLINE = new RegExp(
  [
    /\\(?<escaped>[!-/:-@[-`{-~])/,
    /(?<fence>`{1,3})(?<code>[^`]+)\k<fence>/,
    /\[\[\[(?<artefact>[^[\]]+)\]\]\]/,
    /(?<image>!?)\[(?<label>[^[\]]*)\]\( ?<?(?<address>(?:[^\s()<>]|\([^\s()]*\))*)>?(?: "[^"]*")? ?\)/,
    /<(?<bracketed>https?:\/\/[^\s<>]+)>/,
    /(?<bare>https?:\/\/[\w\-.~:/?#@!$&+,;=%]*[\w/#=])/,
    /(?<tag><\/?(?:a|b|i|p|u|br|em|ul|ol|li|div|img|span|code|strong)(?: [^<>]*)?\/?>)/,
    /\*\*(?<strong>[^\s*](?:[^*[\]`]*[^\s*])?)\*\*/,
    /(?<![\w*.])(?<mark>[*_])(?<stressed>[^\s*_](?:[^*_[\]`]*[^\s*_])?)\k<mark>(?![\w*])/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);

function* piecesOf(block: string, base: string | undefined): Generator<Piece> {
  const line = oneLine(block);
  let plain = '';
  let at = 0;
  for (const match of line.matchAll(INLINE)) {
    const { escaped, code, artefact, image, label, address, bracketed, bare, tag, strong, stressed } =
      match.groups ?? {};
    plain += line.slice(at, match.index);
    at = match.index + match[0].length;
    const url = bracketed ?? bare;
    let piece: Piece | undefined;
    if (code) piece = { text: code, render: codeSpan };
    else if (url) piece = { text: url, render: (text) => link(text, url), isWhole: true };
    else if (strong) piece = { text: strong, render: (text) => `**${escapeInline(text)}**` };
    else if (stressed) piece = { text: stressed, render: (text) => `*${escapeInline(text)}*` };
    else if (label && !image && webAddress(address ?? '', base)) {
      piece = { text: label.replace(/[`*]/g, ''), render: (text) => link(text, address, base) };
    } else plain += escaped ?? artefact ?? label ?? (tag ? ' ' : '');
    if (!piece) continue;
    // Two code spans side by side would merge their fences into one.
    if (plain || code) yield { text: plain || ' ', render: escapeInline };
    plain = '';
    yield piece;
  }
  plain += line.slice(at);
  if (plain) yield { text: plain, render: escapeInline };
}

function webAddress(address: string, base: string | undefined): string | undefined {
  if (!address || !URL.canParse(address, base)) return undefined;
  const { protocol, href, username } = new URL(address, base);
  if ((protocol !== 'http:' && protocol !== 'https:') || username) return undefined;
  return href.replace(/[\s()<>[\]\\`"|]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

function oneLine(text: string): string {
  return text.replace(SPACING, ' ').trim();
}

/** Ends at a word where one is near, and never inside a surrogate pair. */
function cut(text: string, longest: number): string {
  if (text.length <= longest) return text;
  const space = text.lastIndexOf(' ', longest);
  const kept = text.slice(0, space > 0 && space > longest - 20 ? space : longest);
  return `${kept.replace(/[\ud800-\udbff]$/, '')}…`;
}

function escapeMarks(text: string): string {
  return text.replace(/[\\`*_[\]<>&~|$]|!$/g, '\\$&');
}

/** Also keeps an editor from making links of bare addresses. */
function escapeInline(text: string): string {
  return escapeMarks(text).replace(/@|:(?=\/\/)|(?<=www)\./gi, '\\$&');
}

function escapeLineStart(line: string): string {
  return line.replace(/^[-+=#]/, '\\$&').replace(/^(\d+)([.)])(?= |$)/, '$1\\$2');
}
