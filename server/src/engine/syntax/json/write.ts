import type { JsonNode } from '../tree';
import { quote } from '../../util/text';
import { ConversionError } from '../conversion-error';

const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

/** Numbers keep their written digits, which `JSON.stringify` would lose. */
export function writeJson(root: JsonNode): string {
  return `${textOf(root, '\n')}\n`;
}

function textOf(node: JsonNode, lineStart: string): string {
  if (node.kind === 'string') return JSON.stringify(node.text);
  if (node.kind === 'number') return numberOf(node);
  if (node.kind !== 'object' && node.kind !== 'array') return node.text;
  const inner = `${lineStart}  `;
  const members = node.children
    .map((child) => `${inner}${child.key === undefined ? '' : `${JSON.stringify(child.key)}: `}${textOf(child, inner)}`)
    .join(',');
  return node.kind === 'object' ? `{${members}${lineStart}}` : `[${members}${lineStart}]`;
}

/** An attribute in XML can hold any text at all, and R5 lets an integer begin with a plus. */
function numberOf({ text, start }: JsonNode): string {
  const digits = text.replace(/^\+(?=\d)/, '');
  if (!NUMBER.test(digits)) throw new ConversionError(`${quote(text)} is not a number.`, start);
  return digits;
}
