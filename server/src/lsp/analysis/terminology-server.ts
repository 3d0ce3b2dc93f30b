import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, type Analysis, type Concept } from '../../engine';
import { TerminologyClient, type ConnectionSettings } from '../../host';

/** How long a completion list waits. A later answer is there for the next keystroke. */
const COMPLETION_WAIT_MS = 400;
const MOST_LOCAL_CONCEPTS = 200;

export type ConceptsOf = (valueSet: string, query: string) => readonly Concept[];

/** One thread's use of the user's terminology server. No check waits for it. */
export class TerminologyServer {
  readonly client: TerminologyClient | undefined;
  /** One sentence on why there are no answers. */
  failure: string | undefined;

  /** `onStale` is called where documents need checking again. */
  constructor(
    settings: ConnectionSettings,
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
  }

  /** Builds a completion list. For a value set that cannot be listed offline, it adds what the server answers in time. */
  async listWith<List>({ terminology }: Analysis, list: (concepts: ConceptsOf) => List): Promise<List> {
    const { client } = this;
    const found = new Map<string, readonly Concept[]>();
    const asked = new Map<string, Promise<unknown>>();
    const local = list((canonical, query) => {
      const valueSet = asked.has(canonical) ? undefined : terminology.valueSet(canonical);
      if (client && valueSet?.search(query, MOST_LOCAL_CONCEPTS).isIncomplete) {
        const answer = client.expand(valueSet, query);
        asked.set(
          canonical,
          answer.then(({ concepts }) => found.set(canonical, concepts)),
        );
      }
      return [];
    });
    if (asked.size === 0) return local;
    const answered = Promise.all(asked.values());
    // `ask` reports a failure, if there was one.
    void answered.then(() => this.ask());
    await Promise.race([answered, sleep(COMPLETION_WAIT_MS, undefined, { ref: false })]);
    return found.size === 0 ? local : list((canonical) => found.get(canonical) ?? []);
  }
}
