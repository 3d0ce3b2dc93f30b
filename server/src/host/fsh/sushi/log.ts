// SUSHI reports through one global logger. This takes its place, so that nothing is printed.
import { utils, type fshtypes } from 'fsh-sushi';

export interface Logged {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  readonly source: fshtypes.SourceInfo | undefined;
}

let listener: (logged: Logged) => void = () => undefined;

export function listening<Result>(hear: (logged: Logged) => void, work: () => Result): Result {
  const outer = listener;
  listener = hear;
  try {
    return work();
  } finally {
    listener = outer;
  }
}

export const silently = <Result>(work: () => Result): Result => listening(() => undefined, work);

function log(level: string, message: string, source?: fshtypes.SourceInfo): void {
  if (level !== 'error' && level !== 'warn') return;
  // At this level SUSHI collects the faults of a rule set with parameters, to report them at the `insert`.
  if (utils.logger.level === 'emerg')
    utils.errorsAndWarnings[level === 'error' ? 'errors' : 'warnings'].push({ message });
  else listener({ severity: level === 'error' ? 'error' : 'warning', message, source });
}

for (const level of ['error', 'warn', 'info', 'debug']) Object.assign(utils.logger, { [level]: log.bind(null, level) });
Object.assign(utils.logger, { log });
