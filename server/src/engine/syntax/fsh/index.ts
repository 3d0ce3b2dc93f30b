import type { Located } from '../locate';
import type { Syntax } from '../syntax';
import type { JsonNode, ParsedDocument, Span } from '../tree';
import { FshChanges } from './changes';
import { renderInstance } from './render';

/** Rules stand in any order, so all nodes are searched. Of those that share a place, a value's innermost wins. */
function nodeAt({ root }: ParsedDocument, offset: number): Located | undefined {
  let found: Located | undefined;
  let shortest = Infinity;
  const visit = (node: JsonNode): void => {
    const isScalar = node.kind !== 'object' && node.kind !== 'array';
    const onKey = node.keyStart <= offset && offset <= node.keyEnd;
    const length = onKey ? node.keyEnd - node.keyStart : node.end - node.start;
    const isItem = found !== undefined && node.parent === found.node && node.parent.kind === 'array';
    if (
      (onKey || (node.start <= offset && offset <= node.end)) &&
      (length < shortest || (isItem && length === shortest))
    ) {
      found = { node, onKey: onKey && !(isScalar && node.start === node.keyStart) };
      shortest = length;
    }
    node.children.forEach(visit);
  };
  if (root) visit(root);
  return found;
}

function contentOf({ text }: ParsedDocument, { start, end }: JsonNode): Span {
  if (text[start] === '#') return { start: start + 1, end };
  return /["']/.test(text[start] ?? '') ? { start: start + 1, end: end - 1 } : { start, end };
}

export const FSH_SYNTAX: Syntax = {
  // FSH has a tree only once SUSHI has compiled it: see `fshDocument`.
  parse: (text) => ({ format: 'fsh', text, root: undefined, faults: [], comments: [] }),
  nodeAt,
  openingOf: ({ start, end }) => ({ start, end }),
  contentOf,
  partOf: (_, { start, end }) => ({ start, end }),
  changesTo: (document) => new FshChanges(document),
  render: renderInstance,
};
