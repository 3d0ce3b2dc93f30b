import { VALIDATE_SUMMARY } from './command';
import { command } from './commands/validate';
import { runProgram } from './program';

runProgram(new Map([['validate', { summary: VALIDATE_SUMMARY, load: async () => ({ command }) }]]));
