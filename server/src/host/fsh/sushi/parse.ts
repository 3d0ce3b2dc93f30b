// Parses one entity at a time with SUSHI's parser.
import { sushiImport, type fshtypes } from 'fsh-sushi';
import FSHLexer from 'fsh-sushi/dist/import/generated/FSHLexer';
import { FSHErrorListener } from 'fsh-sushi/dist/import/FSHErrorListener';
import type { RulePlace, SushiMessage } from '../../../engine/syntax/fsh/compiled';
import { statementsOf, wordsOf, type FshStatement } from '../../../engine/syntax/fsh/outline';
import { countBefore } from '../../../engine/syntax/locate';
import { remember } from '../../../engine/util/memo';
import { RecentMap } from '../../../engine/util/recent-map';
import type { Unit } from '../protocol';
import { listening, type Logged } from './log';

/** The file name that SUSHI is given for the entity. A rule set's is its own name, which has no space. */
const OWN = 'the entity';

// ANTLR remembers the lexer's steps for ASCII alone, and works out every other character afresh.
const lexer = new (FSHLexer as new (input: null) => { _interp: object })(null);
Object.assign(lexer._interp.constructor, { MAX_DFA_EDGE: 0xffff });

let syntaxErrors = 0;
const { syntaxError } = FSHErrorListener.prototype;
FSHErrorListener.prototype.syntaxError = function (...args) {
  // Text that a rule set's arguments made has no file.
  if (this.file) syntaxErrors++;
  syntaxError.apply(this, args);
};

export function importFsh(
  files: readonly (readonly [name: string, text: string])[],
  aliases: ReadonlyMap<string, string>,
): sushiImport.FSHDocument[] {
  const importer = new sushiImport.FSHImporter();
  // The importer would start with no aliases, and learn them by parsing every file.
  const known = new Map(aliases);
  Object.defineProperty(importer, 'allAliases', { get: () => known, set: () => undefined });
  return importer.import(files.map(([name, text]) => new sushiImport.RawFSH(text, name)));
}

/** The first syntax error in a text. */
function syntaxErrorIn(text: string): string | undefined {
  const before = syntaxErrors;
  let found: string | undefined;
  const importer = new sushiImport.FSHImporter() as unknown as { parseDoc(text: string, file: string): void };
  listening(
    ({ message }) => (found ??= syntaxErrors > before ? message : undefined),
    () => importer.parseDoc(`${text}\n`, OWN),
  );
  // The parser lists every token that it could take, which may be thirty.
  return found
    ?.replace(/^(mismatched|extraneous) input '<EOF>' expecting \{.*/s, 'Something is missing at the end.')
    .replace(/ expecting \{.{60,}/s, '');
}

const knownErrors = new RecentMap<string, string | undefined>(5000);

/** An entity's or a rule set's text, with the statements that SUSHI's line numbers stand for. */
class Source {
  readonly statements: readonly FshStatement[];
  private readonly lineEnds: readonly number[];

  constructor(readonly text: string) {
    this.statements = statementsOf(text);
    this.lineEnds = [...text.matchAll(/\n|$/g)].map(({ index }) => index);
  }

  /** SUSHI's `startLine` may be that of a blank line or a comment before the rule. Its `endLine` is right. */
  statementAt({ startLine, endLine }: fshtypes.TextLocation): number {
    const isWhole = startLine === 1;
    return isWhole ? 0 : Math.max(countBefore(this.statements, this.lineEnds[endLine - 1] ?? Infinity) - 1, 0);
  }

  /** Blanks each statement that does not parse by itself, and those under it, so that the rest can be compiled. */
  withoutBroken(report: (statement: number, message: string) => void): string {
    const { text, statements } = this;
    const declaration = text.slice(0, statements[0]?.end);
    const filler = declaration.startsWith('RuleSet') ? '\n* a' : '';
    let [kept, end, blankedIndent] = ['', 0, Infinity];
    for (const [at, statement] of statements.entries()) {
      const own = text.slice(statement.start, statement.end);
      const alone = at === 0 ? own + filler : `${declaration}\n${own}`;
      const error = hasOpenString(own)
        ? 'The string has no closing quote.'
        : remember(knownErrors, alone, syntaxErrorIn);
      if (error) report(at, error);
      if (error && at === 0) return '';
      const isUnderBlanked = statement.indent > blankedIndent;
      if (!isUnderBlanked) blankedIndent = error ? statement.indent : Infinity;
      kept += text.slice(end, statement.start) + (error || isUnderBlanked ? own.replace(/[^\r\n]/g, ' ') : own);
      end = statement.end;
    }
    return kept;
  }
}

/** SUSHI counts the lines of a rule set with parameters as if each rule took one, and nothing stood between them. */
function withoutGaps(text: string): string {
  const lineOf = (statement: FshStatement): string =>
    wordsOf(text, statement)
      .map(
        ({ text: word, start }, at, words) =>
          text.slice(words[at - 1]?.end ?? start, start).replace(/^.*[\r\n].*$/s, ' ') + word,
      )
      .join('');
  return statementsOf(text)
    .map((statement) => ' '.repeat(statement.indent) + lineOf(statement))
    .join('\n');
}

/** SUSHI would read on to the next quote, and blame a later rule. */
function hasOpenString(text: string): boolean {
  return wordsOf(text, { start: 0, end: text.length }).some((word) => /^"[^"]*$/.test(word.text));
}

/** One entity with the rule sets that it inserts. */
export class ParsedUnit {
  readonly messages: SushiMessage[] = [];
  readonly documents: sushiImport.FSHDocument[];
  private readonly sources = new Map<string, Source>();

  constructor(
    private readonly unit: Unit,
    private readonly aliases: ReadonlyMap<string, string>,
  ) {
    for (const { name, text } of unit.ruleSets) this.sources.set(name, new Source(withoutGaps(text)));
    this.sources.set(OWN, new Source(unit.text));
    const before = syntaxErrors;
    this.documents = this.parse((source) => source.text);
    if (syntaxErrors === before && !hasOpenString(unit.text)) return;
    const atFirst = this.messages.splice(0);
    const errors: SushiMessage[] = [];
    this.documents = this.parse((source) =>
      source.withoutBroken((statement, message) => {
        if (source === this.sources.get(OWN)) errors.push({ severity: 'error', statement, message, isSyntax: true });
      }),
    );
    if (errors.length > 0) this.messages.push(...errors);
    else if (this.messages.length === 0) this.messages.push(...atFirst);
  }

  get own(): sushiImport.FSHDocument | undefined {
    return this.documents.at(-1);
  }

  /** The index of the statement with this keyword, or that of the declaration. */
  statementOf(keyword: string): number {
    return Math.max(this.sources.get(OWN)?.statements.findIndex((statement) => statement.keyword === keyword) ?? 0, 0);
  }

  /** The index of the first rule that has this name in it, or that of the declaration. */
  statementNaming(name: string | undefined): number {
    const statements = this.sources.get(OWN)?.statements ?? [];
    const isIt = ({ keyword }: FshStatement, statement: number): boolean =>
      !keyword && name !== undefined && this.textOf({ statement }).includes(name);
    return Math.max(statements.findIndex(isIt), 0);
  }

  textOf({ statement, inserted }: RulePlace): string {
    const source = this.sources.get(inserted?.ruleSet ?? OWN);
    const span = source?.statements[inserted?.statement ?? statement];
    return span && source ? source.text.slice(span.start, span.end) : this.unit.text;
  }

  placeOf({ file, location, appliedFile, appliedLocation }: fshtypes.SourceInfo = {}): RulePlace {
    const at = (name = '', where?: fshtypes.TextLocation): number | undefined =>
      where && this.sources.get(name)?.statementAt(where);
    if (file === OWN) return { statement: at(OWN, location) ?? 0 };
    const statement = appliedFile === OWN ? (at(OWN, appliedLocation) ?? 0) : 0;
    const inner = at(file, location);
    return file && inner !== undefined ? { statement, inserted: { ruleSet: file, statement: inner } } : { statement };
  }

  private parse(textOf: (source: Source) => string): sushiImport.FSHDocument[] {
    const hear = ({ severity, message, source }: Logged): void => {
      // A rule set's own faults are reported where it is declared.
      if (!source?.file || source.file === OWN) this.messages.push({ severity, message, ...this.placeOf(source) });
    };
    const files = [...this.sources].map(([name, source]) => [name, textOf(source)] as const);
    // An alias that is declared here must not be known already.
    const aliases = this.unit.kind === 'Alias' ? new Map<string, string>() : this.aliases;
    return listening(hear, () => importFsh(files, aliases));
  }
}
