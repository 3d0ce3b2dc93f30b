// A server's verdicts in the form that the engine asks for them, whether the server is there or they were kept.
import { createHash } from 'node:crypto';
import type { Resource } from '../../../engine/definitions/resources';
import type { CodeQuestion, Settle, SettleDisplay } from '../../../engine/terminology/concepts';
import { foldDisplay } from '../../../engine/terminology/designations';
import type { RemarksOn } from '../../../engine/terminology/server';
import { remember } from '../../../engine/util/memo';
import { answerFilesIn, type AnswerFile, type KeptAnswer } from './kept-answers';
import { nameValueSet, type NamedValueSet } from './named-value-set';
import type { Verdict } from './operations';

export const LONGEST_QUESTION = 1000;

const hasOtherScript = (text: string): boolean => /[^\P{L}\p{Script=Latin}\p{Script=Greek}µ]/u.test(text);

/** Can be passed as `TerminologyOptions`. */
export abstract class ServerAnswers {
  private readonly names = new WeakMap<object, Map<string | undefined, NamedValueSet>>();

  readonly settle: Settle = (question) => this.verdictOn(question)?.result;

  readonly settleDisplay: SettleDisplay = (question, display) => {
    const { result, display: preferred } = this.verdictOn(question) ?? {};
    if (!result || preferred === undefined || foldDisplay(preferred) === foldDisplay(display)) return undefined;
    // A server that lacks a language calls every translation wrong.
    if (hasOtherScript(display) && !hasOtherScript(preferred)) return undefined;
    return this.verdictOn(question, display)?.result === false ? preferred : undefined;
  };

  readonly remarksOn: RemarksOn = (question, display) => {
    const key = this.keyOf(question, display);
    const verdict = key === undefined ? undefined : this.known(key);
    return verdict?.result === undefined
      ? { whyUnsettled: this.whyUnsettled(verdict), isRefused: verdict !== undefined }
      : verdict;
  };

  protected abstract known(key: string): Verdict | undefined;

  /** A sentence on why the server settles nothing. Undefined where none is in use. */
  protected abstract whyUnsettled(verdict: Verdict | undefined): string | undefined;

  /** The engine wants this question answered. */
  protected abstract wanted(key: string, question: CodeQuestion, display: string | undefined): void;

  /** Kept by the list of imports, which is made anew when any definition changes. */
  protected nameOf(valueSet: Resource, imports: readonly Resource[] | undefined, system?: string): NamedValueSet {
    const bySystem = remember(this.names, imports ?? valueSet, () => new Map<string | undefined, NamedValueSet>());
    return remember(bySystem, system, () => nameValueSet(valueSet, imports ?? [], system));
  }

  private verdictOn(question: CodeQuestion, display?: string): Verdict | undefined {
    const key = this.keyOf(question, display);
    if (key === undefined) return undefined;
    this.wanted(key, question, display);
    return this.known(key);
  }

  /** Kept answers are filed under this, so a change to it, or to how value sets are named, is a change of their format. */
  private keyOf({ system, code, version, valueSet, imports }: CodeQuestion, display?: string): string | undefined {
    const named = valueSet && this.nameOf(valueSet, imports, system);
    const text = JSON.stringify([named?.key, system, version, code, display]);
    return text.length > LONGEST_QUESTION ? undefined : createHash('sha256').update(text).digest('base64url');
  }
}

/** The newest kept answer of any server. It asks nothing. */
class OfflineAnswers extends ServerAnswers {
  constructor(private readonly files: readonly AnswerFile[]) {
    super();
  }

  protected known(key: string): Verdict | undefined {
    let newest: KeptAnswer | undefined;
    for (const { answers } of this.files) {
      const answer = answers.get(key);
      if (answer?.result !== undefined && answer.at >= (newest?.at ?? 0)) newest = answer;
    }
    return newest;
  }

  protected whyUnsettled(): undefined {
    return undefined;
  }

  protected wanted(): void {
    // There is nobody to ask.
  }
}

/** For checks without a server. Undefined where no answers are kept. */
export function offlineAnswers(folder: string): ServerAnswers | undefined {
  const files = answerFilesIn(folder);
  return files.length > 0 ? new OfflineAnswers(files) : undefined;
}
