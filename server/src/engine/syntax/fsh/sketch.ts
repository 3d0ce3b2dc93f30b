// The codes that an entity mentions, read from its text. Completion wants those of a whole project, and cannot wait for SUSHI.
import type { Resource } from '../../definitions/resources';
import { remember } from '../../util/memo';
import type { FshCatalogue } from './catalogue';
import { partsOfRule, stepsWithin, wordsOf, type FshEntity } from './outline';

type Coding = Partial<Record<'system' | 'code' | 'display', string>>;

const CODE = /^([^\s"(#]*)#(.+)$/;
const unquoted = (word: string): string => word.replace(/^"|"$/g, '').replace(/\\(["\\])/g, '$1');

/** The URL of a code system that is written as a name, an alias or a URL. */
export function systemNamed(written: string, catalogue: FshCatalogue): string {
  const own = catalogue.find(written, 'CodeSystem');
  return (own && catalogue.headerOf(own).url) ?? catalogue.resolve(written).replace(/\|.*/, '');
}

/** A resource with nothing but the entity's codings, each under the keys of its rule's path. */
export function sketchOf(entity: FshEntity, resourceType: string, catalogue: FshCatalogue): Resource {
  const { url, base, facts } = catalogue.headerOf(entity);
  const parent = catalogue.named(base ?? '')[0];
  const meta = { profile: [(parent && catalogue.headerOf(parent).url) ?? base] };
  const parts: Record<string, object[]> = {};
  const place = ([first = 'concept', ...keys]: readonly string[], coding: Coding): Coding => {
    const own = Object.hasOwn(parts, first) ? parts[first] : (parts[first] = []);
    own?.push(keys.reduceRight((inner: object, key) => ({ [key]: inner }), coding));
    return coding;
  };
  /** Those that get their system, code and display from a rule each. */
  const spread = new Map<string, Coding>();
  for (const [index, statement] of entity.statements.entries()) {
    if (statement.keyword) continue;
    const { value, caretPath } = partsOfRule(entity.text, statement);
    const isListed = entity.kind === 'ValueSet' || entity.kind === 'CodeSystem';
    const words = (isListed ? wordsOf(entity.text, statement) : value).map(({ text }) => text);
    if (caretPath || words.includes('exclude') || words.includes('where')) continue;
    const at = words.findLastIndex((word) => CODE.test(word));
    const [, system, code] = CODE.exec(words[at] ?? '') ?? [];
    const display = words[at + 1]?.startsWith('"') ? unquoted(words[at + 1] ?? '') : undefined;
    const keys = isListed ? [] : stepsWithin(entity, index).map(({ text }) => text.replace(/\[.*/, ''));
    const key = keys.at(-1);
    if (code && (system || entity.kind === 'CodeSystem')) {
      place(keys, { system: system && systemNamed(system, catalogue), code: unquoted(code), display });
    } else if ((key === 'system' || key === 'code' || key === 'display') && words[0]) {
      const owner = keys.slice(0, -1);
      if (spread.get(owner.join())?.[key] !== undefined) spread.delete(owner.join());
      const written = unquoted(code ?? words[0]);
      remember(spread, owner.join(), () => place(owner, {}))[key] =
        key === 'system' ? systemNamed(written, catalogue) : written;
    }
  }
  return { ...parts, resourceType, name: entity.name, url, meta, content: facts.content ?? 'complete' };
}
