import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from './support/engine';

const MANUAL = readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : []));

const proseOf = (file: string) => readFileSync(file, 'utf8').replace(/^```[^]*?^```/gm, '');

const linksOf = (file: string) =>
  [
    ...proseOf(file)
      .replace(/`[^`\n]*`/g, '')
      .matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g),
  ].map(([link, path, anchor]) => ({
    link,
    anchor,
    target: path ? resolve(dirname(file), path) : file,
  }));

/** As GitHub and VS Code make them. */
const anchorsOf = (file: string) =>
  [...proseOf(file).matchAll(/^#+ (.+)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );

const PAGES = ['README.md', 'CONTRIBUTING.md', 'NOTICE.md', 'profiles/README.md', ...MANUAL];

test.each(PAGES)('the links in %s lead somewhere', (page) => {
  const dead = linksOf(join(ROOT, page)).filter(
    ({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor)),
  );
  expect(dead.map(({ link }) => link)).toEqual([]);
});

test('the README links to every page of the manual', () => {
  const linked = linksOf(join(ROOT, 'README.md')).map(({ target }) => target);
  expect(MANUAL.filter((page) => !linked.includes(join(ROOT, page)))).toEqual([]);
});

test.skipIf(process.platform === 'win32')('the tutorial works as written', () => {
  const scratch = mkdtempSync(join(tmpdir(), 'flint-tutorial-'));
  onTestFinished(() => rmSync(scratch, { recursive: true, force: true }));
  const cwd = join(scratch, 'project');
  mkdirSync(cwd);
  const env = {
    PATH: process.env.PATH,
    HOME: join(scratch, 'home'),
    NODE: process.execPath,
    CLI: join(ROOT, 'dist/cli.js'),
  };
  const run = (commands: string) =>
    spawnSync('sh', ['-ec', `flint() { "$NODE" "$CLI" "$@"; }\n${commands}`], { cwd, env, encoding: 'utf8' });

  // A block is commands, the end of their output, or a file that the sentence before it names.
  const tutorial = readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8');
  const runs: ReturnType<typeof run>[] = [];
  for (const [, file, language, text] of tutorial.matchAll(/(?:save this as `(\S+)`:\s+)?^```(\w+)\n([^]*?)^```/gm)) {
    if (language === 'sh') runs.push(run(text));
    else if (language === 'text') expect(runs.at(-1)!.stdout.slice(-text.length)).toBe(text);
    else {
      mkdirSync(dirname(join(cwd, file)), { recursive: true });
      writeFileSync(join(cwd, file), text);
    }
  }

  // test/install covers the workflow's other command, which installs the tarball.
  const workflow = readFileSync(join(cwd, '.github/workflows/fhir.yml'), 'utf8');
  const { name, version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(workflow).toContain(`/${name}-${version}.tgz`);
  const check = /run: (flint .*)/.exec(workflow)![1];
  runs.push(run(check));
  expect(runs.map(({ status, stderr }) => [status, stderr])).toEqual([1, 1, 0, 0].map((status) => [status, '']));

  writeFileSync(join(cwd, 'patients/nameless.json'), '{ "resourceType": "Patient" }');
  expect(run(check).status).toBe(1);
});
