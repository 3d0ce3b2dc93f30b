import { createContext, Script, type Context } from 'node:vm';
import { BoundedMap } from './bounded-map';
import { translateJavaPattern, type TranslatedPattern } from './java-regex';
import { messageOf, quote } from './text';

/** A pattern that cannot be read, or that does not finish. */
export class RegexError extends Error {}

export interface SafeRegExp {
  test(text: string): boolean;
  /** Replaces every match; `$1` and `${name}` stand for groups. */
  replace(text: string, replacement: string): string;
}

/** A match may always take this long. What a pattern takes beyond it, over all values, comes out of its reserve. */
const FAIR_MS = { any: 5, forACharacter: 1e-4 };
const RESERVE_MS = 1000;
/** Work that is sure to take fewer steps than this runs without the timer, which costs a thread. */
const MOST_UNTIMED_STEPS = 2e7;
const LONGEST_UNTIMED_AMBIGUOUS_TEXT = 8;
const MOST_REMEMBERED = 1000;

const partial = new Map<string, SafeRegExp>();
const entire = new Map<string, SafeRegExp>();

/**
 * A pattern from a definition, in Java's dialect, where `.` also matches a line break.
 * Throws `RegexError` for a bad pattern; `test` and `replace` throw it for one that runs away.
 */
export function safeRegExp(source: string, { whole = false }: { whole?: boolean } = {}): SafeRegExp {
  const known = whole ? entire : partial;
  let pattern = known.get(source);
  if (!pattern) {
    if (known.size >= MOST_REMEMBERED) known.clear();
    known.set(source, (pattern = new GuardedPattern(source, whole)));
  }
  return pattern;
}

class GuardedPattern implements SafeRegExp {
  private readonly regex: RegExp;
  private readonly longestUntimed: number;
  /** The length of the shortest text that timed out, so that similar values do not each wait for the limit. */
  private shortestRunaway = Infinity;
  /** Profiles repeat the same element paths, and each would start the timer. */
  private readonly verdicts = new BoundedMap<boolean>();
  private reserveMs = RESERVE_MS;

  constructor(
    private readonly source: string,
    whole: boolean,
  ) {
    try {
      const pattern = translateJavaPattern(source);
      this.regex = new RegExp(pattern.source, pattern.flags);
      if (whole) this.regex = new RegExp(`^(?:${pattern.source})$`, pattern.flags.replace('m', ''));
      this.longestUntimed = longestUntimed(pattern, whole);
    } catch (error) {
      const reason = messageOf(error).split(': ').at(-1) ?? '';
      throw new RegexError(`The regular expression ${quote(source)} is not valid: ${reason.toLowerCase()}`);
    }
  }

  test(text: string): boolean {
    if (text.length <= this.longestUntimed) return this.regex.test(text);
    const verdict = this.verdicts.get(text) ?? this.timed(text, () => this.regex.test(text));
    this.verdicts.set(text, verdict);
    return verdict;
  }

  replace(text: string, replacement: string): string {
    const everywhere = new RegExp(this.regex, `${this.regex.flags}g`);
    const template = replacement.replace(/\\(.)|\$\{(\w+)\}|\$0/gs, (_, escaped?: string, name?: string) =>
      name ? `$<${name}>` : escaped === '$' ? '$$' : (escaped ?? '$&'),
    );
    const work = (): string => text.replace(everywhere, template);
    return text.length <= this.longestUntimed ? work() : this.timed(text, work);
  }

  private timed<Result>(text: string, work: () => Result): Result {
    if (text.length < this.shortestRunaway) {
      const fairMs = FAIR_MS.any + FAIR_MS.forACharacter * text.length;
      const [startedAt, usage] = [performance.now(), process.cpuUsage()];
      try {
        return withTimeLimit(work, Math.ceil(fairMs + this.reserveMs));
      } catch {
        this.shortestRunaway = text.length;
      } finally {
        // Waiting for a busy machine is not the pattern's fault, and a quick match wins a little back.
        const spentMs = Math.min(performance.now() - startedAt, process.cpuUsage(usage).user / 1000);
        this.reserveMs = Math.max(0, Math.min(RESERVE_MS, this.reserveMs + Math.min(fairMs - spentMs, 1)));
      }
    }
    throw new RegexError(`The regular expression ${quote(this.source)} takes too long on this value`);
  }
}

function longestUntimed({ isAmbiguous, loops, options, source }: TranslatedPattern, whole: boolean): number {
  const budget = MOST_UNTIMED_STEPS / 2 ** options;
  if (budget < 1) return -1;
  // A search from every start is one more loop. n loops share out a text in about length^n / n! ways.
  const degree = Math.max(1, loops + (whole || (source.startsWith('^') && !source.includes('|')) ? 0 : 1));
  let orders = 1;
  for (let factor = 2; factor <= Math.min(degree, 20); factor++) orders *= factor;
  const longest = Math.min((budget * orders) ** (1 / degree) - degree, 1e6);
  return isAmbiguous ? Math.min(longest, loops > 3 ? 0 : LONGEST_UNTIMED_AMBIGUOUS_TEXT) : longest;
}

let timer: { script: Script; context: Context } | undefined;

function withTimeLimit<Result>(work: () => Result, timeout: number): Result {
  timer ??= { script: new Script('work()'), context: createContext({}) };
  timer.context.work = work;
  try {
    return timer.script.runInContext(timer.context, { timeout }) as Result;
  } finally {
    timer.context.work = undefined;
  }
}
