import { fixAll } from '../../engine/features/fixes';
import type { TextChange } from '../../engine/service';
import type { Analysis } from '../../engine/validation/analysis';
import type { DocumentContext } from '../../host/workspace/workspace';
import type { Command } from '../command';
import { PATH_DETAILS, REWRITE_FLAGS, rewriteAll, type Job, type Rewritten } from '../rewrite/run';
import { VALIDATION_FLAGS } from '../workspace-flags';

export const command: Command = {
  usage: '[FLAGS] PATH...',
  details: `${PATH_DETAILS} No fix guesses a value or drops one.`,
  flags: { ...REWRITE_FLAGS, ...VALIDATION_FLAGS },
  run: (args, output) => rewriteAll(args, output, { verbs: ['Fixed', 'Would fix'], rewrite }),
};

async function rewrite(job: Job): Promise<Rewritten> {
  let result = fixUnder(job.context, job);
  if (result.changes.length > 0) {
    // A mended `meta.profile` can call for other definitions, under which the work starts again.
    const context = await job.contextFor(result.analysis.document);
    if (context.service !== job.context.service) result = fixUnder(context, job);
  }
  const errors = result.analysis.problems
    .filter(({ severity }) => severity === 'error')
    .map(({ start, message, code }) => ({ start, message: `${message} [${code}]` }));
  return { text: result.text, changes: result.changes, errors };
}

function fixUnder(
  { service, settings }: DocumentContext,
  { document, parse }: Job,
): { text: string; changes: readonly TextChange[]; analysis: Analysis } {
  let last: Analysis | undefined;
  const analyze = (text: string): Analysis => {
    if (last?.document.text !== text) last = service.analyze(text === document.text ? document : parse(text), settings);
    return last;
  };
  const { text, changes } = fixAll(document.text, analyze);
  return { text, changes, analysis: analyze(text) };
}
