import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, inject, it } from 'vitest';
import { WARD_FSH } from '../fsh/ward';
import { Editor, hasVsCode, useEditor } from '../support/editor';
import { Sandbox } from '../support/lsp-folder';
import { GUIDE_SOURCE, lacksGuides, lacksGuideSource, tarballOf } from '../support/published-data';

const typingIn = (editor: Editor) => ({
  async choose(words: string, label: string) {
    await editor.type(words);
    await expect.poll(() => editor.rows('.focused')).toEqual([label]);
    await editor.press('Enter');
  },
  /** The typed words head the list, and the item is next. */
  async search(words: string, label: string) {
    await editor.type(words, 100);
    await expect.poll(async () => (await editor.rows()).slice(0, 2)).toEqual([words, label]);
    await editor.press('ArrowDown', 'Enter');
  },
});

describe.skipIf(!hasVsCode)('a patient in FSH', () => {
  const editor = useEditor({ files: WARD_FSH });

  const { choose, search } = typingIn(editor);

  it('is written by completion, and keeps a typed value from Enter', async () => {
    await editor.open('input/fsh/lin.fsh', 'Instance: Lin\n');
    await expect.poll(() => editor.status(), { timeout: 60_000 }).toContain('FSH');
    await editor.press('Control+End');
    await choose('InstanceOf: WardP', 'WardPatient');
    await choose('\n* bed', 'identifier[bed]');
    await choose('.val', 'value');
    await editor.type('12');
    await editor.press('Tab');
    await editor.type('\n* maritalStatus = ');
    await search('never mar', 'S');
    await choose('\n* gend', 'gender');
    await editor.type('#femal', 100);
    await expect.poll(async () => (await editor.rows()).slice(0, 2)).toEqual(['#femal', 'female']);
    await editor.screenshot('fsh-codes');
    await editor.press('Enter');
    expect(await editor.text()).toBe(
      'Instance: Lin\nInstanceOf: WardPatient\n* identifier[bed].value = "12"\n* maritalStatus = $marital#S "Never Married"\n* gender = #femal\n',
    );
  });

  it('is mended beside its JSON, and marked when its profile changes', async () => {
    await expect.poll(() => editor.marks()).toEqual(['#femal']);
    await editor.command('Flint: Preview FSH as JSON');
    await editor.goTo('#fe|mal');
    await editor.fix(/Change to "female"/);
    await editor.page.locator('.view-line', { hasText: /"gender":\s"female"/ }).waitFor();
    await expect.poll(() => editor.errorCount()).toBe(0);
    await editor.screenshot('fsh-preview');
    await editor.open('input/fsh/ward.fsh');
    await editor.replace('gender 1..1', 'birthDate 1..1');
    await expect.poll(() => editor.errorCount()).toBe(1);
  });

  it('starts from New Instance, with blanks that take what is typed', async () => {
    await editor.command('Flint: New Instance from Profile');
    await editor.page.locator('.quick-input-box input[placeholder^="A profile"]').fill('WardPatient');
    await editor.choose('WardPatient');
    await expect.poll(() => editor.visibleText()).toContain('InstanceOf: WardPatient');
    await expect.poll(() => editor.status()).toContain('WardPatient');
    const item = editor.page.locator('.statusbar-item[id="flint.fhir-flint.status"]');
    expect(await item.getAttribute('aria-label')).toContain('Click for the log');
    await editor.type('12');
    await editor.press('Tab');
    await editor.type('1950');
    await expect.poll(() => editor.visibleText()).toContain('* identifier[bed].value = "12"\n* birthDate = "1950"');
  });
});

const DEPENDENCIES = ['tw.gov.mohw.twcore-1.0.0', 'hl7.fhir.uv.ips-1.1.0'];

describe.skipIf(!hasVsCode || lacksGuides(DEPENDENCIES) || lacksGuideSource())(
  'a fresh clone of Long-Term Care',
  () => {
    const editor = useEditor();
    const { choose, search } = typingIn(editor);
    const SLOW = { timeout: 120_000 };

    beforeAll(() => {
      const { folder, home } = editor.sandbox;
      execFileSync('tar', ['xzf', GUIDE_SOURCE, '-C', folder]);
      for (const guide of DEPENDENCIES) {
        const cached = join(home, '.fhir/packages', guide.replace(/-(?=[\d.]+$)/, '#'));
        mkdirSync(cached, { recursive: true });
        execFileSync('tar', ['xzf', tarballOf(guide), '-C', cached]);
      }
    });

    /** Chooses each step of a path from the list. */
    async function rule(...steps: [words: string, label: string][]) {
      for (const [at, [words, label]] of steps.entries()) await choose((at === 0 ? '\n* ' : '.') + words, label);
    }

    async function fill(text: string) {
      await editor.type(text);
      await editor.press('Tab');
    }

    it('gets a referral patient by completion', { timeout: 400_000 }, async () => {
      await editor.open('input/fsh/lin.fsh', 'Instance: lin\n');
      await expect.poll(() => editor.status(), SLOW).toContain('FSH');
      await editor.press('Control+End');
      await choose('InstanceOf: LTCPatientRef', 'LTCPatientReferral');
      await expect.poll(() => editor.status(), SLOW).toContain('LTCPatientReferral');
      await rule(['econ', 'extension[economyStatus]'], ['valueC', 'valueCodeableConcept']);
      await editor.type(' = ');
      await editor.suggestions('poor');
      await editor.screenshot('fsh-referral-codes');
      await search('小康', 'well-off');
      await rule(['member', 'identifier[member]'], ['sys', 'system']);
      await fill('http://ward.test/residents');
      await rule(['member', 'identifier[member]'], ['val', 'value']);
      await fill('R7');
      await rule(['usual', 'name[usual]'], ['tex', 'text']);
      await fill('林美');
      await rule(['gend', 'gender']);
      await search('fem', 'female');
      await rule(['birthD', 'birthDate']);
      await fill('1941-05-02');
      await rule(['home', 'address[home]'], ['tex', 'text']);
      await fill('台北市');
      for (const owner of [[], [['conta', 'contact']]] as [string, string][][]) {
        await rule(...owner, ['telec', 'telecom'], ['sys', 'system']);
        await search('pho', 'phone');
        await rule(...owner, ['telec', 'telecom'], ['val', 'value']);
        await fill('0912345678');
      }
      await rule(['conta', 'contact'], ['nam', 'name'], ['tex', 'text']);
      await fill('林志');
      await rule(['conta', 'contact'], ['relat', 'relationship']);
      await editor.type(' = ');
      await search('next-of', 'N');
      await rule(['managing', 'managingOrganization']);
      await search('ltc-organization-ex', 'ltc-organization-example');
      const text = await editor.text();
      expect(text).toContain('valueCodeableConcept = EconomyStatusCSTWLTC#well-off "小康"\n');
      expect(text).toContain('* managingOrganization = Reference(ltc-organization-example)');
      await expect.poll(() => editor.errorCount(), SLOW).toBe(0);
      await editor.command('Flint: Preview FSH as JSON');
      await editor.page.locator('.view-line', { hasText: 'well-off' }).nth(1).waitFor();
      await editor.command('Focus on Profile View');
      await editor.page.locator('.sidebar .monaco-list-row', { hasText: 'birthDate' }).waitFor();
      await editor.screenshot('fsh-referral');
    });

    it('marks the patient when the parent of its profile changes', { timeout: 200_000 }, async () => {
      await editor.open('input/fsh/profiles/profile_patient.fsh');
      await editor.replace('telecom.value 1..1', 'telecom.rank 1..1');
      await editor.open('input/fsh/lin.fsh');
      await expect.poll(() => editor.marks(), SLOW).toEqual(['telecom']);
      await editor.goTo('* tele|com');
      await editor.hover(/needs "rank"/);
      await editor.screenshot('fsh-profile-changed');
    });
  },
);

/** Like HL7's extension, it has the language, lists names, and goes to the start of a declaration's line. */
const OTHER_EXTENSION = {
  'test.other-1.0.0/package.json': {
    ...{ name: 'other', publisher: 'test', version: '1.0.0', engines: { vscode: '^1.60.0' }, main: 'main.js' },
    activationEvents: ['onLanguage:fsh'],
    contributes: { languages: [{ id: 'fsh', aliases: ['FSH'], extensions: ['.fsh'] }] },
  },
  'test.other-1.0.0/main.js': `
    const { languages, CompletionItem, Location, Position, Uri } = require('vscode');
    const FSH = { language: 'fsh', scheme: 'file' };
    exports.activate = () => {
      languages.registerCompletionItemProvider(FSH, {
        provideCompletionItems(document, { line }) {
          const { text } = document.lineAt(line);
          const names = text.startsWith('InstanceOf') ? ['WardPatient', 'WardOther'] : /^\\* \\w*$/.test(text) ? ['gender'] : [];
          return names.map((name) => new CompletionItem(name));
        },
      });
      languages.registerDefinitionProvider(FSH, {
        provideDefinition: ({ uri }) => new Location(Uri.joinPath(uri, '../ward.fsh'), new Position(2, 0)),
      });
    };`,
};

describe.skipIf(!hasVsCode)('beside another FSH extension', () => {
  const editor = new Editor();
  let extensions: Sandbox;
  beforeAll(async () => {
    extensions = new Sandbox(OTHER_EXTENSION);
    cpSync(inject('extensionsFolder'), extensions.folder, { recursive: true });
    // Without its list, VS Code takes every extension in the folder.
    rmSync(extensions.path('extensions.json'));
    await editor.launch({ files: WARD_FSH }, extensions.folder);
  });
  afterAll(async () => {
    await editor.close();
    extensions.remove();
  });

  it('nothing is listed twice', async () => {
    await editor.open('input/fsh/lin.fsh', 'Instance: Lin\n');
    await expect.poll(() => editor.status(), { timeout: 60_000 }).toContain('FSH');
    await editor.press('Control+End');
    await editor.type('InstanceOf: Ward');
    await expect.poll(() => editor.rows()).toContain('WardPatient');
    await editor.press('Escape', 'Control+Space');
    await expect.poll(async () => (await editor.rows()).sort()).toEqual(['WardOther', 'WardPatient']);
    await editor.complete('WardPatient');
    await editor.type('\n* gen', 100);
    await editor.suggestions('gender');
    await editor.press('Escape', 'Control+Space');
    const rows = await editor.suggestions('generalPractitioner');
    await editor.screenshot('fsh-other-extension');
    expect(rows.filter((row) => row === 'gender')).toHaveLength(1);
    await editor.complete('gender');
    await editor.type(' = ');
    await typingIn(editor).search('fem', 'female');
    await editor.goTo('Ward|Patient');
    await editor.press('F12');
    // With two places, VS Code would show a list of them and stay.
    await editor.arriveIn('input/fsh/ward.fsh');
  });
});
