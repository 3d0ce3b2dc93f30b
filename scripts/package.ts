// Packages what is in dist/ as a .vsix. It works on a copy, so that the README can be fitted to the extension's page.
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { createVSIX, listFiles, PackageManager } from '@vscode/vsce';
import { messageOf } from '../server/src/engine/util/text';
import { offlinePage } from './offline-page';

async function main(): Promise<void> {
  const { out, ...baseUrls } = parseArgs({
    options: {
      out: { type: 'string', default: 'flint.vsix' },
      baseContentUrl: { type: 'string' },
      baseImagesUrl: { type: 'string' },
    },
  }).values;
  const isHosted = Object.keys(baseUrls).length > 0;
  const root = resolve(__dirname, '..');
  const copy = mkdtempSync(join(tmpdir(), 'flint-vsix-'));
  try {
    for (const file of await listFiles({ cwd: root, packageManager: PackageManager.None })) {
      cpSync(join(root, file), join(copy, file));
    }
    const readme = readFileSync(join(root, 'README.md'), 'utf8');
    writeFileSync(join(copy, 'MANUAL.md'), readme);
    if (!isHosted) writeFileSync(join(copy, 'README.md'), offlinePage(readme));
    writeFileSync(join(copy, '.vscodeignore'), '');
    await createVSIX({
      ...baseUrls,
      cwd: copy,
      packagePath: resolve(out),
      dependencies: false,
      allowMissingRepository: true,
      rewriteRelativeLinks: isHosted,
    });
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}

main().catch((error: unknown) => {
  console.error(`Packaging failed: ${messageOf(error)}`);
  process.exitCode = 1;
});
