import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { hasVsCode, useEditor } from '../support/editor';
import { startMockProxy } from '../support/mock-server';
import { startMockTx } from '../support/mock-tx';

const SNOMED = 'http://snomed.info/sct';
const condition = (code: string) => ({
  resourceType: 'Condition',
  code: { coding: [{ system: SNOMED, code }] },
  subject: { display: 'Lin Mei' },
});

// VS Code uses no proxy for 127.0.0.1, and only Linux has other loopback addresses by default.
describe.skipIf(!hasVsCode || process.platform !== 'linux')("a terminology server behind VS Code's proxy", () => {
  let tx: Awaited<ReturnType<typeof startMockTx>>;
  let proxy: Awaited<ReturnType<typeof startMockProxy>>;
  const editor = useEditor(async () => {
    tx = await startMockTx(
      { [SNOMED]: { '99998006': { displays: ['Zzyzx fever'], parent: '404684003' } } },
      [],
      '127.0.0.2',
    );
    proxy = await startMockProxy(tx.url);
    const settings = { 'http.proxy': proxy.url, 'http.proxyStrictSSL': true };
    return { files: { '../data/Machine/settings.json': settings }, settings };
  });
  afterAll(() => [tx, proxy].forEach((mock) => mock.close()));

  it('is picked in the editor, and asked through that proxy', async () => {
    await editor.open('a.json', condition('99999003'));
    await expect.poll(() => editor.status()).toContain('Condition');
    await editor.command('Flint: Use a Terminology Server');
    const input = editor.page.locator('.quick-input-box input[placeholder*="terminology server"]');
    await input.waitFor();
    await editor.screenshot('terminology-server-pick');
    // The typed address is then the only row, so HL7's server cannot be picked by mistake.
    await input.fill(tx.url);
    await editor.choose(tx.url);
    await expect.poll(() => editor.marks()).toEqual(['"99999003"']);
    expect(new Set(tx.log.map(({ headers }) => headers.via))).toEqual(new Set(['mock-proxy']));
    await editor.screenshot('terminology-server-keep');
    await editor.page.locator('.notification-list-item .monaco-button', { hasText: 'Keep Answers on Disk' }).click();
    await expect.poll(() => existsSync(join(editor.sandbox.home, '.local/share/flint/answers'))).toBe(true);
  });

  it('fills in a list that said it was searching', async () => {
    let answer = () => {};
    const held = new Promise<void>((resolve) => (answer = resolve));
    tx.intercept = ({ path }) => (path.endsWith('$expand') ? held : undefined);
    await editor.open('b.json', condition('zzyz'));
    await editor.goTo('"zzyz|');
    await editor.suggestions(/^Searching/);
    await editor.screenshot('terminology-server-searching');
    answer();
    const rows = editor.page.locator('.suggest-widget.visible .monaco-list-row');
    await expect.poll(() => rows.allInnerTexts()).toEqual([expect.stringContaining('Zzyzx fever')]);
  });
});
