import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join, posix, resolve, sep } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { PROGRAMS as CLI } from '../server/src/cli/code-cache';
import { writeAtomically } from '../server/src/host/packages/atomic-write';
import { writeCodeCache } from './code-cache';
import { bypassEntryPoints } from './entry-points';
import { thirdPartyLicenses } from './licenses';

interface Bundle {
  /** A file, or a library's module. */
  readonly entry: string;
  /** Within dist/. */
  readonly output: string;
  readonly isCommand?: boolean;
  /** For a program that is mostly a library. */
  readonly isMinified?: boolean;
}

const PROGRAMS: readonly Bundle[] = [
  { entry: './server/src/cli/launcher.ts', output: 'cli.js', isCommand: true },
  { entry: './server/src/cli/main.ts', output: CLI.any },
  { entry: './server/src/cli/validate-main.ts', output: CLI.validate },
  { entry: './server/src/cli/batch/worker.ts', output: 'batch-worker.js' },
  { entry: './server/src/host/terminology-import/worker.ts', output: 'import-worker.js' },
  { entry: './server/src/lsp/main.ts', output: 'server.js' },
  { entry: './server/src/lsp/worker.ts', output: 'worker.js' },
  { entry: './server/src/api/index.ts', output: 'library.js' },
  { entry: './server/src/api/watchdog.ts', output: 'library-watchdog.js' },
  { entry: './server/src/api/worker.ts', output: 'library-worker.js' },
  { entry: './server/src/host/fsh/sushi/worker.ts', output: 'sushi-worker.js', isMinified: true },
  { entry: './client/src/extension.ts', output: 'extension.js' },
];

/** Each of these gets a file of its own, which Node does not even parse until the code that needs it runs. */
const HEAVY_LIBRARY =
  /^(@faker-js\/faker|randexp|fhirpath|@lhncbc\/ucum-lhc|yaml|undici|tar-stream|saxes|n3|entities|picomatch|diff)(\/|$)/;
const LSP_SOURCE = /^(\.\.\/)+lsp\//;

/** Leaves heavy imports out of a bundle, and adds each to `bundles` as one of its own. */
function splitOff(root: string, from: Bundle, bundles: Map<string, Bundle>): Plugin {
  const external = (entry: string, output: string): { path: string; external: true } => {
    if (!bundles.has(output)) bundles.set(output, { entry, output });
    return { path: `./${posix.relative(posix.dirname(from.output), output)}`, external: true };
  };
  return {
    name: 'split-off',
    setup(bundler) {
      bundler.onResolve({ filter: HEAVY_LIBRARY }, ({ path, importer }) => {
        if (importer === '<stdin>') return undefined;
        return external(path, `vendor/${path.replace(/^@|\.js$/g, '').replaceAll('/', '-')}.js`);
      });
      bundler.onResolve({ filter: LSP_SOURCE }, ({ path, kind, importer }) => {
        if (kind !== 'dynamic-import') return undefined;
        return external(resolve(dirname(importer), path), `lsp-${posix.basename(path)}.js`);
      });
      // Its default build loads its parts in a way that a bundler cannot follow.
      bundler.onResolve({ filter: /^jsonc-parser$/ }, () => ({
        path: join(root, 'node_modules/jsonc-parser/lib/esm/main.js'),
        sideEffects: false,
      }));
    },
  };
}

const SUSHI_IO =
  /fsh-sushi[\\/]dist[\\/](ig|run|fhirdefs.FHIRDefinitions|utils.(Processing|axiosUtils)|import.\w+Configuration\w*)\b|winston.transports.(http|file)/;

/** Leaves out all of SUSHI and its logger that uses the network, or that reads or writes a project. */
const compilerOfSushi: Plugin = {
  name: 'compiler-of-sushi',
  setup: (bundler) => bundler.onLoad({ filter: SUSHI_IO }, () => ({ contents: 'module.exports = {};' })),
};

/** Through `require`, a library keeps the shape that it has when the sources run unbundled. */
function libraryModule(entry: string): string {
  // Data is parsed several times as quickly as JSON than as code.
  const data = entry.endsWith('.json') && readFileSync(require.resolve(entry), 'utf8');
  return `module.exports = ${data ? 'JSON.parse' : 'require'}(${JSON.stringify(data || entry)});`;
}

/** Writes every bundle that can be built, then throws if any could not. */
export async function buildBundles(root: string): Promise<void> {
  const bundles = new Map(PROGRAMS.map((bundle) => [bundle.output, bundle]));
  const inputs: string[] = [];
  const failed: string[] = [];
  for (const bundle of bundles.values()) {
    const outfile = join(root, 'dist', bundle.output);
    const isLibrary = bundle.output.startsWith('vendor/');
    const result = await build({
      absWorkingDir: root,
      ...(isLibrary
        ? { stdin: { contents: libraryModule(bundle.entry), resolveDir: root } }
        : { entryPoints: [bundle.entry] }),
      outfile,
      bundle: true,
      platform: 'node',
      target: 'node20',
      format: 'cjs',
      external: ['vscode'],
      // `import()` becomes `require`, which spares starting Node's loader of ES modules.
      supported: { 'dynamic-import': false },
      minify: isLibrary || bundle.isMinified,
      keepNames: isLibrary || bundle.isMinified,
      plugins: [bypassEntryPoints(root), splitOff(root, bundle, bundles), compilerOfSushi],
      metafile: true,
      write: false,
      logLevel: 'warning',
    }).catch(() => undefined);
    const code = result?.outputFiles[0]?.text;
    if (!result || code === undefined) {
      failed.push(bundle.output);
      continue;
    }
    const shebang = bundle.isCommand && !code.startsWith('#!') ? '#!/usr/bin/env node\n' : '';
    writeAtomically(outfile, shebang + code, bundle.isCommand ? 0o755 : undefined);
    inputs.push(...Object.keys(result.metafile.inputs));
  }
  writeAtomically(join(root, 'dist/THIRD-PARTY-LICENSES.txt'), thirdPartyLicenses(root, inputs));
  if (failed.length > 0) throw new Error(`could not bundle ${failed.join(', ')}.`);
  for (const program of Object.values(CLI)) writeCodeCache(join(root, 'dist', program));
  removeLeftovers(join(root, 'dist'), bundles);
}

/** A bundle that an earlier build wrote and nothing needs any more would otherwise ship. */
function removeLeftovers(dist: string, bundles: ReadonlyMap<string, Bundle>): void {
  for (const file of readdirSync(dist, { recursive: true, encoding: 'utf8' })) {
    if (file.endsWith('.js') && !bundles.has(file.replaceAll(sep, '/'))) rmSync(join(dist, file), { force: true });
  }
}
