import { COMMANDS } from './command-table';
import { runProgram } from './program';

runProgram(COMMANDS);
