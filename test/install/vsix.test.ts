import { readFileSync, statSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { readZip } from '@vscode/vsce/out/zip';
import manifest from '../../package.json';
import { offlinePage } from '../../scripts/offline-page';
import { Sandbox } from '../support/lsp-folder';
import { ROOT, run } from './support';

const RUNS =
  /^(dist\/((extension|server|(sushi-|import-)?worker)\.js|(vendor|definitions)\/[^/]+)|package\.json|(schemas|syntaxes)\/.*\.json)$/;
const IS_READ =
  /^(dist\/third-party-licenses\.txt|license\.txt|media\/.*\.(png|md|json|ndjson)|docs\/images\/.*\.png|.*\.md)$/;

describe('the .vsix', () => {
  let sandbox: Sandbox;
  /** By lower-case name. */
  let files: Map<string, Buffer>;

  async function pack(...flags: string[]) {
    const file = sandbox.path('flint.vsix');
    await run('npm', ['run', '--no-update-notifier', 'vsix', '--', '--out', file, ...flags], ROOT, sandbox.env);
    const entries: Map<string, Buffer> = await readZip(file, (name: string) => name.startsWith('extension/'));
    return new Map([...entries].map(([name, bytes]) => [name.slice('extension/'.length), bytes]));
  }

  beforeAll(async () => {
    sandbox = new Sandbox();
    files = await pack();
  });
  afterAll(() => sandbox.remove());

  it('is at most 20 MB', () => {
    expect(statSync(sandbox.path('flint.vsix')).size).toBeLessThanOrEqual(20_000_000);
  });

  it('holds only what runs, and its manual', () => {
    expect([...files.keys()].filter((name) => !RUNS.test(name) && !IS_READ.test(name))).toEqual([]);
  });

  it('holds every file that its manifest names or its README shows', () => {
    const named = [
      ...JSON.stringify([manifest.main, manifest.icon, manifest.contributes]).matchAll(
        /"(?:\.\/)?((?:dist|media|schemas|syntaxes)\/[^"]+)"/g,
      ),
    ];
    const readme = readFileSync(`${ROOT}/README.md`, 'utf8');
    const shown = [...readme.matchAll(/\]\((docs\/[^)#]+)/g)];
    expect(named.length).toBeGreaterThan(5);
    expect([...named, ...shown].map(([, name]) => name).filter((name) => !files.has(name.toLowerCase()))).toEqual([]);
    expect(`${files.get('manual.md')}`).toBe(readme);
    expect(`${files.get('readme.md')}`).toBe(offlinePage(readme));
  });

  it('has an icon of 256 pixels, and describes each setting', () => {
    const icon = files.get(manifest.icon)!;
    expect([icon.readUInt32BE(16), icon.readUInt32BE(20)]).toEqual([256, 256]);
    const settings = [manifest.contributes.configuration]
      .flat()
      .flatMap(({ properties }) => Object.entries<any>(properties));
    expect(settings.filter(([, setting]) => !setting.description && !setting.markdownDescription)).toEqual([]);
  });

  it('points links at a base URL for the Marketplace', async () => {
    const page = `${(await pack('--baseContentUrl', 'https://flint.invalid/main')).get('readme.md')}`;
    expect(page).not.toContain('](docs/');
    expect(page).not.toContain('with its pictures and links');
  });
});

it("leaves no dead link or picture on the extension's page", () => {
  const readme = '# Flint\n![A fix](docs/a.png)\n[`cli`](docs/cli.md#new), [FHIR](https://hl7.org), `a[0](b)`';
  expect(offlinePage(readme).split('\n').at(-1)).toBe('`cli`, [FHIR](https://hl7.org), `a[0](b)`');
  expect(offlinePage(readme)).not.toContain('docs/');
});
