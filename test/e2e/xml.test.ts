import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { hasVsCode, useEditor } from '../support/editor';
import { WARD_PROJECT, wardPatient } from '../support/lsp-samples';
import { lacksUkCore, UK_CORE } from '../support/published-data';
import { FHIR } from '../syntax/samples';

// Nothing is typed but data, "<" and words to search by.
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

describe.skipIf(!hasVsCode)('authoring in XML with a prefix, tabs and CRLF', () => {
  const [profile] = wardPatient().meta.profile;
  const mei = (...lines: string[]) =>
    [
      '<f:Patient xmlns:f="http://hl7.org/fhir">',
      '<f:id value="mei"/>',
      `<f:meta><f:profile value="${profile}"/></f:meta>`,
      ...lines,
    ].join('\r\n\t') + '\r\n</f:Patient>\r\n';
  const name = '<f:name><f:text value="Lin Mei"/></f:name> <!-- as spoken -->';
  const married =
    '<f:maritalStatus><f:coding><f:system value="http://terminology.hl7.org/CodeSystem/v3-MaritalStatus"/>\r\n\t\t<f:code value="M"/></f:coding></f:maritalStatus>';
  const born = '<f:birthDate value="1950-02-01"/>';
  const editor = useEditor({
    files: {
      ...WARD_PROJECT,
      'mei.xml': mei(married, name),
      'note.json': { resourceType: 'Basic', code: { text: 'Note' }, subject: { reference: 'Patient/mei' } },
      'note.xml': `<Basic ${FHIR}><code><text value="Note"/></code><subject><reference value="Patient/mei"/></subject></Basic>`,
    },
  });
  const saved = (file: string) => readFileSync(editor.sandbox.path(file), 'utf8');

  it('tidies, and adds from the profile view', async () => {
    await editor.open('mei.xml');
    await expect.poll(() => editor.marks()).toEqual(['f:Patient', 'f:name']);
    await editor.command('Flint: Tidy');
    await expect.poll(() => editor.text()).toBe(mei(name, married));
    await editor.command('Flint: Show Profile View');
    const row = (start: string) => editor.page.locator(`.sidebar .monaco-list-row[aria-label^="${start}"]`);
    await row('birthDate, Required, and missing').click();
    await expect.poll(() => editor.visibleText()).toContain('<f:birthDate value=""/>');
    await editor.type('1950-02-01');
    await row('birthDate, Present').waitFor();
    expect(await editor.text()).toBe(mei(name, born, married));
    await editor.screenshot('xml-profile-view');
  });

  it('has hints, hover, an outline, FHIRPath and definitions', async () => {
    await expect.poll(() => editor.visibleText()).toMatch(/"M".*Married/);
    await editor.goTo('<f:na|me>');
    expect(await editor.hover('HumanName')).toContain('WardPatient');
    await editor.screenshot('xml-hover');
    await editor.command('Go to Symbol in Editor');
    await editor.choose('name[0]');
    await editor.command('Flint: Evaluate FHIRPath');
    await editor.page.locator('.quick-input-title', { hasText: 'Evaluate FHIRPath' }).waitFor();
    await editor.type('name.text');
    await editor.choose('Lin Mei');
    await editor.page.locator('.statusbar-item', { hasText: /Ln 4,.*9 selected/ }).waitFor();
    await editor.goTo('<f:cod|ing>');
    await editor.press('F12');
    await editor.page.locator('.tab.active', { hasText: 'CodeableConcept' }).waitFor();
  });

  it('follows a reference from JSON, and renames it in both', async () => {
    await editor.open('note.json');
    await editor.goTo('Patient/m|ei');
    await editor.press('F12');
    await editor.arriveIn('mei.xml');
    await editor.goTo('"m|ei"');
    await editor.press('F2');
    await editor.page.locator('.rename-box input:focus').fill('lin');
    await editor.press('Enter');
    const references = () => ['note.json', 'note.xml'].map((file) => /Patient\/\w+/.exec(saved(file))![0]);
    await expect.poll(references).toEqual(['Patient/lin', 'Patient/lin']);
    expect(await editor.text()).toBe(mei(name, born, married).replace('"mei"', '"lin"'));
  });

  it('makes a new instance in XML beside one', async () => {
    await editor.command('Flint: New Instance from Profile');
    await editor.page.locator('.quick-input-box input[placeholder^="A profile"]').fill('ward');
    await editor.choose('WardPatient');
    await expect.poll(() => editor.visibleText()).toContain('<text value=""/>');
    await editor.type('Ada');
    await editor.press('Tab');
    await editor.type('1970');
    await expect.poll(() => editor.visibleText()).toMatch(/<text value="Ada"\/>[^]*<birthDate value="1970"\/>/);
    await expect.poll(() => editor.errorCount()).toBe(0);
    await editor.screenshot('xml-new');
  });
});
