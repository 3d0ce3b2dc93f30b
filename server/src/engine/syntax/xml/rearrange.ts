// Tidy's edits: elements change places or go, and the empty lines between them stay where they are.
import { applyEdits } from '../edits';
import { beginsLine, skipBlanksBack } from '../layout';
import type { Arrangement } from '../syntax';
import type { JsonNode, Span, TextEdit } from '../tree';
import { blockOf, commentsIn, cut, separatorAt, startOfSpaceBefore } from './blocks';
import type { XmlElement } from './elements';
import type { XmlSource } from './source';

export function rearrange(source: XmlSource, root: Arrangement): TextEdit[] {
  return source.root && root.members ? editsIn(source, source.root, root.members) : [];
}

/** `members` are those of the element's object. `keepsValue` is about a primitive's `value`. */
function editsIn(
  source: XmlSource,
  element: XmlElement,
  members: readonly Arrangement[],
  keepsValue = true,
): TextEdit[] {
  const { text } = source;
  const parts = new Map<XmlElement | undefined, Arrangement[]>();
  const ranks = new Map<string | undefined, number>();
  const attributes = new Set<number>();
  for (const member of members) {
    attributes.add(member.json.keyStart);
    for (const item of member.json.kind === 'array' ? (member.members ?? member.json.children.map(asIs)) : [member]) {
      const child = source.elementOf(item.json);
      if (child?.parent !== element) continue;
      if (!ranks.has(child.name)) ranks.set(child.name, ranks.size);
      if (!item.becomesNull && item.json.kind !== 'null') parts.set(child, [...(parts.get(child) ?? []), item]);
    }
  }
  const edits = element.attributes
    .filter(
      ({ name, nameSpan, value }) => value === '' && (name === 'value' ? !keepsValue : !attributes.has(nameSpan.start)),
    )
    .map(({ nameSpan, valueSpan }) => cut(text, { start: nameSpan.start, end: valueSpan.end }));

  const { children } = element;
  // An unknown element stays behind the one before it, since it may be a misspelt item of that list.
  const shape = source.shapeOf(element);
  const places = new Map<XmlElement, number>();
  let rank = -1;
  for (const child of children) {
    if (shape?.properties.has(child.name)) rank = ranks.get(child.name) ?? rank;
    places.set(child, rank);
  }
  const rankOf = (child: XmlElement): number => places.get(child) ?? 0;
  const kept = children.filter((child) => parts.has(child) || hasContent(child)).sort((a, b) => rankOf(a) - rankOf(b));
  const inside = new Map(kept.map((child) => [child, editsInChild(source, child, parts.get(child) ?? [])]));
  if (kept.length === children.length && kept.every((child, at) => child === children[at])) {
    return [...edits, ...[...inside.values()].flat()];
  }

  // The kept ones take each other's places. The comments of one that goes stay in its place.
  let next = 0;
  for (const child of children) {
    const place = blockOf(source, child);
    const taker = inside.has(child) ? kept[next++] : undefined;
    const comments = commentsIn(source, place.start, place.end).map(({ start, end }) => text.slice(start, end));
    if (taker) {
      const block = blockOf(source, taker);
      // An element keeps its own indentation, which its inner lines agree with.
      const hasLines = beginsLine(text, place.start) && beginsLine(text, block.start);
      const whole = ({ start, end }: Span): Span => ({ start: hasLines ? skipBlanksBack(text, start) : start, end });
      edits.push({ ...whole(place), text: textWith(text, whole(block), inside.get(taker) ?? []) });
    } else {
      const start = comments.length > 0 ? place.start : startOfSpaceBefore(text, place.start);
      edits.push({ start, end: place.end, text: comments.join(separatorAt(text, place.start)) });
    }
  }
  return edits;
}

const asIs = (json: JsonNode): Arrangement => ({ json });

function editsInChild(source: XmlSource, child: XmlElement, parts: readonly Arrangement[]): TextEdit[] {
  const object = parts.find(({ json }) => json.kind === 'object');
  // What FHIR does not know stays as it is written.
  if (object ? !object.members : !source.shapeOf(child)?.type.isPrimitive) return [];
  const keepsValue = parts.some((part) => part !== object);
  return editsIn(source, (object && source.contentOf(object.json)) ?? child, object?.members ?? [], keepsValue);
}

function hasContent({ name, attributes, children, text }: XmlElement): boolean {
  return name === 'div' || text !== undefined || attributes.some(({ value }) => value) || children.some(hasContent);
}

function textWith(text: string, { start, end }: Span, edits: readonly TextEdit[]): string {
  const shifted = edits.map((edit) => ({ ...edit, start: edit.start - start, end: edit.end - start }));
  return applyEdits(text.slice(start, end), shifted);
}
