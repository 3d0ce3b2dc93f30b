// Reads the plain values of an Instance's rules from its text alone, for completion that depends on them.
import type { Span } from '../tree';
import type { FshCatalogue } from './catalogue';
import { parentRuleIndex, partsOfRule, type FshEntity, type FshWord } from './outline';

const STEP = /^(.*?)(?:\[(\d+|[+=])\])?$/;

/** Each statement's path from the root, in steps such as `item[2]`: soft indices are resolved, and none is left out. */
export function indexedPaths({ text, statements }: FshEntity): string[][] {
  const paths: string[][] = [];
  const latest = new Map<string, number>();
  statements.forEach((statement, at) => {
    const path = [...(paths[parentRuleIndex(statements, at)] ?? [])];
    for (const step of statement.keyword ? [] : partsOfRule(text, statement).steps) {
      const [, name = '', written] = STEP.exec(step.text) ?? [];
      const list = [...path, name].join('.');
      const last = latest.get(list);
      const index = written === '+' ? (last ?? -1) + 1 : written === '=' ? (last ?? 0) : Number(written ?? 0);
      latest.set(list, index);
      path.push(`${name}[${index}]`);
    }
    paths.push(path);
  });
  return paths;
}

/** The texts, codes and names that rules give the children of the element at each depth of one rule's path. */
export function valuesAround(entity: FshEntity, rule: number, catalogue: FshCatalogue): Map<string, string>[] {
  const paths = indexedPaths(entity);
  const own = paths[rule] ?? [];
  const found = Array.from({ length: own.length + 1 }, () => new Map<string, string>());
  entity.statements.forEach((statement, at) => {
    const path = paths[at] ?? [];
    const outer = path.slice(0, -1);
    const key = path.at(-1)?.replace(/\[0\]$/, '');
    if (at === rule || !key || outer.some((step, depth) => step !== own[depth])) return;
    const [word] = partsOfRule(entity.text, statement).value;
    if (word) found[outer.length]?.set(key, textOf(word, catalogue));
  });
  return found;
}

/** For a rule that sets a child of an item, what other rules give that child in the list's other items. */
export function valuesInOtherItems(entity: FshEntity, rule: number, catalogue: FshCatalogue): string[] {
  const paths = indexedPaths(entity);
  const own = paths[rule] ?? [];
  const inAnyItem = (path: readonly string[]): string =>
    path.map((step, depth) => (depth === path.length - 2 ? step.replace(/\[\d+\]$/, '') : step)).join('.');
  return entity.statements.flatMap((statement, at) => {
    const path = paths[at] ?? [];
    if (path.at(-2) === own.at(-2) || inAnyItem(path) !== inAnyItem(own)) return [];
    const [word] = partsOfRule(entity.text, statement).value;
    return word ? textOf(word, catalogue) : [];
  });
}

/** Whether one of these new rules gives another value to the path of a rule that the edits leave as it is. */
export function overwritesRule(entity: FshEntity, added: readonly string[], edits: readonly Span[]): boolean {
  const plain = (path: string): string => path.replaceAll('[0]', '');
  const values = new Map<string, string>();
  indexedPaths(entity).forEach((path, at) => {
    const statement = entity.statements[at];
    if (!statement || statement.keyword) return;
    const isEdited = edits.some(
      ({ start, end }) => start < entity.start + statement.end && end > entity.start + statement.start,
    );
    const words = partsOfRule(entity.text, statement).value.map(({ text }) => text);
    if (!isEdited && words.length > 0) values.set(plain(path.join('.')), words.join(' '));
  });
  return added.some((rule) => {
    const [, path = '', value] = /^\* (\S+) = (.*)$/.exec(rule) ?? [];
    return (values.get(plain(path)) ?? value) !== value;
  });
}

function textOf({ text }: FshWord, catalogue: FshCatalogue): string {
  if (text.startsWith('"')) return text.slice(1, -1).replace(/\\(["\\])/g, '$1');
  if (text.startsWith('#')) return text.slice(1);
  const [, name, version = ''] = /^Canonical\(([^|)]*)(\|[^)]*)?\)$/.exec(text) ?? [];
  if (name === undefined) return catalogue.resolve(text);
  const urls = catalogue
    .named(name)
    .flatMap((entity) => catalogue.headerOf(entity).names.filter((one) => one.includes(':')));
  return (urls[0] ?? catalogue.resolve(name)) + version;
}
