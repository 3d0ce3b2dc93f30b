import { nodeAt, withoutQuotes } from '../locate';
import type { Syntax } from '../syntax';
import { parseXml } from './parse';

export const XML_SYNTAX: Syntax = {
  parse: parseXml,
  nodeAt: ({ root }, offset) => nodeAt(root, offset),
  // A container starts at its element's name.
  openingOf: ({ start, end }) => ({ start, end: Math.min(start + 1, end) }),
  contentOf: (_, string) => withoutQuotes(string),
  partOf: (_, { start, end }) => ({ start, end }),
};
