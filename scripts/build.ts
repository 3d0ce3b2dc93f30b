import { resolve } from 'node:path';
import { buildDefinitions } from '../profiles/build';
import { messageOf } from '../server/src/engine/util/text';
import { buildBundles } from './bundles';

async function main(): Promise<void> {
  const root = resolve(__dirname, '..');
  // Neither half waits on the other's success.
  for (const step of [buildDefinitions, buildBundles]) {
    try {
      await step(root);
    } catch (error) {
      console.error(`Build failed: ${messageOf(error)}`);
      process.exitCode = 1;
    }
  }
}

void main();
