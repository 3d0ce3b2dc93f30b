// Where FSH uses the names of its entities and aliases.
import type { Span } from '../tree';
import type { FshCatalogue } from './catalogue';
import { wordsOf, type FshEntity } from './outline';

export interface NameUse extends Span {
  readonly file: string;
  readonly target: FshEntity;
  readonly isDeclaration: boolean;
}

/** In brackets, in `Reference(…)`, before `#`, or a word by itself. */
const NAME = /#.*|[^\s[\](),|#]+/g;
const LITERAL_REFERENCE = /^"([A-Z][A-Za-z]+\/[\w.-]+)"$/;

export function namesIn(entity: FshEntity, catalogue: FshCatalogue): NameUse[] {
  const targetOf = (name: string): FshEntity | undefined =>
    catalogue.aliases.has(name)
      ? catalogue.entities.find((one) => one.kind === 'Alias' && one.name === name)
      : (catalogue.named(name)[0] ?? catalogue.find(name.replace(/^[A-Z][A-Za-z]+\//, ''), 'Instance'));
  return entity.statements.flatMap((statement, index) => {
    const from = statement.keyword ? entity.text.indexOf(':', statement.start) : statement.start;
    return wordsOf(entity.text, { start: from + 1, end: statement.end }).flatMap((word, at) => {
      const isString = word.text.startsWith('"');
      const text = isString ? ` ${LITERAL_REFERENCE.exec(word.text)?.[1] ?? ''}` : word.text;
      const isPath = !statement.keyword && at === 0 && !text.includes('#');
      return [...text.matchAll(NAME)].flatMap(({ 0: name, index: offset }) => {
        const isDeclaration = index === 0 && at === 0 && offset === 0;
        const isStep = isPath && text[offset - 1] !== '[';
        const target = isDeclaration ? entity : isStep || statement.keyword === 'Id' ? undefined : targetOf(name);
        const start = entity.start + word.start + offset;
        return target ? { file: entity.file, start, end: start + name.length, target, isDeclaration } : [];
      });
    });
  });
}
