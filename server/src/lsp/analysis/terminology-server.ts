import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, type Analysis, type Concept } from '../../engine';
import { TerminologyClient, type ServerSearch, type TerminologySettings } from '../../host';

/** How long a completion list waits. After that it says that the search is pending. */
const COMPLETION_WAIT_MS = 400;
const MOST_LOCAL_CONCEPTS = 200;

export type ConceptsOf = (valueSet: string, query: string) => readonly Concept[];

export interface Listing<List> {
  readonly list: List;
  /** The server has not answered yet. */
  readonly isPending?: boolean;
  /** A line for the list: that the search is pending, or why there was none. */
  readonly notice?: string;
}

/** One thread's use of the user's terminology server. No check waits for it. */
export class TerminologyServer {
  readonly client: TerminologyClient | undefined;
  /** One sentence on why there are no answers. */
  failure: string | undefined;

  /** `onStale` is called where documents need checking again. */
  constructor(
    settings: TerminologySettings,
    private readonly onStale: () => void,
  ) {
    try {
      this.client = new TerminologyClient(settings);
    } catch (error) {
      this.failure = messageOf(error);
    }
  }

  /** Sends the questions that checks have raised. */
  async ask(): Promise<void> {
    const { client } = this;
    if (!client) return;
    const hasAnswers = await client.flush();
    if (!hasAnswers && client.failure === this.failure) return;
    this.failure = client.failure;
    this.onStale();
    // Nothing else would ask a failed server before the next edit.
    if (this.failure) void client.recovery().then(() => this.ask());
  }

  /** Builds a completion list. For a value set that cannot be listed offline, it adds what the server answers in time. */
  async listWith<List>({ terminology }: Analysis, list: (concepts: ConceptsOf) => List): Promise<Listing<List>> {
    const { client } = this;
    const found = new Map<string, ServerSearch>();
    const asked = new Map<string, Promise<unknown>>();
    const local = list((canonical, query) => {
      const valueSet = asked.has(canonical) ? undefined : terminology.valueSet(canonical);
      if (client && valueSet?.search(query, MOST_LOCAL_CONCEPTS).isIncomplete) {
        const answer = client.expand(valueSet, query);
        asked.set(
          canonical,
          answer.then((search) => search.isPostponed || found.set(canonical, search)),
        );
      }
      return [];
    });
    if (!client || asked.size === 0) return { list: local };
    const answered = Promise.all(asked.values());
    // `ask` reports a failure, if there was one.
    void answered.then(() => this.ask());
    await Promise.race([answered, sleep(COMPLETION_WAIT_MS, undefined, { ref: false })]);
    const isPending = found.size < asked.size;
    const searches = [...found.values()];
    const whyNot = searches.every((search) => search.whyNot) ? searches[0]?.whyNot : undefined;
    return {
      list: found.size === 0 ? local : list((canonical) => found.get(canonical)?.concepts ?? []),
      isPending,
      notice: isPending ? `Searching ${client.address}…` : whyNot,
    };
  }
}
