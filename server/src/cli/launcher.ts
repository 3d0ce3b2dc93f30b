import { join } from 'node:path';
import { loadProgram, PROGRAMS } from './code-cache';

type Program = (load: NodeJS.Require, folder: string) => void;

const program = process.argv[2] === 'validate' ? PROGRAMS.validate : PROGRAMS.any;
(loadProgram(join(__dirname, program)).runInThisContext() as Program)(require, __dirname);
