import type { CodeQuestion, SearchResult, ValueSet } from '../../../engine/terminology/concepts';
import { remember } from '../../../engine/util/memo';
import { RecentMap } from '../../../engine/util/recent-map';
import { messageOf, quote } from '../../../engine/util/text';
import { Connection, Refusal, type ConnectionSettings } from './connection';
import { AnswerFile } from './kept-answers';
import { expansionOf, readExpansion, readVerdict, validateCode, type Operation, type Verdict } from './operations';
import { LONGEST_QUESTION, ServerAnswers } from './server-answers';

/** Stated in docs/limits.md. */
export const TX_LIMITS = { atOnce: 4, queued: 5000, verdicts: 50_000, expansions: 200, concepts: 50, systems: 8 };

const HOUR_MS = 60 * 60 * 1000;
/** Code systems get new releases, and a server may be given what it lacked. */
const FRESH_FOR_MS = { answer: 30 * 24 * HOUR_MS, refusal: HOUR_MS };

export interface TerminologySettings extends ConnectionSettings {
  /** Where answers may have been kept before. */
  readonly answersFolder?: string;
  /** Writes new answers there. */
  readonly keepsAnswers?: boolean;
}

export interface ServerSearch extends SearchResult {
  /** The server is busy with earlier searches, so this one was not sent. */
  readonly isPostponed?: boolean;
  /** A sentence on why nothing was searched. */
  readonly whyNot?: string;
}

const NOTHING: ServerSearch = { concepts: [], isIncomplete: true };

type Searched = Pick<ValueSet, 'resource' | 'imports' | 'systems'>;

/**
 * A terminology server behind a cache. Validation never waits for it: validate, `flush`, and validate again while
 * that gives true.
 */
export class TerminologyClient extends ServerAnswers {
  private readonly connection: Connection;
  private readonly file: AnswerFile | undefined;
  private readonly verdicts = new RecentMap<string, Verdict>(TX_LIMITS.verdicts);
  private readonly expansions = new RecentMap<string, ServerSearch>(TX_LIMITS.expansions);
  private readonly expanding = new Map<string, Promise<ServerSearch>>();
  /** A question stays here until its answer is in. */
  private readonly queue = new Map<string, Operation>();
  private flushing: Promise<boolean> | undefined;
  private keepingFailure: string | undefined;

  /** Throws a `SetupError` for an address that is none. Nothing is sent before `flush` or `expand`. */
  constructor(private readonly settings: TerminologySettings) {
    super();
    this.connection = new Connection(settings);
    this.file = settings.answersFolder ? AnswerFile.of(settings.answersFolder, this.address) : undefined;
  }

  /** Without its password and query. */
  get address(): string {
    return this.connection.address;
  }

  /** One sentence on why the server is not answering, until it answers again, or on why its answers are not kept. */
  get failure(): string | undefined {
    return this.connection.failure ?? this.keepingFailure;
  }

  /** Asks what is queued. True if answers came that may change a result. Never rejects; calls that overlap share one run. */
  flush(): Promise<boolean> {
    if (this.queue.size === 0 && !this.flushing) return Promise.resolve(false);
    return (this.flushing ??= this.askQueued().finally(() => (this.flushing = undefined)));
  }

  /** Settles once a server that has failed answers again, or the client is closed. */
  recovery(): Promise<void> {
    return this.connection.recovery();
  }

  /** The value set's concepts that match some typed text. Never rejects. */
  async expand(valueSet: Searched, filter: string): Promise<ServerSearch> {
    const text = filter.trim();
    const key = `${this.nameOf(valueSet.resource, valueSet.imports).key} ${text}`;
    const known = this.expansions.get(key) ?? this.expanding.get(key);
    if (known) return known;
    if (text.length > LONGEST_QUESTION) return NOTHING;
    // Typing must not pile up requests on a slow server.
    if (this.expanding.size >= TX_LIMITS.atOnce) {
      await Promise.race(this.expanding.values());
      return { ...NOTHING, isPostponed: true };
    }
    return remember(this.expanding, key, async () => {
      const found = await this.search(valueSet, text);
      if (found) this.expansions.set(key, found);
      this.expanding.delete(key);
      return found ?? { ...NOTHING, whyNot: this.whyUnsettled(undefined) };
    });
  }

  /** Ends the requests under way. Cached answers are still given. */
  close(): Promise<void> {
    return this.connection.close();
  }

  protected known(key: string): Verdict | undefined {
    return this.verdicts.get(key) ?? this.file?.answers.get(key);
  }

  protected whyUnsettled(verdict: Verdict | undefined): string {
    const outcome = verdict?.refusal === undefined ? 'has not answered' : `cannot tell: ${quote(verdict.refusal, 300)}`;
    return `The terminology server ${this.address} ${outcome}.`;
  }

  protected wanted(key: string, question: CodeQuestion, display: string | undefined): void {
    if (this.verdicts.has(key) || this.connection.isPaused || this.queue.size >= TX_LIMITS.queued) return;
    // An old answer still serves until the new one is in.
    const kept = this.file?.answers.get(key);
    if (kept && Date.now() - kept.at < FRESH_FOR_MS[kept.result === undefined ? 'refusal' : 'answer']) return;
    const { valueSet, imports, system } = question;
    const named = valueSet && this.nameOf(valueSet, imports, system);
    remember(this.queue, key, () => validateCode(question, named?.parameters, display));
  }

  /** Undefined where the server failed. One that refuses the whole value set may still search some of its systems. */
  private async search({ resource, imports, systems }: Searched, text: string): Promise<ServerSearch | undefined> {
    const { concepts: count } = TX_LIMITS;
    const searchIn = (system?: string): Promise<SearchResult | Refusal | undefined> => {
      const operation = expansionOf(this.nameOf(resource, imports, system).parameters, text, count);
      return this.connection.run(operation, (answer) => readExpansion(answer, count));
    };
    const whole = await searchIn();
    if (!(whole instanceof Refusal)) return whole;
    const parts: SearchResult[] = [];
    for (const system of systems.length > 1 ? systems.slice(0, TX_LIMITS.systems) : []) {
      const part = await searchIn(system);
      if (part === undefined) return undefined;
      if (!(part instanceof Refusal)) parts.push(part);
    }
    if (parts.length === 0) return { ...NOTHING, whyNot: this.whyUnsettled({ refusal: whole.reason }) };
    return { concepts: parts.flatMap(({ concepts }) => concepts), isIncomplete: true };
  }

  private async askQueued(): Promise<boolean> {
    let hasNews = false;
    const waiting = this.queue.entries();
    const work = async (): Promise<void> => {
      for (const [key, operation] of waiting) {
        const answer = await this.connection.run(operation, readVerdict);
        if (answer) this.learn(key, answer instanceof Refusal ? { refusal: answer.reason } : answer);
        hasNews ||= answer !== undefined;
        this.queue.delete(key);
      }
    };
    await Promise.all(Array.from({ length: TX_LIMITS.atOnce }, work));
    // Questions that came while the last answers were awaited.
    return this.queue.size > 0 ? (await this.askQueued()) || hasNews : hasNews;
  }

  private learn(key: string, verdict: Verdict): void {
    this.verdicts.set(key, verdict);
    if (!this.settings.keepsAnswers || this.keepingFailure) return;
    try {
      this.file?.add(key, verdict);
    } catch (error) {
      this.keepingFailure = `The terminology server's answers cannot be kept on disk: ${messageOf(error)}.`;
    }
  }
}
