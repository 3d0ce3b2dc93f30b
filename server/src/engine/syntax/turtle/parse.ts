import type { Definitions } from '../../definitions/definitions';
import { LimitError } from '../limits';
import type { ParsedDocument } from '../tree';
import { readGraph, type Graph } from './graph';
import { TreeBuilder } from './tree-builder';

/** So that the text of an untyped document is not parsed twice. */
const untypedGraphs = new WeakMap<ParsedDocument, Graph>();

/**
 * The tree that the same resource has in JSON, with offsets into the Turtle. Never throws.
 * Without definitions it is untyped, which is enough to find the profiles that decide which definitions apply.
 */
export function parseTurtle(text: string, definitions?: Definitions): ParsedDocument {
  const graph = readGraph(text);
  const document = documentOf(text, graph, definitions);
  if (!definitions) untypedGraphs.set(document, graph);
  return document;
}

export function typedTurtle(document: ParsedDocument, definitions: Definitions): ParsedDocument {
  const graph = untypedGraphs.get(document);
  return graph ? documentOf(document.text, graph, definitions) : document;
}

function documentOf(text: string, graph: Graph, definitions: Definitions | undefined): ParsedDocument {
  const common = { format: 'turtle', text, comments: graph.comments, root: undefined } as const;
  if (graph.fault) return { ...common, faults: [{ ...graph.fault, container: undefined }] };
  try {
    const builder = new TreeBuilder(graph, definitions);
    return { ...common, root: builder.readRoot(), faults: builder.faults.sort((a, b) => a.start - b.start) };
  } catch (error) {
    if (!(error instanceof LimitError)) throw error;
    const { offset, message } = error;
    return { ...common, faults: [{ start: offset, end: offset + 1, message, container: undefined, isRefusal: true }] };
  }
}
