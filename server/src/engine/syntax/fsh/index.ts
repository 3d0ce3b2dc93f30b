import type { Located } from '../locate';
import type { Syntax } from '../syntax';
import type { JsonNode, ParsedDocument, Span } from '../tree';
import { FshChanges } from './changes';
import { renderInstance } from './render';
import { sourceMapOf } from './source-map';

/** Rules stand in any order, so all nodes are searched. Of those that share a place, a value's innermost wins. */
function nodeAt(document: ParsedDocument, offset: number): Located | undefined {
  const { root } = document;
  const steps = sourceMapOf(document)?.steps;
  let found: Located | undefined;
  let shortest = Infinity;
  const visit = (node: JsonNode): void => {
    const isScalar = node.kind !== 'object' && node.kind !== 'array';
    const key = [{ start: node.keyStart, end: node.keyEnd }, ...(steps?.get(node) ?? [])].find(
      ({ start, end }) => start <= offset && offset <= end,
    );
    const onKey = key !== undefined;
    const length = key ? key.end - key.start : node.end - node.start;
    const isItem = found !== undefined && node.parent === found.node && node.parent.kind === 'array';
    if (
      (onKey || (node.start <= offset && offset <= node.end)) &&
      (length < shortest || (isItem && length === shortest))
    ) {
      found = { node, key, onKey: onKey && !(isScalar && node.start === node.keyStart) };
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
