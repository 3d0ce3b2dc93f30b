// What a terminology server adds to the answers that this machine can give.
import type { Answer, CodeQuestion, Settle, Undecided } from './concepts';

export interface ServerRemarks {
  /** A sentence on why a server that is in use has not settled the question. */
  readonly whyUnsettled?: string;
  /** The server has said that it cannot tell, so no answer is still to come. */
  readonly isRefused?: boolean;
  /** It accepts the code, but as one that is no longer in use. */
  readonly isInactive?: boolean;
  /** What else it warned of when it accepted the code. */
  readonly warnings?: readonly string[];
}

/** What came with an answer. Unlike `Settle`, it raises no question. */
export type RemarksOn = (question: CodeQuestion, display?: string) => ServerRemarks;

/** The server's answer, or else the undecided one with the server's reason. */
export type AskServer = (question: CodeQuestion, undecided: Undecided) => Answer;

export function askingServer(
  settle: Settle,
  remarksOn: RemarksOn | undefined,
  isExcerpt: (system: string) => boolean,
): AskServer {
  return (question, undecided) => {
    const answer = settle(question);
    if (answer === false && isExcerpt(question.system ?? '')) {
      return { ...undecided, serverNote: 'The terminology server lacks the code too, but may hold the same excerpt.' };
    }
    if (answer !== undefined) return answer;
    const remarks = remarksOn?.(question);
    return { ...undecided, serverNote: remarks?.whyUnsettled, isServerPending: !remarks?.isRefused };
  };
}
