// The features' way to a syntax. They do not import json/ or xml/ themselves.
import { FSH_SYNTAX } from './fsh';
import { JSON_SYNTAX } from './json';
import { JsonChanges } from './json/changes';
import type { Changes, Syntax } from './syntax';
import type { ParsedDocument } from './tree';
import { parseTurtle } from './turtle/parse';
import { XML_SYNTAX } from './xml';

export type SyntaxName = ParsedDocument['format'];

/** Turtle is only read. Its statements stand in any order, so a node is found as in FSH. */
const TURTLE_SYNTAX: Syntax = {
  parse: parseTurtle,
  nodeAt: FSH_SYNTAX.nodeAt,
  openingOf: FSH_SYNTAX.openingOf,
  contentOf: FSH_SYNTAX.contentOf,
  partOf: FSH_SYNTAX.partOf,
};

const SYNTAXES: Readonly<Record<SyntaxName, Syntax>> = {
  json: JSON_SYNTAX,
  xml: XML_SYNTAX,
  fsh: FSH_SYNTAX,
  turtle: TURTLE_SYNTAX,
};

/** Those in which a new instance can be written. */
export const NEW_FORMATS = (Object.keys(SYNTAXES) as SyntaxName[]).filter((name) => SYNTAXES[name].render);

export function syntaxOf({ format }: { readonly format: SyntaxName }): Syntax {
  return SYNTAXES[format];
}

export function canEdit(document: ParsedDocument): boolean {
  return syntaxOf(document).changesTo !== undefined;
}

/** Ask `canEdit` first. */
export function changesTo(document: ParsedDocument): Changes {
  const changes = syntaxOf(document).changesTo?.(document);
  if (!changes) throw new TypeError(`Flint cannot edit ${document.format}.`);
  return changes;
}

/** With the repairs that only JSON can need, for features/fixes/json-only.ts. */
export function changesToJson(document: ParsedDocument): JsonChanges {
  return new JsonChanges(document);
}
