import type { JsonNode } from '../../engine/syntax/tree';

const LONGEST_LABEL = 80;
const TELLING_KEYS = ['title', 'name', 'code', 'description', 'type'];

function wordsOf(node: JsonNode | undefined): string | undefined {
  if (node?.kind === 'array') return wordsOf(node.children[0]);
  if (node?.kind !== 'object') return node?.kind === 'string' ? node.text : undefined;
  const personal = [wordsOf(node.get('given')), node.string('family')].filter(Boolean).join(' ');
  return node.string('text') ?? node.string('display') ?? (personal || wordsOf(node.get('coding')));
}

/** A few words by which people tell a resource from others of its type. */
export function labelOfResource(root: JsonNode): string | undefined {
  const words = TELLING_KEYS.map((key) => wordsOf(root.get(key))).find(Boolean);
  return words?.replace(/\s+/g, ' ').slice(0, LONGEST_LABEL);
}
