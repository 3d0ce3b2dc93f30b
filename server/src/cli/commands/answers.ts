import { homedir } from 'node:os';
import { counted } from '../../engine';
import { answerFilesIn, clearKeptAnswers, keptAnswersFolder } from '../../host';
import { EXIT, UsageError, type Command } from '../command';
import { printable } from '../output';

export const command: Command = {
  usage: '[--clear]',
  details: 'Lists the files in which "flint validate --tx URL --keep-answers" has kept answers, one for each server.',
  flags: { clear: { help: 'Delete them' } },
  async run(args, output) {
    if (args.positionals.length > 0) throw new UsageError('"flint answers" takes no argument but --clear.');
    const folder = keptAnswersFolder(homedir(), process.env);
    let lines: string[];
    if (args.has('clear')) {
      const count = clearKeptAnswers(folder);
      lines = count > 0 ? [`Deleted ${counted(count, 'file')} of answers from ${folder}.`] : [];
    } else {
      lines = answerFilesIn(folder).map(({ path, answers }) => `${path}: ${counted(answers.size, 'answer')}`);
    }
    for (const line of lines.length > 0 ? lines : [`No answers are kept in ${folder}.`]) {
      output.write(`${printable(line)}\n`);
    }
    return EXIT.ok;
  },
};
