import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { afterAll } from 'vitest';

const CLI = resolve(import.meta.dirname, '../../dist/cli.js');
const scratch = mkdtempSync(join(tmpdir(), 'flint-cli-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

/** Starts the built command in a new folder that holds these files, with a home folder of its own. */
export function start(
  args: string[],
  files: Record<string, string | Uint8Array> = {},
  nodeFlags: string[] = [],
  variables = {},
) {
  const cwd = mkdtempSync(join(scratch, 'run'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content);
  }
  const home = join(scratch, 'home');
  const env = { SystemRoot: process.env.SystemRoot, HOME: home, USERPROFILE: home, ...variables };
  return spawn(process.execPath, [...nodeFlags, CLI, ...args], { cwd, env });
}

export async function finished(child: ReturnType<typeof start>) {
  const result = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (result.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (result.stderr += text));
  const status = await new Promise((done) => child.on('close', done));
  return { ...result, status };
}

export function flint(args: string[], files = {}, input: string | Uint8Array = '') {
  const child = start(args, files);
  child.stdin.on('error', () => undefined).end(input);
  return finished(child);
}
