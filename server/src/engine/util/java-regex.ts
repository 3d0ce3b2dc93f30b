// FHIR's patterns are written for Java's engine. This rewrites one for JavaScript's, in Unicode mode.

export interface TranslatedPattern {
  readonly source: string;
  readonly flags: string;
  /** A repeated group has a choice inside it, so the time may be exponential. */
  readonly isAmbiguous: boolean;
  /** The number of open-ended repetitions, and of optional parts: they bound the time of other patterns. */
  readonly loops: number;
  readonly options: number;
}

const SPACE = '\\t-\\r ';
/** Escapes that stand for a set, as the inside of a character class. Java's `\s` is ASCII only. */
const SETS = new Map(
  Object.entries({
    s: SPACE,
    S: '\\x00-\\x08\\x0e-\\x1f!-\\u{10ffff}',
    h: '\\t\\p{Zs}',
    v: '\\n-\\r\\x85\\u2028\\u2029',
    d: '\\d',
    D: '\\D',
    w: '\\w',
    W: '\\W',
  }),
);
const POSIX_SETS = new Map(
  Object.entries({
    Lower: 'a-z',
    Upper: 'A-Z',
    Alpha: 'a-zA-Z',
    Digit: '0-9',
    Alnum: 'a-zA-Z0-9',
    XDigit: '0-9a-fA-F',
    Punct: '!-\\/:-@\\[-`\\{-~',
    Graph: '!-~',
    Print: ' -~',
    Blank: ' \\t',
    Space: SPACE,
    Cntrl: '\\x00-\\x1f\\x7f',
    ASCII: '\\x00-\\x7f',
  }),
);
const OUTSIDE_CLASS = new Map(
  Object.entries({ A: '(?<![^])', z: '(?![^])', Z: '(?=\\n?(?![^]))', R: '(?:\\r\\n|[\\n-\\r\\x85\\u2028\\u2029])' }),
);
const ESCAPE = /\\(?:Q([^]*?)(?:\\E|$)|([pP])(?:\{([^}]*)\}|(\w))|x\{(\w+)\}|0([0-7]{1,3})|k<\w+>|([^]))/uy;
const QUANTIFIER = /([*+?]|\{\d+(,\d*)?\})([?+]?)/y;
const GROUP_START = /\((\?(?:[:=!>]|<[=!]|<\w+>))?/y;

export function translateJavaPattern(pattern: string): TranslatedPattern {
  return new Translator(pattern).translate();
}

const codeOf = (point: number): string => `\\u{${point.toString(16)}}`;
const literal = (text: string): string => Array.from(text, (char) => codeOf(char.codePointAt(0) ?? 0)).join('');

class Translator {
  private at = 0;

  constructor(private readonly pattern: string) {}

  translate(): TranslatedPattern {
    const modes = this.take(/(\^?)\(\?([imsu]+)\)/y);
    let source = modes?.[1] ?? '';
    let [loops, options, isAmbiguous] = [0, 0, false];
    const outerChoices: boolean[] = [];
    let [hasChoice, followsChoice] = [false, false];
    while (this.at < this.pattern.length) {
      const quantifier = this.take(QUANTIFIER);
      if (quantifier) {
        const [, times = '', range, mode] = quantifier;
        source += mode === '?' ? `${times}?` : times;
        if (times === '?') options++;
        else if (range || times.length === 1) loops++;
        isAmbiguous ||= followsChoice && times !== '?';
        hasChoice ||= times.length === 1 || range !== undefined;
        continue;
      }
      followsChoice = false;
      const group = this.take(GROUP_START);
      const char = this.pattern.charAt(this.at);
      if (group) {
        outerChoices.push(hasChoice);
        hasChoice = false;
        source += group[1] === '?>' ? '(?:' : group[0];
      } else if (char === '[') source += this.characterClass();
      else if (char === '\\') {
        const { text, isSet } = this.escape(false);
        source += isSet ? `[${text}]` : text;
      } else {
        this.at++;
        source += '{}]'.includes(char) ? `\\${char}` : char;
        if (char === '|') hasChoice = true;
        if (char === ')') {
          followsChoice = hasChoice;
          hasChoice = outerChoices.pop() === true || hasChoice;
        }
      }
    }
    return { source, flags: [...new Set(`su${modes?.[2] ?? ''}`)].join(''), isAmbiguous, loops, options };
  }

  /** Java's classes nest and intersect; here those become alternatives and lookaheads. */
  private characterClass(): string {
    const isNegated = this.take(/\[\^?/y)?.[0] === '[^';
    const required: string[] = [];
    let nested: string[] = [];
    let members = this.take(/\]/y) ? '\\]' : '';
    const union = (): string => `(?:${[`[${members}]`, ...nested].join('|')})`;
    while (!this.take(/\]/y)) {
      const char = this.pattern[this.at];
      if (char === undefined) throw new Error('a character class is not closed');
      if (char === '[') nested.push(this.characterClass());
      else if (this.take(/&&/y)) {
        required.push(`(?=${union()})`);
        [members, nested] = ['', []];
      } else if (char === '\\') {
        const { text, isSet } = this.escape(true);
        members += isSet && this.take(/-/y) ? `${text}\\-` : text;
      } else {
        this.at++;
        members += char === '^' ? '\\^' : char;
      }
    }
    if (required.length + nested.length === 0) return `[${isNegated ? '^' : ''}${members}]`;
    const whole = required.join('') + union();
    return isNegated ? `(?:(?!${whole})[^])` : `(?:${whole})`;
  }

  private escape(isInClass: boolean): { text: string; isSet?: boolean } {
    const match = this.take(ESCAPE);
    if (!match) throw new Error('it ends in a backslash');
    const [written, quoted, sign, longName, shortName, hex, octal, char] = match;
    if (quoted !== undefined) return { text: literal(quoted) };
    if (hex) return { text: `\\u{${hex}}` };
    if (octal) return { text: codeOf(parseInt(octal, 8)) };
    if (sign) {
      const name = (longName ?? shortName ?? '').replace(/^Is/, '');
      const posix = POSIX_SETS.get(name);
      if (posix && sign === 'p') return { text: posix, isSet: true };
      if (posix && !isInClass) return { text: `^${posix}`, isSet: true };
      return { text: `\\${sign}{${isProperty(name) ? name : `Script=${name}`}}`, isSet: true };
    }
    if (!char) return { text: written };
    const set = SETS.get(char);
    if (set) return { text: set, isSet: true };
    if (!/[a-zA-Z0-9]/.test(char)) return { text: literal(char) };
    return { text: (!isInClass && OUTSIDE_CLASS.get(char)) || written };
  }

  private take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.at;
    const match = token.exec(this.pattern);
    if (match) this.at = token.lastIndex;
    return match;
  }
}

function isProperty(name: string): boolean {
  try {
    new RegExp(`\\p{${name}}`, 'u');
    return true;
  } catch {
    return false;
  }
}
