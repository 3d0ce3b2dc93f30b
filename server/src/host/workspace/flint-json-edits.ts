import { parseAs } from '../../engine/document';
import { insertItem, insertProperty, renderValue, replaceValue } from '../../engine/syntax/json/edits';
import { lineBreakIn } from '../../engine/syntax/layout';
import { layoutOf } from '../../engine/syntax/json/layout';
import type { JsonNode, ParsedDocument, TextEdit } from '../../engine/syntax/tree';
import { parsePackageReference } from '../packages/package-cache';
import { globFor } from './glob';

type Edit = (document: ParsedDocument, root: JsonNode) => TextEdit[] | undefined;

/** As the reader does, takes the last of two equal keys. */
const propertyOf = (object: JsonNode, key: string): JsonNode | undefined =>
  object.children.filter((child) => child.key === key).at(-1);

const nested = (keys: readonly string[], value: unknown): unknown =>
  keys.reduceRight((inner, key) => ({ [key]: inner }), value);

function editOrCreate(text: string, keys: readonly string[], value: unknown, edit: Edit): TextEdit[] | undefined {
  const document = parseAs(text, 'jsonc');
  if (document.root) return document.faults.length === 0 ? edit(document, document.root) : undefined;
  const rest = document.comments.reduceRight((left, { start, end }) => left.slice(0, start) + left.slice(end), text);
  if (rest.trim()) return undefined;
  const created = `${/\S[^\n]*$/.test(text) ? '\n' : ''}${JSON.stringify(nested(keys, value), undefined, 2)}\n`;
  return [{ start: text.length, end: text.length, text: created.replaceAll('\n', lineBreakIn(text)) }];
}

function setValue(
  document: ParsedDocument,
  node: JsonNode,
  keys: readonly string[],
  value: unknown,
): TextEdit[] | undefined {
  const [key, ...rest] = keys;
  if (key === undefined) return replaceValue(document, node, renderValue(value, layoutOf(document)));
  if (node.kind !== 'object') return undefined;
  const child = propertyOf(node, key);
  if (child) return setValue(document, child, rest, value);
  return insertProperty(document, node, key, renderValue(nested(rest, value), layoutOf(document)));
}

/**
 * Edits to the text of a flint.json that keep the rest of it byte for byte. For a file that is yet to be made, pass
 * the empty text. Undefined where the file is too broken to edit safely.
 */
export const flintJsonEdits = {
  /** For the project, or for the one file at `path` from its root. */
  turnRuleOff(text: string, rule: string, path?: string): TextEdit[] | undefined {
    const keys = [...(path === undefined ? [] : ['overrides', globFor(path.replaceAll('\\', '/'))]), 'rules', rule];
    return editOrCreate(text, keys, 'off', (document, root) => setValue(document, root, keys, 'off'));
  },

  /** For the one file at `path` from the project's root. */
  assignProfile(text: string, path: string, url: string): TextEdit[] | undefined {
    const keys = ['profiles', globFor(path.replaceAll('\\', '/'))];
    return editOrCreate(text, keys, [url], (document, root) => setValue(document, root, keys, [url]));
  },

  /** Takes the place of another version of the same package. */
  addPackage(text: string, source: string): TextEdit[] | undefined {
    return editOrCreate(text, ['packages'], [source], (document, root) => {
      const list = propertyOf(root, 'packages');
      if (!list) return setValue(document, root, ['packages'], [source]);
      const idOf = (label: string): string => parsePackageReference(label)?.id ?? label;
      const same = (list.kind === 'array' ? list.children : [list]).find((item) => idOf(item.text) === idOf(source));
      if (same) return same.text === source ? [] : setValue(document, same, [], source);
      if (list.kind === 'string') return setValue(document, list, [], [list.text, source]);
      return list.kind === 'array' ? insertItem(document, list, renderValue(source, layoutOf(document))) : undefined;
    });
  },
};
