import { VALIDATE_SUMMARY } from './command';
import { command } from './commands/validate';
import { runProgram } from './program';

// Once nothing is left to do. Node would first free the heap and wait for its compiler, which is a twentieth of a run.
process.once('beforeExit', () => process.exit());
runProgram(new Map([['validate', { summary: VALIDATE_SUMMARY, load: async () => ({ command }) }]]));
