import { formatDocument } from '../../host';
import type { Command } from '../command';
import { PATH_DETAILS, REWRITE_FLAGS, rewriteAll } from '../rewrite/run';
import { DEFINITION_FLAGS } from '../workspace-flags';

export const command: Command = {
  usage: '[FLAGS] PATH...',
  details: PATH_DETAILS,
  flags: { ...REWRITE_FLAGS, ...DEFINITION_FLAGS },
  run: (args, output) => rewriteAll(args, output, { verbs: ['Formatted', 'Would format'], rewrite: formatDocument }),
};
