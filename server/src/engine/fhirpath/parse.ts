import { isAccepted } from '../definitions/leniencies';
import { quote } from '../util/text';
import type { BinaryOperator, Expression } from './ast';
import { Decimal } from './decimal';
import { FhirPathError } from './error';
import type { SystemValue } from './items';
import { calendarUnit, Quantity } from './quantity';
import { Temporal } from './temporal';

export { stringLiterals, typeNameOf, type Expression } from './ast';

/** Loosest first. */
const LEVELS = [
  'implies',
  'or xor',
  'and',
  'in contains',
  '= ~ != !~',
  '< <= > >=',
  '|',
  'is as',
  '+ - &',
  '* / div mod',
];
const STRENGTHS = new Map(LEVELS.flatMap((names, level) => names.split(' ').map((name) => [name, level + 1] as const)));
const DEEPEST = 500;

const GAP = /(?:\s+|\/\/[^\r\n]*|\/\*[^]*?\*\/)*/y;
const TOKEN =
  /\$?[A-Za-z_]\w*|\d+(?:\.\d+|L)?|'(?:[^'\\]|\\[^])*'|`(?:[^`\\]|\\[^])*`|"(?:[^"\\]|\\[^])*"|@(?:T\d\d(?::\d\d){0,2}(?:\.\d+)?|\d{4}(?:-\d\d){0,2}(?:T(?:\d\d(?::\d\d){0,2}(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?)?)?)|[<>!]=|!~|[^]|$/uy;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', f: '\f' };

/** Throws `FhirPathError`, with the offset of the fault. */
export function parseFhirPath(text: string): Expression {
  return new Parser(text).parse();
}

class Parser {
  /** Empty at the end of the text. */
  private token = '';
  private offset = 0;
  private depth = 0;

  constructor(private readonly text: string) {
    this.advance();
  }

  parse(): Expression {
    const expression = this.expression(0);
    if (this.token) throw this.unexpected('an operator');
    return expression;
  }

  private expression(weakest: number): Expression {
    const { depth } = this;
    let left = this.operand();
    for (;;) {
      const { token, offset } = this;
      const strength = STRENGTHS.get(token) ?? 0;
      if (token !== '.' && token !== '[' && strength <= weakest) break;
      this.deepen();
      this.advance();
      if (token === '.') left = this.take('$this') ? left : this.step(left);
      else if (token === '[') left = { kind: 'index', input: left, index: this.closedBy(']'), offset };
      else if (token === 'is' || token === 'as')
        left = { kind: 'type', operator: token, input: left, typeName: this.typeName(), offset };
      else left = { kind: 'binary', operator: token as BinaryOperator, left, right: this.expression(strength), offset };
    }
    this.depth = depth;
    return left;
  }

  private operand(): Expression {
    const { token, offset } = this;
    this.deepen();
    if (this.take('(')) return this.closedBy(')');
    if (this.take('%')) return { kind: 'variable', name: this.isQuoted("'") ? this.unquoted() : this.name(), offset };
    if (token === '+' || token === '-') {
      this.advance();
      return { kind: 'unary', operator: token, input: this.expression(LEVELS.length), offset };
    }
    if (token === '$this' || token === '$index' || token === '$total') {
      this.advance();
      return { kind: 'special', name: token, offset };
    }
    if (this.take('{')) {
      this.expect('}');
      return { kind: 'literal', value: undefined, offset };
    }
    const value = this.literal();
    return value === undefined ? this.step(undefined) : { kind: 'literal', value, offset };
  }

  private literal(): SystemValue | undefined {
    const { token, offset } = this;
    if (this.isQuoted("'") || this.isDoubleQuoted()) return this.unquoted();
    if (this.take('true') || this.take('false')) return token === 'true';
    if (token.startsWith('@')) {
      const kind = token[1] === 'T' ? 'Time' : token.includes('T') ? 'DateTime' : 'Date';
      const value = Temporal.parse(this.advance().slice(kind === 'Time' ? 2 : 1), kind);
      if (!value) throw new FhirPathError(`${quote(token)} is not a date or a time`, offset);
      return value;
    }
    const number = /^\d/.test(token) ? Decimal.parse(this.advance().replace('L', '')) : undefined;
    if (!number) return undefined;
    if (this.isQuoted("'")) return new Quantity(number, this.unquoted());
    if (calendarUnit(this.token)) return new Quantity(number, this.advance());
    return token.includes('.') || !Number.isSafeInteger(number.value) ? number : number.value;
  }

  private step(input: Expression | undefined): Expression {
    const { offset } = this;
    const name = this.name();
    if (!this.take('(')) return { kind: 'member', input, name, offset };
    const args: Expression[] = [];
    if (this.token !== ')') {
      do args.push(name === 'sort' ? this.sortKey() : this.expression(0));
      while (this.take(','));
    }
    this.expect(')');
    return { kind: 'call', input, name, args, offset };
  }

  /** `key desc` is another way to write `-key`. */
  private sortKey(): Expression {
    const input = this.expression(0);
    if (this.take('desc')) return { kind: 'unary', operator: '-', input, offset: input.offset };
    this.take('asc');
    return input;
  }

  private typeName(): string {
    const name = this.name();
    return (name === 'FHIR' || name === 'System') && this.take('.') ? `${name}.${this.name()}` : name;
  }

  /** Like HL7's validator, this takes a keyword such as `div` as a name. */
  private name(): string {
    if (this.isQuoted('`') || this.isDoubleQuoted()) return this.unquoted();
    if (!/^[A-Za-z_]/.test(this.token)) throw this.unexpected('a name or a value');
    return this.advance();
  }

  private isDoubleQuoted(): boolean {
    return this.isQuoted('"') && isAccepted('double-quotes');
  }

  private isQuoted(mark: string): boolean {
    return this.token.length > 1 && this.token.startsWith(mark);
  }

  /** An escape that FHIRPath lacks keeps its backslash: its author meant it for a regular expression. */
  private unquoted(): string {
    return this.advance()
      .slice(1, -1)
      .replace(/\\(?:u([\da-fA-F]{4})|([nrtf'"`\\/]))/g, (_, hex: string | undefined, char: string) =>
        hex ? String.fromCharCode(parseInt(hex, 16)) : (ESCAPES[char] ?? char),
      );
  }

  private closedBy(bracket: string): Expression {
    const expression = this.expression(0);
    this.expect(bracket);
    return expression;
  }

  private deepen(): void {
    if (++this.depth > DEEPEST)
      throw new FhirPathError(`The expression is more than ${DEEPEST} steps deep`, this.offset);
  }

  private expect(token: string): void {
    if (!this.take(token)) throw this.unexpected(quote(token));
  }

  private take(token: string): boolean {
    if (this.token !== token) return false;
    this.advance();
    return true;
  }

  /** Moves on, and returns the token that it leaves. */
  private advance(): string {
    const { token, text } = this;
    GAP.lastIndex = this.offset + token.length;
    GAP.test(text);
    this.offset = TOKEN.lastIndex = GAP.lastIndex;
    this.token = TOKEN.exec(text)?.[0] ?? '';
    return token;
  }

  private unexpected(wanted: string): FhirPathError {
    const { token, offset } = this;
    if (/^['"`]$/.test(token)) return new FhirPathError(`The quote ${token} is not closed`, offset);
    return new FhirPathError(
      `Expected ${wanted}, but ${token ? `found ${quote(token)}` : 'the expression ends'}`,
      offset,
    );
  }
}
