// Finds where FSH's entities, rules and words are. What they mean is for SUSHI to say.
import type { Span } from '../tree';

const KINDS = [
  'Alias',
  'Profile',
  'Extension',
  'Logical',
  'Resource',
  'Instance',
  'Invariant',
  'ValueSet',
  'CodeSystem',
  'RuleSet',
  'Mapping',
] as const;
export type FshKind = (typeof KINDS)[number];

const METADATA = 'InstanceOf|Parent|Id|Title|Description|Usage|Expression|XPath|Severity|Source|Target|Context';
const KEYWORD = new RegExp(`(${METADATA}|Characteristics|${KINDS.join('|')})[ \\t]*:`, 'y');
const TOKEN = /\/\/[^\r\n]*|\/\*[^]*?\*\/|"""[^]*?"""|"[^"\\]*(?:\\[^][^"\\]*)*"|[^\s"#]*#"[^"\r\n]*"|\S+/g;
const COMMENT = /^\/[/*]/;
const HOLDS_STATEMENT = /[\r\n]\s*(\* |[A-Z]\w+ *:)/;

/** A rule, or a keyword with its value. It ends with its last word, before any comment. */
export interface FshStatement extends Span {
  /** Such as `InstanceOf`. Undefined for a rule. */
  readonly keyword: string | undefined;
  /** The spaces before it. */
  readonly indent: number;
}

/** A declaration with all that follows it. Its statements' offsets are into its own `text`. */
export interface FshEntity {
  readonly file: string;
  /** Undefined for what stands before a file's first declaration. */
  readonly kind: FshKind | undefined;
  readonly name: string;
  /** Where `text` begins in the file. */
  readonly start: number;
  readonly text: string;
  /** The declaration is the first. */
  readonly statements: readonly FshStatement[];
}

export interface FshWord extends Span {
  readonly text: string;
}

function eachWord(text: string, { start, end }: Span, visit: (word: string, start: number) => void): void {
  const token = new RegExp(TOKEN);
  token.lastIndex = start;
  for (let match; (match = token.exec(text)) && match.index < end;) {
    let [word] = match;
    if (COMMENT.test(word)) continue;
    // A string that is still being typed would run on to the quote that opens the next one.
    if (word.startsWith('"') && /\S/.test(text[token.lastIndex] ?? '') && HOLDS_STATEMENT.test(word)) {
      word = word.slice(0, word.search(/[\r\n]/));
      token.lastIndex = match.index + word.length;
    }
    visit(word, match.index);
  }
}

/** A string is one word, with its quotes. Comments are left out. */
export function wordsOf(text: string, span: Span): FshWord[] {
  const words: FshWord[] = [];
  eachWord(text, span, (word, start) => words.push({ text: word, start, end: start + word.length }));
  return words;
}

export function statementsOf(text: string): FshStatement[] {
  const statements: { -readonly [Key in keyof FshStatement]: FshStatement[Key] }[] = [];
  eachWord(text, { start: 0, end: text.length }, (word, start) => {
    const end = start + word.length;
    let lineStart = start;
    while (text[lineStart - 1] === ' ' || text[lineStart - 1] === '\t') lineStart--;
    const isFirstOnLine = lineStart === 0 || /[\r\n\ufeff/]/.test(text[lineStart - 1] ?? '');
    KEYWORD.lastIndex = start;
    const keyword = isFirstOnLine ? KEYWORD.exec(text)?.[1] : undefined;
    const last = statements.at(-1);
    if (last && !keyword && !(isFirstOnLine && word.startsWith('*'))) last.end = end;
    else statements.push({ start, end, keyword, indent: start - lineStart });
  });
  return statements;
}

export function entitiesOf(file: string, text: string): FshEntity[] {
  const groups: { kind: FshKind | undefined; start: number; statements: FshStatement[] }[] = [];
  for (const statement of statementsOf(text)) {
    const kind = KINDS.find((known) => known === statement.keyword);
    let group = groups.at(-1);
    if (kind || !group) groups.push((group = { kind, start: statement.start, statements: [] }));
    group.statements.push({ ...statement, start: statement.start - group.start, end: statement.end - group.start });
  }
  return groups.map(({ kind, start, statements }) => {
    const own = text.slice(start, start + (statements.at(-1)?.end ?? 0));
    const name = kind ? (/^\w+\s*:[ \t]*([^\s(]*)/.exec(own)?.[1] ?? '') : '';
    return { file, kind, name, start, text: own, statements };
  });
}

/** What follows a keyword such as `InstanceOf`. */
export function metadataOf({ text, statements }: FshEntity, keyword: string): FshWord | undefined {
  const statement = statements.find((candidate) => candidate.keyword === keyword);
  return statement && wordsOf(text, { start: text.indexOf(':', statement.start) + 1, end: statement.end })[0];
}

/** The parts of a rule such as `* code.coding[0] = $sct#123 "Fever"`, as offsets into its entity's text. */
export interface RuleParts {
  /** Undefined where the rule has none of its own, as in `* insert Name`. */
  readonly path: FshWord | undefined;
  /** The path's steps, each with its brackets. */
  readonly steps: readonly FshWord[];
  /** Such as `^short`. */
  readonly caretPath: FshWord | undefined;
  /** The words after `=`, without `(exactly)`. */
  readonly value: readonly FshWord[];
  /** The name of the rule set that it inserts. */
  readonly inserted: FshWord | undefined;
}

export function partsOfRule(text: string, rule: Span): RuleParts {
  const words = wordsOf(text, { start: rule.start + 1, end: rule.end });
  const equals = words.findIndex((word) => word.text === '=');
  const insert = words.findIndex((word, at) => word.text === 'insert' && (equals < 0 || at < equals));
  const caretPath = words.slice(0, equals < 0 ? 2 : equals).find((word) => word.text.startsWith('^'));
  const path = insert === 0 || equals === 0 || words[0] === caretPath ? undefined : words[0];
  const value = equals < 0 || insert >= 0 ? [] : words.slice(equals + 1).filter((word) => word.text !== '(exactly)');
  return {
    path,
    steps: path ? stepsOf(path) : [],
    caretPath,
    value,
    inserted: insert < 0 ? undefined : words[insert + 1],
  };
}

/** A full stop inside brackets, as in an extension's URL, does not end a step. */
export function stepsOf(path: Pick<FshWord, 'text' | 'start'>): FshWord[] {
  return [...path.text.matchAll(/(?:[^.[]|\[(?:[^[\]]|\[x\])*\]?)+/g)].map(({ 0: text, index }) => ({
    text,
    start: path.start + index,
    end: path.start + index + text.length,
  }));
}

/** The index of the rule that this one is indented under, or -1. */
export function parentRuleIndex(statements: readonly FshStatement[], index: number): number {
  const indent = statements[index]?.indent ?? 0;
  for (let at = index - 1; indent > 0 && at >= 0 && !statements[at]?.keyword; at--) {
    if ((statements[at]?.indent ?? 0) < indent) return at;
  }
  return -1;
}

/** The steps of a rule's path, after those of the rules that it is indented under. */
export function stepsWithin({ text, statements }: FshEntity, index: number): FshWord[] {
  const steps: FshWord[] = [];
  for (let at = index; at >= 0; at = parentRuleIndex(statements, at)) {
    const rule = statements[at];
    if (rule) steps.unshift(...partsOfRule(text, rule).steps);
  }
  return steps;
}
