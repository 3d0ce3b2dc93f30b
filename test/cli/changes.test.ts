import { spawnSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { DIST } from '../support/lsp-folder';
import { folderWith } from '../packages/support';
import { flint } from './run';

const QUOTED = '{"resourceType":"Patient","active":"true"}';

describe('the list of changes', () => {
  it('has the lines of the original, though earlier rounds moved them', async () => {
    const text = `{
  "resourceType": "Patient",
  "telecom": {
    "value": "1",

    "rank": "1"
  },
  "active": "true"
}`;
    const { stdout } = await flint(['fix', 'a.json'], { 'a.json': text });
    expect(stdout).toMatch(/line 3: .*\[/);
    expect(stdout).toContain('  Remove the quotes (2 times)\n    line 6: "1" → 1\n    line 8: "true" → true\n');
  });

  it('puts a removed last property on its own line', async () => {
    const { stdout } = await flint(['fix', 'a.json'], { 'a.json': '{\n"resourceType": "Patient",\n"gender": null\n}' });
    expect(stdout).toMatch(/line 3: .*"gender": null → \(nothing\)/);
  });

  it('counts the lines of NDJSON', async () => {
    const { stdout } = await flint(['fix', 'a.ndjson'], {
      'a.ndjson': `{"resourceType":"Patient"}\r\n\r\n${QUOTED}\r\n`,
    });
    expect(stdout).toBe('Fixed a.ndjson\n  Remove the quotes, line 3: "true" → true\nFixed 1 of 1 file.\n');
  });

  it('cuts long texts, and shows no control character', async () => {
    const name = { text: `\u009b31m\u202e${'x'.repeat(5000)}` };
    const { stdout } = await flint(['fix', 'a.json'], { 'a.json': JSON.stringify({ resourceType: 'Patient', name }) });
    expect(stdout).toMatch(/line 1: /);
    expect(stdout).not.toMatch(/[\u009b\u202e]/);
    expect(stdout.length).toBeLessThan(400);
  });

  it('names what format removed, and not what it moved', async () => {
    const text = `{
  "name": [{ "given": ["", "Mei", ""], "_given": [{ "id": "a" }] }, {}],
  "resourceType": "Patient",
  "telecom": [null, {}]
}`;
    expect((await flint(['format', 'a.json'], { 'a.json': text })).stdout.split('\n')).toEqual([
      'Formatted a.json',
      '  Remove Patient.name[0].given[0], line 2: "" → null',
      '  Remove Patient.name[0].given[2], line 2: "" → (nothing)',
      '  Remove Patient.name[1], line 2: {} → (nothing)',
      '  Remove Patient.telecom, line 4: "telecom": [null, {}] → (nothing)',
      'Formatted 1 of 1 file.',
      '',
    ]);
  });
});

describe('--diff', () => {
  const pretty = '{\n  "active": "true",\n  "name": [{ "text": "林" }],\n  "resourceType": "Patient"\n}';
  const files = {
    'plain.json': Buffer.from(`${pretty}\n`),
    'sub folder/no end.json': Buffer.from(pretty),
    '病人 1.json': Buffer.from(`\uFEFF${pretty.replaceAll('\n', '\r\n')}\r\n`),
    'wide.json': Buffer.from(`\uFEFF${pretty}\n`, 'utf16le'),
    'many.ndjson': Buffer.from(Array(1100).fill('{"active":"true","resourceType":"Patient"}\n').join('\n').trim()),
  };
  const run = (cwd: string, ...args: string[]) => spawnSync(process.execPath, [join(DIST, 'cli.js'), ...args], { cwd });
  const contentOf = (folder: string) => Object.keys(files).map((name) => readFileSync(join(folder, name), 'latin1'));

  it.for([
    ['fix', 'git', 'apply'],
    ['format', 'patch', '-p1'],
  ])('of %s writes nothing, and %s makes the same of it', ([command, tool, flag], { skip }) => {
    if (process.platform === 'win32' || spawnSync(tool, ['--version']).error) skip();
    const [patched, written] = [folderWith(files), folderWith(files)];
    symlinkSync('plain.json', join(patched, 'link.json'));
    const { stdout, stderr, status } = run(patched, command, '--diff', '.');
    expect([status, contentOf(patched)]).toEqual([1, contentOf(written)]);
    expect(String(stderr)).toContain(`Would ${command} `);
    run(written, command, '.');
    const applied = spawnSync(tool, [flag], { cwd: patched, input: stdout, encoding: 'utf8' });
    expect(applied.status, applied.stdout + applied.stderr).toBe(0);
    expect(contentOf(patched)).toEqual(contentOf(written));
  });

  it('prints the diff of standard input, and nothing for a sound file', async () => {
    expect((await flint(['fix', '--diff', '-'], {}, `${QUOTED}\n`)).stdout).toBe(
      `--- a/stdin\n+++ b/stdin\n@@ -1,1 +1,1 @@\n-${QUOTED}\n+{"resourceType":"Patient","active":true}\n`,
    );
    expect(await flint(['fix', '--diff', '-'], {}, '{"resourceType":"Patient"}')).toMatchObject({
      stdout: '',
      status: 0,
    });
  });
});
