import type { Resource } from '../../../engine/definitions/resources';
import type { CodeQuestion, SearchResult, Settle, SettleDisplay, ValueSet } from '../../../engine/terminology/concepts';
import { foldDisplay } from '../../../engine/terminology/designations';
import { remember } from '../../../engine/util/memo';
import { Connection, DECLINED, type ConnectionSettings } from './connection';
import {
  expansionOf,
  nameValueSet,
  readExpansion,
  readVerdict,
  validateCode,
  type NamedValueSet,
  type Operation,
  type Verdict,
} from './operations';
import { RecentMap } from '../../../engine/util/recent-map';

/** Stated in docs/limits.md. */
export const TX_LIMITS = { atOnce: 4, queued: 5000, verdicts: 50_000, expansions: 200, concepts: 50, textLength: 1000 };

const NOTHING: SearchResult = { concepts: [], isIncomplete: true };
const hasOtherScript = (text: string): boolean => /[^\P{L}\p{Script=Latin}\p{Script=Greek}µ]/u.test(text);

/**
 * A terminology server behind a cache. Validation never waits for it: validate, `flush`, and validate again while
 * that gives true. The client can be passed as `TerminologyOptions`.
 */
export class TerminologyClient {
  private readonly connection: Connection;
  private readonly verdicts = new RecentMap<string, Verdict>(TX_LIMITS.verdicts);
  private readonly expansions = new RecentMap<string, SearchResult>(TX_LIMITS.expansions);
  private readonly expanding = new Map<string, Promise<SearchResult>>();
  private readonly names = new WeakMap<object, NamedValueSet>();
  /** A question stays here until its answer is in. */
  private readonly queue = new Map<string, Operation>();
  private flushing: Promise<boolean> | undefined;

  /** Throws a `SetupError` for an address that is none. Nothing is sent before `flush` or `expand`. */
  constructor(settings: ConnectionSettings) {
    this.connection = new Connection(settings);
  }

  /** One sentence on why the server is not answering, until it answers again. */
  get failure(): string | undefined {
    return this.connection.failure;
  }

  readonly settle: Settle = (question) => this.verdictOn(question)?.result;

  readonly settleDisplay: SettleDisplay = (question, display) => {
    const { result, display: preferred } = this.verdictOn(question) ?? {};
    if (!result || preferred === undefined || foldDisplay(preferred) === foldDisplay(display)) return undefined;
    // A server that lacks a language calls every translation wrong.
    if (hasOtherScript(display) && !hasOtherScript(preferred)) return undefined;
    return this.verdictOn(question, display)?.result === false ? preferred : undefined;
  };

  /** Asks what is queued. True if answers came that may change a result. Never rejects; calls that overlap share one run. */
  flush(): Promise<boolean> {
    if (this.queue.size === 0 && !this.flushing) return Promise.resolve(false);
    return (this.flushing ??= this.askQueued().finally(() => (this.flushing = undefined)));
  }

  /** The value set's concepts that match some typed text. Never rejects. */
  async expand(valueSet: Pick<ValueSet, 'resource' | 'imports'>, filter: string): Promise<SearchResult> {
    const named = this.nameOf(valueSet.resource, valueSet.imports);
    const text = filter.trim();
    const key = `${named.key} ${text}`;
    const known = this.expansions.get(key) ?? this.expanding.get(key);
    if (known) return known;
    // Typing must not pile up requests on a slow server; an incomplete list is asked for again.
    if (this.expanding.size >= TX_LIMITS.atOnce || text.length > TX_LIMITS.textLength) return NOTHING;
    return remember(this.expanding, key, async () => {
      const { concepts } = TX_LIMITS;
      const operation = expansionOf(named, text, concepts);
      const result = await this.connection.run(operation, (answer) => readExpansion(answer, concepts));
      const found = result === DECLINED ? NOTHING : result;
      if (found) this.expansions.set(key, found);
      this.expanding.delete(key);
      return found ?? NOTHING;
    });
  }

  /** Ends the requests under way. Cached answers are still given. */
  close(): Promise<void> {
    return this.connection.close();
  }

  private verdictOn(question: CodeQuestion, display?: string): Verdict | undefined {
    const { system, code, version, valueSet, imports } = question;
    const named = valueSet && this.nameOf(valueSet, imports);
    const key = JSON.stringify([named?.key, system, version, code, display]);
    if (key.length > TX_LIMITS.textLength) return undefined;
    const verdict = this.verdicts.get(key);
    if (!verdict && !this.connection.isPaused && this.queue.size < TX_LIMITS.queued) {
      remember(this.queue, key, () => validateCode(question, named, display));
    }
    return verdict;
  }

  /** Kept by the list of imports, which is made anew when any definition changes. */
  private nameOf(valueSet: Resource, imports: readonly Resource[] | undefined): NamedValueSet {
    return remember(this.names, imports ?? valueSet, () => nameValueSet(valueSet, imports ?? []));
  }

  private async askQueued(): Promise<boolean> {
    let hasNews = false;
    const waiting = this.queue.entries();
    const work = async (): Promise<void> => {
      for (const [key, operation] of waiting) {
        const verdict = await this.connection.run(operation, readVerdict);
        if (verdict) this.verdicts.set(key, verdict === DECLINED ? {} : verdict);
        if (verdict !== DECLINED && verdict?.result !== undefined) hasNews = true;
        this.queue.delete(key);
      }
    };
    await Promise.all(Array.from({ length: TX_LIMITS.atOnce }, work));
    // Questions that came while the last answers were awaited.
    return this.queue.size > 0 ? (await this.askQueued()) || hasNews : hasNews;
  }
}
