import { insertItem, insertProperty, renderValue, replaceValue, type Render } from '../syntax/json/edits';
import { layoutOf } from '../syntax/json/layout';
import type { JsonNode, ParsedDocument, TextEdit } from '../syntax/tree';

/** The keys that the specification puts before `meta`, and those that it puts after `profile` within it. */
const BEFORE_META = new Set(['resourceType', 'id', '_id']);
const AFTER_PROFILE = new Set(['security', 'tag']);

/** Edits that name a profile in `meta.profile`, beside or in place of others. Undefined where that is not safe. */
export function declareProfile(document: ParsedDocument, url: string, replaces: boolean): TextEdit[] | undefined {
  const { root, format, faults } = document;
  if (!root || format !== 'json' || faults.length > 0) return undefined;
  const written = (value: unknown): Render => renderValue(value, layoutOf(document));
  const keyOf = ({ key = '' }: JsonNode): string => key;

  const meta = root.get('meta');
  if (!meta) {
    const next = root.children.find((child) => !BEFORE_META.has(keyOf(child)));
    return insertProperty(document, root, 'meta', written({ profile: [url] }), next);
  }
  if (meta.kind !== 'object') return undefined;
  const list = meta.get('profile');
  if (!list) {
    const next = meta.children.find((child) => AFTER_PROFILE.has(keyOf(child)));
    return insertProperty(document, meta, 'profile', written([url]), next);
  }
  if (replaces) return replaceValue(document, list, written([url]));
  if (list.kind !== 'array') return undefined;
  return list.children.some(({ text }) => text === url) ? [] : insertItem(document, list, written(url));
}
