import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { RULES_PAGE } from './protocol';

// Every bundle that holds this file lies directly in dist/.
export const WORKER_FILE = join(__dirname, 'worker.js');
export const RULES_URL = pathToFileURL(join(__dirname, '..', RULES_PAGE)).href;
