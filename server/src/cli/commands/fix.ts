import { fixDocument, newProblems, type DocumentToRewrite } from '../../host';
import type { Command } from '../command';
import { PATH_DETAILS, REWRITE_FLAGS, rewriteAll, type Rewritten } from '../rewrite/run';
import { VALIDATION_FLAGS } from '../workspace-flags';

export const command: Command = {
  usage: '[FLAGS] PATH...',
  details: `${PATH_DETAILS} No fix guesses a value or drops one.`,
  flags: { ...REWRITE_FLAGS, ...VALIDATION_FLAGS },
  run: (args, output) => rewriteAll(args, output, { verbs: ['Fixed', 'Would fix'], rewrite }),
};

async function rewrite(subject: DocumentToRewrite): Promise<Rewritten> {
  const { text, changes, analysis } = await fixDocument(subject);
  const errors = newProblems(analysis.problems, subject.context.knownProblems)
    .filter(({ severity }) => severity === 'error')
    .map(({ start, message, code }) => ({ start, message: `${message} [${code}]` }));
  return { text, changes, errors };
}
