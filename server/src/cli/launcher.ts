import { join } from 'node:path';
import { loadProgram, PROGRAM } from './code-cache';

type Program = (load: NodeJS.Require, folder: string) => void;

(loadProgram(join(__dirname, PROGRAM)).runInThisContext() as Program)(require, __dirname);
