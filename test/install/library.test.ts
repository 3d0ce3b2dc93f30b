import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import manifest from '../../package.json';
import { Sandbox } from '../support/lsp-folder';
import { ROOT, run } from './support';

const BLOCKS = [...readFileSync(join(ROOT, 'docs/library.md'), 'utf8').matchAll(/^```js\r?\n([^]*?)^```/gm)];
const EXAMPLES = `${BLOCKS.map(([, code]) => code).join('\n')}\nconsole.log('done');\n`;
const AS_COMMON_JS = `(async () => {\n${EXAMPLES.replace(/^import (.+) from (.+);/gm, 'const $1 = require($2);')}})();`;

describe('the library, in the packed package outside the checkout', () => {
  let sandbox: Sandbox;
  const node = (...args: string[]) => run(process.execPath, args, sandbox.folder, sandbox.env);

  beforeAll(async () => {
    sandbox = new Sandbox({ 'package.json': { private: true } });
    const npm = (cwd: string, ...args: string[]) =>
      run('npm', [...args, '--offline', '--ignore-scripts', '--no-audit', '--no-update-notifier'], cwd, sandbox.env);
    // npm 10 runs `prepare` even under --ignore-scripts, and that would rebuild dist/ while other tests use it.
    const source = join(sandbox.root, 'source');
    for (const name of ['.npmignore', 'dist']) cpSync(join(ROOT, name), join(source, name), { recursive: true });
    cpSync(join(ROOT, 'schemas'), join(source, 'schemas'), { recursive: true });
    writeFileSync(join(source, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
    const [{ filename }] = JSON.parse(await npm(source, 'pack', '--json', '--pack-destination', sandbox.root));
    await npm(sandbox.folder, 'install', join(sandbox.root, filename));
    rmSync(source, { recursive: true });
  });
  afterAll(() => sandbox.remove());

  it.each([
    ['import', 'examples.mjs', EXAMPLES],
    ['require', 'examples.cjs', AS_COMMON_JS],
  ])("runs the manual's examples by %s, and lets the process end", async (_, file, code) => {
    expect(BLOCKS.length).toBeGreaterThan(3);
    sandbox.write(file, code);
    expect(await node(file)).toBe('done\n');
  });

  it('has types that fit the examples, refuse wrong calls, and need no other package', async () => {
    const wrong = `
      // @ts-expect-error
      flint.convert('', { to: 'yaml' });
      // @ts-expect-error
      flint.validate('').issues[0].severity === 'fatal';`;
    sandbox.write('examples.mts', EXAMPLES + wrong);
    sandbox.write(
      'required.cts',
      `import library = require('fhir-flint'); library.createFlint().then((flint: library.Flint) => {${wrong}\n});`,
    );
    sandbox.write(
      'node.d.ts',
      `declare const console: any;
      declare module 'node:assert/strict' {
        const assert: Record<string, (actual: unknown, expected?: {} | ((error: unknown) => boolean)) => any>;
        export default assert;
      }`,
    );
    sandbox.write('tsconfig.json', {
      compilerOptions: { strict: true, noEmit: true, module: 'node16', lib: ['es2022'], types: [] },
    });
    const complaints = await node(join(ROOT, 'node_modules/typescript/bin/tsc')).catch(
      (error) => error.stdout || error,
    );
    expect(complaints).toBe('');
  });

  it.each(['package.json', 'package', 'dist/cli.js', 'dist/cli', 'schemas/flint.schema.json'])(
    'still lets a program find %s',
    (path) => {
      const found = createRequire(sandbox.path('package.json')).resolve(`fhir-flint/${path}`);
      expect(found).toContain(sandbox.path(`node_modules/fhir-flint/${path}`));
    },
  );

  it('throws, and does not hang, when its worker dies', async () => {
    // The first resource does not fit in the heap.
    const script = `
      const flint = await (await import('fhir-flint')).createFlint();
      const name = Array(1_000_000).fill('{"family":0}').join();
      try { flint.validate('{"resourceType":"Patient","name":[' + name + ']}'); } catch (error) { console.log(error.message); }
      console.log(flint.validate({ resourceType: 'Patient', gender: 'femal' }).issues.some(({ code }) => code === 'required-binding'));`;
    sandbox.write('large.mjs', script);
    expect(await node('--max-old-space-size=64', 'large.mjs')).toMatch(/worker thread stopped.*\ntrue\n$/);
  });
});
