import type { Definitions } from '../../definitions/definitions';
import { LimitError } from '../limits';
import type { ParsedDocument } from '../tree';
import { readElements, type XmlTree } from './elements';
import { TreeBuilder } from './tree-builder';

/** The elements of each untyped document, so that its text is not parsed twice. */
const untyped = new WeakMap<ParsedDocument, XmlTree>();

/**
 * The tree that the same resource has in JSON, with offsets into the XML. Never throws.
 * Without definitions it is untyped, which is enough to find the profiles that decide which definitions apply.
 */
export function parseXml(text: string, definitions?: Definitions): ParsedDocument {
  const tree = readElements(text);
  const document = documentOf(text, tree, definitions);
  if (!definitions) untyped.set(document, tree);
  return document;
}

/** Reads an untyped document again, with types. Any other document stays as it is. */
export function withDefinitions(document: ParsedDocument, definitions: Definitions): ParsedDocument {
  const tree = untyped.get(document);
  return tree ? documentOf(document.text, tree, definitions) : document;
}

function documentOf(text: string, tree: XmlTree, definitions: Definitions | undefined): ParsedDocument {
  const common = { format: 'xml', text, comments: tree.comments } as const;
  if (!tree.root) return { ...common, root: undefined, faults: tree.fault ? [tree.fault] : [] };
  try {
    const builder = new TreeBuilder(text, definitions);
    const root = builder.readRoot(tree.root);
    return { ...common, root, faults: builder.faults.sort((a, b) => a.start - b.start) };
  } catch (error) {
    if (!(error instanceof LimitError)) throw error;
    const { offset, message } = error;
    const refusal = { start: offset, end: offset + 1, message, container: undefined, isRefusal: true };
    return { ...common, root: undefined, faults: [refusal] };
  }
}
