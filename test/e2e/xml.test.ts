// Nothing is typed but data, "<" and words to search by.
import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { hasVsCode, useEditor } from '../support/editor';
import { lacksUkCore, UK_CORE } from '../support/published-data';

describe.skipIf(!hasVsCode || lacksUkCore())('a UK Core Patient in XML', () => {
  const editor = useEditor();
  const list = () => editor.page.locator('.suggest-widget.visible .monaco-list-row').first();

  async function choose(words: string, label: string) {
    await editor.type(words);
    await expect.poll(() => editor.rows('.focused')).toEqual([label]);
    await editor.press('Enter');
  }

  /** In a blank the list must open by itself, with the typed words at its head and the item next. */
  async function search(words: string, label: string) {
    await list().waitFor();
    await editor.type(words);
    await expect.poll(async () => (await editor.rows()).slice(0, 2)).toEqual([words, label]);
    await editor.press('ArrowDown', 'Enter');
  }

  /** On a new line at the end of the resource, wherever the element belongs. */
  async function add(words: string, label: string) {
    await editor.goTo('|\n</Patient>');
    await editor.press('Enter');
    await choose(`<${words}`, label);
  }

  it('is written by completion alone', async () => {
    execFileSync('tar', ['xzf', UK_CORE, '-C', editor.sandbox.folder]);
    await editor.open('new.xml', '');
    await editor.suggestions('resourceType');
    await choose('', 'resourceType');
    await list().waitFor();
    await choose('UKCorePatient', 'UKCorePatient');
    await expect.poll(() => editor.status()).toContain('UKCorePatient');

    await add('gend', 'gender');
    await search('fem', 'female');
    await add('birthD', 'birthDate');
    await editor.type('1970-09-11');
    await add('nhsNumber', 'identifier:nhsNumber');
    await editor.type('9912003888');
    await add('name', 'name');
    await editor.type('Ada Smith');
    await add('ethnic', 'extension:ethnicCategory');
    await editor.screenshot('xml-codes');
    await search('Irish', 'B');

    expect((await editor.text()).replace(/\s+/g, ' ')).toMatch(
      /<meta>.*EthnicCategory">.*<code value="B"\/> <display.*nhs-number"\/> <value value="9912003888"\/>.*Ada Smith.*"female".*"1970-09-11"/,
    );
    await expect.poll(() => editor.errorCount()).toBe(0);
    await editor.screenshot('xml-written');
  });

  it('keeps a typed value from Tab and Enter', async () => {
    const sound = await editor.text();
    for (const key of ['Tab', 'Enter']) {
      await editor.goTo('"|female"');
      await editor.press(...[...'female'].map(() => 'Delete'));
      await editor.type('mal', 150);
      await expect.poll(async () => (await editor.rows()).slice(0, 2)).toEqual(['mal', 'male']);
      await editor.press(key);
      expect(await editor.text()).toBe(sound.replace('female', 'mal'));
      await editor.replace('"mal"', '"female"');
    }
  });

  it('is broken and mended', async () => {
    const sound = await editor.text();
    await editor.replace('<gender value="female"/>', '<gender value="female/>');
    await expect.poll(() => editor.marks()).toEqual(['"female']);
    await editor.replace('1970-09-11', '1970/09/11');
    await editor.replace('</Patient>', '<!-- still here --><active value="true"/></Patient>');
    await expect.poll(() => editor.marks()).toEqual(['"female', '"1970/09/11"', 'active']);
    await editor.goTo('<act|ive');
    await editor.quickFixes('Move <active> before <name>');
    await editor.screenshot('xml-broken');
    await editor.fix('Move <active> before <name>');
    await editor.command('Flint: Fix All');
    await expect.poll(() => editor.errorCount()).toBe(0);
    expect((await editor.text()).replace(/\s+/g, '')).toBe(
      sound.replace('<name>', '<!-- still here --><active value="true"/><name>').replace(/\s+/g, ''),
    );
    await editor.screenshot('xml-mended');
  });
});
