// Which entities one entity is compiled from, as told by the words in it. It may name too many, but not too few.
import type { FshCatalogue } from '../../engine/syntax/fsh/catalogue';
import type { FshEntity } from '../../engine/syntax/fsh/outline';
import { remember } from '../../engine/util/memo';
import type { FshDependencies } from './dependencies';

const POINTER = /\b(?:Reference|Canonical|CodeableReference)\s*\(([^)]*)\)/g;
const WORD = /[^\s"()[\],#|]+/g;
const ASSIGNED_NAME = /=\s+([^\s"#(]+)(?=\s|$)/g;

interface Words {
  /** Those in `Reference(…)` and `Canonical(…)`. */
  readonly pointed: ReadonlySet<string>;
  readonly others: ReadonlySet<string>;
  /** Those that are a rule's whole value. */
  readonly assigned: ReadonlySet<string>;
}

export interface Uses {
  /** Any change to these may change the result. */
  readonly whole: readonly FshEntity[];
  /** Only their headers matter: targets of references, value sets and code systems. */
  readonly named: readonly FshEntity[];
  /** The values of its aliases, and the stamps of the JSON and XML resources that it names. */
  readonly outside: readonly string[];
}

const ownWords = new WeakMap<FshEntity, Words>();

function wordsIn(text: string): Words {
  const pointed = [...text.matchAll(POINTER)].flatMap(([, names = '']) => names.match(WORD) ?? []);
  return {
    pointed: new Set(pointed),
    others: new Set(text.replace(POINTER, ' ').match(WORD)),
    assigned: new Set([...text.matchAll(ASSIGNED_NAME)].map(([, name = '']) => name)),
  };
}

/** A code system's concepts may be many, and name nothing. */
function textThatNames({ kind, text, statements }: FshEntity): string {
  if (kind !== 'CodeSystem') return text;
  const rules = statements.map(({ start, end }) => text.slice(start, end));
  return rules.filter((rule) => rule.includes('^') || rule.includes('insert')).join('\n');
}

export function usesOf(entity: FshEntity, catalogue: FshCatalogue, dependencies: FshDependencies): Uses {
  const { ruleSets, insertedRules } = catalogue.headerOf(entity);
  const all = [remember(ownWords, entity, () => wordsIn(textThatNames(entity)))];
  if (insertedRules.length > 0) all.push(wordsIn(insertedRules.join('\n')));
  const [whole, named, outside] = [new Set(ruleSets), new Set<FshEntity>(), new Set<string>()];
  for (const { pointed, others, assigned } of all) {
    for (const word of [...pointed, ...others]) {
      if (catalogue.aliases.has(word)) outside.add(`${word} ${catalogue.resolve(word)}`);
      for (const { stamp } of dependencies.predefinedWithId(word)) outside.add(stamp());
      for (const used of catalogue.named(word)) {
        const isValueOnly = used.kind === 'ValueSet' || used.kind === 'CodeSystem' || used.kind === 'Instance';
        if (used !== entity) ((isValueOnly ? assigned : others).has(word) ? whole : named).add(used);
      }
    }
  }
  return { whole: [...whole], named: [...named], outside: [...outside] };
}
