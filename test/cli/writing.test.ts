import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, chownSync, linkSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { folderWith } from '../packages/support';
import { DIST } from '../support/lsp-folder';

const CLI = join(DIST, 'cli.js');
// Fixing it makes it longer.
const WRONG = '{"resourceType":"Patient","id":"a","name":{"text":"Lin"}}';
const RIGHT = '{"resourceType":"Patient","id":"a","name":[{"text":"Lin"}]}';
const VIEW = { resource: 'Patient', select: [{ column: [{ name: 'id', path: 'id' }] }] };
const TABLE = '\uFEFFid\r\na\r\n';

function inFolder(files: Record<string, unknown>) {
  const cwd = folderWith(files);
  const path = (name: string) => join(cwd, name);
  return {
    cwd,
    path,
    read: (name: string) => readFileSync(path(name), 'utf8'),
    drafts: () => readdirSync(cwd).filter((name) => name.endsWith('.tmp')),
    /** `fault` is code that runs first, with `fs` available. */
    run(args: string[], fault = '') {
      const preload = join(folderWith({ 'fault.cjs': `const fs = require('fs'); ${fault}` }), 'fault.cjs');
      return spawnSync(process.execPath, ['-r', preload, CLI, ...args], { cwd, encoding: 'utf8' });
    },
  };
}

describe.skipIf(process.platform === 'win32')('writing a file', () => {
  it('keeps hard links, whether it grows or shrinks', () => {
    const { path, read, run, drafts } = inFolder({ 'a.json': WRONG, 'b.json': RIGHT.replace('{', '{"link":[],') });
    for (const name of ['a', 'b']) linkSync(path(`${name}.json`), path(`${name}.link`));
    run(['fix', 'a.json']);
    run(['format', 'b.json']);
    expect([read('a.link'), read('b.link'), drafts()]).toEqual([RIGHT, RIGHT, []]);
  });

  it.skipIf(process.getuid?.() !== 0).each([
    ['may', ''],
    ['may not', `fs.fchownSync = () => { throw new Error('EPERM'); };`],
  ])('keeps the owner and group where it %s give a file away', (_, fault) => {
    const { path, read, run } = inFolder({ 'a.json': WRONG });
    chownSync(path('a.json'), 1234, 5678);
    chmodSync(path('a.json'), 0o640);
    run(['fix', 'a.json'], fault);
    expect(statSync(path('a.json'))).toMatchObject({ uid: 1234, gid: 5678, mode: 0o100640 });
    expect(read('a.json')).toBe(RIGHT);
  });

  it('takes a name of 250 bytes', () => {
    const [json, csv] = [`${'病'.repeat(81)}ab.json`, `${'t'.repeat(246)}.csv`];
    const { read, run } = inFolder({ [json]: WRONG, 'view.json': VIEW });
    run(['fix', json]);
    run(['table', 'view.json', json, '-o', csv]);
    expect([read(json), read(csv)]).toEqual([RIGHT, TABLE]);
  });

  it('ends on Ctrl+C once the file is whole', () => {
    const { read, run, drafts } = inFolder({ 'a.json': WRONG, 'b.json': WRONG });
    const { signal } = run(['fix', '.'], `fs.fsyncSync = () => process.kill(process.pid, 'SIGINT');`);
    expect([signal, read('a.json'), read('b.json'), drafts()]).toEqual(['SIGINT', RIGHT, WRONG, []]);
  });

  const failAt = (test: string) => `const { writeSync } = fs;
    fs.writeSync = (fd, bytes, from, count, at) => {
      if (${test}) { writeSync(fd, bytes, from, 1, at); throw new Error('no space left'); }
      return writeSync(fd, bytes, from, count, at);
    };`;

  it.each([
    ['the draft', `fs.fsyncSync = () => { throw new Error('no space left'); };`],
    ['a linked file', failAt('at > 0')],
  ])('leaves the old content where the disk has no room for %s', (_, fault) => {
    const { path, read, run, drafts } = inFolder({ 'a.json': WRONG });
    linkSync(path('a.json'), path('a.link'));
    expect(run(['fix', 'a.json'], fault)).toMatchObject({ status: 2, stderr: expect.stringContaining('no space') });
    expect([read('a.json'), drafts()]).toEqual([WRONG, []]);
  });

  it('keeps and names the draft where a linked file is left half written', () => {
    const { path, read, run, drafts } = inFolder({ 'a.json': WRONG });
    linkSync(path('a.json'), path('a.link'));
    const { stderr } = run(['fix', 'a.json'], failAt('at === 0'));
    expect(stderr).toContain(drafts()[0]);
    expect(read(drafts()[0])).toBe(RIGHT);
  });
});

describe.skipIf(process.platform === 'win32')('table --output', () => {
  const files = {
    'view.json': VIEW,
    'a.json': RIGHT,
    'broken.json': RIGHT.slice(0, -1),
    'none/x.json': '{}',
    'out.csv': 'old',
  };

  it.each([
    ['no resource is found', ['none'], 2],
    ['every input has an error', ['broken.json'], 1],
    ['one input has an error', ['a.json', 'broken.json'], 1],
  ])('leaves the old file where %s', (_, paths, status) => {
    const { read, run, drafts } = inFolder(files);
    expect(run(['table', 'view.json', ...paths, '-o', 'out.csv']).status).toBe(status);
    expect([read('out.csv'), drafts()]).toEqual(['old', []]);
  });

  it('writes the rows of the sound inputs, through a link that leads to no file yet', () => {
    const { path, read, run } = inFolder(files);
    symlinkSync('new.csv', path('link.csv'));
    expect(run(['table', 'view.json', 'a.json', 'broken.json', '-o', 'link.csv']).status).toBe(1);
    expect([read('new.csv'), lstatSync(path('link.csv')).isSymbolicLink()]).toEqual([TABLE, true]);
  });

  it('writes into a named pipe', async () => {
    const { cwd, path, run } = inFolder(files);
    spawnSync('mkfifo', ['pipe'], { cwd });
    const reader = spawn('cat', ['pipe'], { cwd });
    const data = once(reader.stdout, 'data');
    expect(run(['table', 'view.json', 'a.json', '-o', 'pipe']).status).toBe(0);
    expect([String(await data), statSync(path('pipe')).isFIFO()]).toEqual([TABLE, true]);
  });

  it('leaves the old file and no other after Ctrl+C', async () => {
    const { cwd, read, drafts } = inFolder(files);
    const child = spawn(process.execPath, [CLI, 'table', 'view.json', 'a.json', 'broken.json', '-', '-o', 'out.csv'], {
      cwd,
    });
    await once(child.stderr, 'data');
    child.kill('SIGINT');
    await once(child, 'close');
    expect([read('out.csv'), drafts()]).toEqual(['old', []]);
  });
});
