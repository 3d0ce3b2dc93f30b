import type { Definitions } from '../definitions/definitions';
import type { ParsedDocument } from './tree';
import { typedTurtle } from './turtle/parse';
import { typedXml } from './xml/parse';

/** Reads an untyped document again, with types. Any other document stays as it is. */
export function withDefinitions(document: ParsedDocument, definitions: Definitions): ParsedDocument {
  return (document.format === 'turtle' ? typedTurtle : typedXml)(document, definitions);
}
