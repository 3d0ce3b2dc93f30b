import { canEdit, changesTo } from '../syntax';
import { templateOf } from '../syntax/template';
import type { JsonNode, ParsedDocument, TextEdit } from '../syntax/tree';

/** The keys that the specification puts before `meta`, and those that it puts after `profile` within it. */
const BEFORE_META = new Set(['resourceType', 'id', '_id']);
const AFTER_PROFILE = new Set(['security', 'tag']);

/** Edits that name a profile in `meta.profile`, beside or in place of others. Undefined where that is not safe. */
export function declareProfile(document: ParsedDocument, url: string, replaces: boolean): TextEdit[] | undefined {
  const { root, faults } = document;
  if (!root || !canEdit(document) || faults.some(({ tree }) => !tree)) return undefined;
  const changes = changesTo(document);
  const keyOf = ({ key = '' }: JsonNode): string => key;

  const meta = root.get('meta');
  if (!meta) {
    const next = root.children.find((child) => !BEFORE_META.has(keyOf(child)));
    return changes.addBefore(root, 'meta', templateOf({ profile: [url] }), next).edits();
  }
  if (meta.kind !== 'object') return undefined;
  const list = meta.get('profile');
  if (!list) {
    const next = meta.children.find((child) => AFTER_PROFILE.has(keyOf(child)));
    return changes.addBefore(meta, 'profile', templateOf([url]), next).edits();
  }
  if (replaces) return changes.replace(list, templateOf([url])).edits();
  if (list.kind !== 'array') return undefined;
  return list.children.some(({ text }) => text === url) ? [] : changes.append(list, templateOf(url)).edits();
}
