import { version } from '../../../package.json';
import { messageOf, nearestWords, quote } from '../engine';
import { SetupError } from '../host';
import { EXIT, UsageError, type CommandTable, type ExitStatus } from './command';
import { parseFlags } from './flags';
import { commandHelp, generalHelp } from './help';
import { Output, tell } from './output';

async function dispatch(commands: CommandTable, args: readonly string[], output: Output): Promise<ExitStatus> {
  const [first, second] = args;
  if (first === undefined) throw new UsageError('Name a command, as in "flint validate patient.json".');
  if (first === '--version' || first === '-v') return print(output, `${version}\n`);
  if (first === '--help' || first === '-h' || first === 'help') {
    return second === undefined || second.startsWith('-')
      ? print(output, generalHelp(commands))
      : dispatch(commands, [second, '--help'], output);
  }
  const entry = commands.get(first);
  if (!entry) {
    const [meant] = nearestWords(first, commands.keys());
    throw new UsageError(`There is no command ${quote(first)}.${meant ? ` Did you mean "${meant}"?` : ''}`);
  }
  const { command } = await entry.load();
  const parsed = parseFlags(args.slice(1), command.flags);
  if (parsed.has('help')) return print(output, commandHelp(first, entry.summary, command));
  return command.run(parsed, output);
}

function print(output: Output, text: string): ExitStatus {
  output.write(text);
  return EXIT.ok;
}

async function main(commands: CommandTable, args: readonly string[]): Promise<ExitStatus> {
  const output = new Output(process.stdout);
  try {
    const status = await dispatch(commands, args, output);
    await output.flush();
    return status;
  } catch (error) {
    if (error instanceof UsageError) {
      tell(`${error.message} See "flint ${commands.has(args[0] ?? '') ? `${args[0]} ` : ''}--help".`);
    } else if (error instanceof SetupError) {
      tell(error.message);
    } else {
      tell(`The job failed: ${messageOf(error)}`);
      if (process.env.FLINT_DEBUG) console.error(error);
    }
    return EXIT.failure;
  }
}

export function runProgram(commands: CommandTable): void {
  // A closed standard error must not stop the report or change the exit status.
  process.stderr.on('error', () => undefined);
  void main(commands, process.argv.slice(2)).then((status) => (process.exitCode = status));
}
