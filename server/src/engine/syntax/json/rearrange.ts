// Rewrites objects and arrays with fewer members, or in another order, in the layout that they have.
import { applyEdits } from '../edits';
import { beginsLine, hasLineBreak, indentationAt } from '../layout';
import { countBefore, startOf } from '../locate';
import type { Arrangement } from '../syntax';
import type { JsonNode, ParsedDocument, Span, TextEdit } from '../tree';
import { layoutOf } from './layout';

interface Kept {
  readonly json: JsonNode;
  /** The changes inside it. */
  readonly edits: readonly TextEdit[];
  readonly becomesNull?: boolean;
}

/** The comments that travel with a member. */
interface Comments {
  readonly before: Span[];
  readonly after: Span[];
}

export function rearrange(document: ParsedDocument, { json: container, members }: Arrangement): TextEdit[] {
  if (!members) return [];
  const kept = members.map((member): Kept => ({
    json: member.json,
    becomesNull: member.becomesNull,
    edits: rearrange(document, member),
  }));
  const { children, start, end } = container;
  const isSame =
    kept.length === children.length && kept.every(({ json, becomesNull }, at) => json === children[at] && !becomesNull);
  if (isSame) return kept.flatMap(({ edits }) => edits);
  const { attached, last } = commentsByMember(document, container, kept);
  const inner =
    attached.size + last.length > 0
      ? withComments(document, container, kept, attached, last)
      : inOldGaps(document.text, container, kept);
  return [{ start: start + 1, end: end - 1, text: inner }];
}

function textOf(text: string, { json, edits, becomesNull }: Kept): string {
  if (becomesNull) return 'null';
  const from = startOf(json);
  const shifted = edits.map((edit) => ({ ...edit, start: edit.start - from, end: edit.end - from }));
  return applyEdits(text.slice(from, json.end), shifted);
}

/** The commas and the white space stay where they are, and the members move between them. */
function inOldGaps(text: string, { children, start, end }: JsonNode, kept: readonly Kept[]): string {
  const members = kept.map((member, at) => {
    const gap = text.slice(children[at - 1]?.end ?? start + 1, startOf(children[at] ?? member.json));
    return gap + textOf(text, member);
  });
  return members.join('') + text.slice(children.at(-1)?.end, end - 1);
}

/** The comments of a member that goes pass to the next one that stays; `last` are those with none after them. */
function commentsByMember(
  document: ParsedDocument,
  { children, start, end }: JsonNode,
  kept: readonly Kept[],
): { attached: Map<JsonNode, Comments>; last: Span[] } {
  const { text } = document;
  const attached = new Map<JsonNode, Comments>();
  if (document.comments.length === 0) return { attached, last: [] };
  const staying = new Map(kept.map((member) => [member.json, member]));
  let before = commentsIn(document, start, children[0] ? startOf(children[0]) : end);
  children.forEach((child, at) => {
    const next = children[at + 1];
    const gapEnd = next ? startOf(next) : end;
    const following = commentsIn(document, child.end, gapEnd);
    // Between two members on one line, a comment after the comma introduces the second.
    const endsLine = !next || hasLineBreak(text, child.end, gapEnd);
    const after = following.filter((comment) =>
      endsLine ? !hasLineBreak(text, child.end, comment.start) : !text.slice(child.end, comment.start).includes(','),
    );
    const member = staying.get(child);
    if (!member || member.becomesNull) before.push(...commentsIn(document, startOf(child), child.end));
    if (!member) before.push(...following);
    else {
      if (before.length + after.length > 0) attached.set(child, { before, after });
      before = following.slice(after.length);
    }
  });
  return { attached, last: before };
}

function commentsIn({ comments }: ParsedDocument, start: number, end: number): Span[] {
  return comments.slice(countBefore(comments, start), countBefore(comments, end));
}

function withComments(
  document: ParsedDocument,
  container: JsonNode,
  kept: readonly Kept[],
  attached: ReadonlyMap<JsonNode, Comments>,
  last: readonly Span[],
): string {
  const { text } = document;
  const { eol, indent } = layoutOf(document);
  const written = (comments: readonly Span[] = []): string[] =>
    comments.map(({ start, end }) => text.slice(start, end));
  const isInline = !hasLineBreak(text, container.start, container.end);
  const lines = kept.flatMap((member, at) => {
    const { before, after } = attached.get(member.json) ?? {};
    const [body, comma] = [textOf(text, member), at < kept.length - 1 ? ',' : ''];
    const line = isInline ? [body, ...written(after)].join(' ') + comma : [body + comma, ...written(after)].join(' ');
    return [...written(before), line];
  });
  const all = [...lines, ...written(last)];
  if (isInline) return ` ${all.join(' ')} `;
  const outer = indentationAt(text, container.start);
  const model = container.children.map(startOf).find((offset) => beginsLine(text, offset));
  const inner = model === undefined ? outer + indent : indentationAt(text, model);
  return all.map((line) => eol + inner + line).join('') + eol + outer;
}
