import { remember } from '../../util/memo';
import { DEFAULT_LAYOUT, beginsLine, hasLineBreak, indentationAt, lineBreakIn, type Layout } from '../layout';
import { startOf } from '../locate';
import type { JsonNode, ParsedDocument } from '../tree';

const layouts = new WeakMap<ParsedDocument, Layout>();

export function layoutOf(document: ParsedDocument): Layout {
  return remember(layouts, document, ({ text, root }) => {
    const first = root?.kind === 'array' ? root.children[0]?.children[0] : root?.children[0];
    const isTight = first !== undefined && first.kind !== 'missing' && first.start === first.keyEnd + 1;
    const isMinified = isTight && !hasLineBreak(text, root?.start ?? 0, root?.end ?? 0);
    return {
      indent: (root && !isMinified ? indentWithin(text, root) : undefined) ?? DEFAULT_LAYOUT.indent,
      eol: lineBreakIn(text),
      isMinified,
    };
  });
}

function indentWithin(text: string, container: JsonNode): string | undefined {
  for (const child of container.children) {
    if (beginsLine(text, startOf(child))) {
      const step = indentationAt(text, startOf(child)).slice(indentationAt(text, container.start).length);
      if (step) return step;
    }
    const inner = indentWithin(text, child);
    if (inner) return inner;
  }
  return undefined;
}
