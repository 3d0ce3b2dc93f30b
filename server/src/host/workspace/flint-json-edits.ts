import { parseAs } from '../../engine/document';
import {
  insertItem,
  insertProperty,
  removeNode,
  renameKey,
  renderValue,
  replaceValue,
} from '../../engine/syntax/json/edits';
import { lineBreakIn } from '../../engine/syntax/layout';
import { layoutOf } from '../../engine/syntax/json/layout';
import type { JsonNode, ParsedDocument, TextEdit } from '../../engine/syntax/tree';
import { parsePackageReference } from '../packages/package-cache';
import { globFor, portable } from './glob';

type Edit = (document: ParsedDocument, root: JsonNode) => TextEdit[] | undefined;

/** As the reader does, takes the last of two equal keys. */
const propertyOf = (object: JsonNode, key: string): JsonNode | undefined =>
  object.children.filter((child) => child.key === key).at(-1);

/** The settings whose keys or values are patterns, and those whose values are plain paths. */
const PATTERN_SETTINGS = ['profiles', 'overrides', 'expectedFailures', 'exclude'];
const PATH_SETTINGS = ['packages', 'baseline'];

/** The root of a flint.json that is sound enough to edit. */
function soundDocument(text: string): { document: ParsedDocument; root: JsonNode } | undefined {
  const document = parseAs(text, 'jsonc');
  return document.root && document.faults.length === 0 ? { document, root: document.root } : undefined;
}

const plain = (pattern: string): string => portable(pattern).replace(/^\.?\//, '');

function keptProfileEntry(root: JsonNode | undefined, path: string): JsonNode | undefined {
  const entries = (root && propertyOf(root, 'profiles')?.children) ?? [];
  return entries.findLast(({ key = '' }) => plain(key) === globFor(portable(path)));
}

/** Whether flint.json names a profile for the one file at `path` from the project's root, and not by a wildcard. */
export function keepsProfileFor(text: string, path: string): boolean {
  return keptProfileEntry(soundDocument(text)?.root, path) !== undefined;
}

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
    return editOrCreate(text, keys, [url], (document, root) => {
      const entry = keptProfileEntry(root, path);
      return entry ? setValue(document, entry, [], [url]) : setValue(document, root, keys, [url]);
    });
  },

  /** Takes back what `assignProfile` wrote. */
  forgetProfile(text: string, path: string): TextEdit[] | undefined {
    const sound = soundDocument(text);
    const entry = keptProfileEntry(sound?.root, path);
    return sound && (entry ? removeNode(sound.document, entry) : []);
  },

  /** Rewrites each entry that names a renamed file or folder, or begins with that folder. Wildcards are left alone. */
  followRename(text: string, from: string, to: string): TextEdit[] {
    const root = soundDocument(text)?.root;
    return [...PATTERN_SETTINGS, ...PATH_SETTINGS].flatMap((name) => {
      const setting = root && propertyOf(root, name);
      const spelt = (path: string): string => (PATH_SETTINGS.includes(name) ? portable(path) : globFor(portable(path)));
      const renamed = (written: string): string | undefined =>
        `${plain(written)}/`.startsWith(`${spelt(from)}/`)
          ? spelt(to) + plain(written).slice(spelt(from).length)
          : undefined;
      return (setting?.kind === 'string' ? [setting] : (setting?.children ?? [])).flatMap((entry) => {
        const isKey = setting?.kind === 'object';
        const next = isKey || entry.kind === 'string' ? renamed(isKey ? (entry.key ?? '') : entry.text) : undefined;
        // A second equal key would hide the first.
        if (next === undefined || (isKey && setting.get(next))) return [];
        return isKey ? renameKey(entry, next) : { start: entry.start, end: entry.end, text: JSON.stringify(next) };
      });
    });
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
