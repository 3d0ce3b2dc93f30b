import { resolve } from 'node:path';
import { buildDefinitions } from '../profiles/build';
import { messageOf } from '../server/src/engine/util/text';
import { buildBundles } from './bundles';
import { buildDeclarations } from './declarations';

async function main(): Promise<void> {
  const root = resolve(__dirname, '..');
  // No step waits on another's success.
  for (const step of [buildDefinitions, buildBundles, buildDeclarations]) {
    try {
      await step(root);
    } catch (error) {
      console.error(`Build failed: ${messageOf(error)}`);
      process.exitCode = 1;
    }
  }
}

void main();
