import type { Definitions } from '../../definitions/definitions';
import { LimitError } from '../limits';
import type { JsonNode, ParsedDocument } from '../tree';
import { readElements, type XmlTree } from './elements';
import { TreeBuilder } from './tree-builder';

interface Reading {
  readonly tree: XmlTree;
  /** Undefined for an untyped document. */
  readonly definitions: Definitions | undefined;
}

/** The elements of each document, for its edits and so that its text is not parsed twice. */
const readings = new WeakMap<ParsedDocument, Reading>();

export function readingOf(document: ParsedDocument): Reading | undefined {
  return readings.get(document);
}

/**
 * The tree that the same resource has in JSON, with offsets into the XML. Never throws.
 * Without definitions it is untyped, which is enough to find the profiles that decide which definitions apply.
 */
export function parseXml(text: string, definitions?: Definitions): ParsedDocument {
  return read(text, readElements(text, definitions), definitions);
}

/** Reads an untyped document again, with types. Any other document stays as it is. */
export function typedXml(document: ParsedDocument, definitions: Definitions): ParsedDocument {
  const reading = readings.get(document);
  if (!reading || reading.definitions) return document;
  const { tree } = reading;
  return tree.root && tree.faults.length > 0
    ? parseXml(document.text, definitions)
    : read(document.text, tree, definitions);
}

function read(text: string, tree: XmlTree, definitions: Definitions | undefined): ParsedDocument {
  const document = documentOf(text, tree, definitions);
  readings.set(document, { tree, definitions });
  return document;
}

function documentOf(text: string, tree: XmlTree, definitions: Definitions | undefined): ParsedDocument {
  const common = { format: 'xml', text, comments: tree.comments } as const;
  if (!tree.root)
    return { ...common, root: undefined, faults: tree.faults.map((slip) => ({ ...slip, container: undefined })) };
  try {
    const builder = new TreeBuilder(common, definitions);
    const root = builder.readRoot(tree.root);
    const slips = tree.faults.map((slip) => ({ ...slip, container: objectAround(root, slip.start) }));
    return { ...common, root, faults: [...slips, ...builder.faults].sort((a, b) => a.start - b.start) };
  } catch (error) {
    if (!(error instanceof LimitError)) throw error;
    const { offset, message } = error;
    const refusal = { start: offset, end: offset + 1, message, container: undefined, isRefusal: true };
    return { ...common, root: undefined, faults: [refusal] };
  }
}

function objectAround(root: JsonNode, offset: number): JsonNode {
  const holds = ({ kind, start, end }: JsonNode): boolean =>
    (kind === 'object' || kind === 'array') && start <= offset && offset < end;
  const inner = root.children.find(holds);
  return inner ? objectAround(inner, offset) : root;
}
