import { readFileSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { hasVsCode, useEditor } from '../support/editor';
import { guideTarball } from '../support/lsp-projects';
import { patient, WARD_PATIENT, wardPatient } from '../support/lsp-samples';
import { startMockRegistry } from '../support/mock-registry';
import { startMockTx } from '../support/mock-tx';

const REFERRAL = new URL('../../examples/sound/starters/ltc-patient-referral.json', import.meta.url);
/** The user's own, as a remote window has them. */
const SETTINGS = '../data/Machine/settings.json';
const OWN_URL = 'http://clinic.test/StructureDefinition/clinic-patient';
const OWN_PROFILE = {
  ...WARD_PATIENT,
  url: OWN_URL,
  name: 'ClinicPatient',
  title: 'Patient of the day clinic',
  differential: { element: [{ id: 'Patient.gender', path: 'Patient.gender', min: 1 }] },
};

describe.skipIf(!hasVsCode)('guides and projects in VS Code, with an empty home folder', () => {
  let registry: Awaited<ReturnType<typeof startMockRegistry>>;
  let tx: Awaited<ReturnType<typeof startMockTx>>;
  const editor = useEditor(async () => {
    const canonicals = { 'http://flint.test': ['test.ward'] };
    registry = await startMockRegistry({ 'test.ward#1.0.0': await guideTarball() }, { canonicals });
    tx = await startMockTx({ 'http://snomed.info/sct': {} });
    return {
      files: {
        [SETTINGS]: { 'flint.registries': [registry.url] },
        '.vscode/settings.json': { flint: { terminologyServer: tx.url }, 'flint.registries': [tx.url] },
        'clinic/flint.json': {},
        'clinic/profile.json': OWN_PROFILE,
      },
    };
  });
  afterAll(() => [registry, tx].forEach((mock) => mock.close()));
  const problems = () => editor.page.locator('.markers-panel .monaco-list-row').allInnerTexts();
  const closeAll = () => editor.command('View: Close All Editors');

  it('checks a referral patient with no configuration', async () => {
    await editor.open('referral.json', readFileSync(REFERRAL, 'utf8'));
    await expect.poll(() => editor.status()).toBe('LTCPatientReferral (starter) · R4');
    await editor.replace('"official"', '"usual"');
    await editor.goTo('"us|ual"');
    await expect.poll(() => editor.marks()).toEqual(['"usual"']);
    await editor.hover(/LTCPatientReferral.*needs use to be "official"/);
    await editor.screenshot('starter');
  });

  it('turns an unknown profile into a checked one with the Install fix', async () => {
    const maritalStatus = { coding: [{ system: 'http://snomed.info/sct', code: '87915002' }] };
    await editor.open('ward.json', wardPatient({ birthDate: undefined, maritalStatus }));
    await expect.poll(() => editor.status()).toBe('Patient, unknown profile · R4 · codes unchecked');
    await editor.goTo('ward-|patient');
    // The title names every registry that would be asked, so only the mock can be.
    const title = `Install the package of http://flint.test from ${new URL(registry.url).host}`;
    expect(await editor.quickFixes(/^\s*Install/)).toContain(title);
    await editor.screenshot('install-fix');
    await editor.runFix(title);
    await expect.poll(() => editor.status()).toBe('WardPatient · R4 · codes unchecked');
    await expect.poll(() => editor.marks()).toEqual(['"resourceType"']);
    await editor.screenshot('installed');
  });

  it("asks the terminology server of the user's settings, and not that of the workspace's", async () => {
    expect(tx.log).toEqual([]);
    editor.sandbox.write(SETTINGS, { 'flint.registries': [registry.url], 'flint.terminologyServer': tx.url });
    await expect.poll(() => editor.marks()).toEqual(['"resourceType"', '"87915002"']);
    editor.sandbox.write(SETTINGS, { 'flint.registries': [registry.url] });
    await expect.poll(() => editor.marks()).toEqual(['"resourceType"']);
  });

  it('installs a package by a typed id, until that is cancelled', async () => {
    let isDropped = false;
    registry.intercept = (_, response) => response.once('close', () => (isDropped = true));
    await editor.command('Flint: Install Package');
    await editor.page.locator(`.quick-input-box input[placeholder*="${new URL(registry.url).host}"]`).fill('test.slow');
    await editor.choose('Install this');
    await expect.poll(() => registry.log.map(({ path }) => path)).toContain('/test.slow');
    const progress = editor.page.locator('.statusbar-item[id="status.progress"]', { hasText: 'Installing test.slow' });
    await progress.click();
    const cancel = editor.page.locator('.notification-list-item .monaco-button', { hasText: 'Cancel' });
    await cancel.waitFor();
    await editor.screenshot('install-progress');
    expect(isDropped).toBe(false);
    await cancel.click();
    await expect.poll(() => isDropped).toBe(true);
    await cancel.waitFor({ state: 'hidden' });
    expect(registry.log.filter(({ path }) => path === '/test.slow')).toHaveLength(1);
  });

  it('chooses a profile by its title, and follows an unsaved edit of it', async () => {
    await closeAll();
    await editor.open('clinic/visitor.json', patient({ active: true }));
    await expect.poll(() => editor.status()).toBe('Patient, no profile · R4');
    await editor.command('Flint: Choose Profile');
    await editor.page.locator('.quick-input-box input[placeholder*="by name or title"]').fill('day clinic');
    await editor.screenshot('choose-profile');
    await editor.choose('ClinicPatient');
    await editor.choose('Write it into meta.profile');
    await expect.poll(() => editor.status()).toBe('ClinicPatient · R4');
    expect(await editor.text()).toContain(OWN_URL);

    await editor.open('clinic/profile.json');
    await expect.poll(() => editor.errorCount()).toBe(1);
    await editor.replace('"min": 1', '"min": 0');
    await expect.poll(() => editor.errorCount()).toBe(0);
    await editor.command('File: Revert File');
    await expect.poll(() => editor.errorCount()).toBe(1);
  });

  it('fills the Problems panel for the workspace, and keeps it up to date', async () => {
    await editor.command('Flint: Validate Workspace');
    await expect.poll(() => editor.errorCount()).toBe(3);
    await editor.command('View: Focus Problems');
    await editor.screenshot('validate-workspace');
    editor.sandbox.write('ward.json', wardPatient());
    await expect.poll(() => editor.errorCount()).toBe(2);
    await editor.open('referral.json');
    await expect.poll(() => editor.marks()).toEqual(['"usual"']);
    await expect.poll(() => editor.errorCount()).toBe(2);
  });

  it('marks each mistake in flint.json once', async () => {
    await editor.command('Flint: Clear Workspace Problems');
    await closeAll();
    await editor.open('other/flint.json', '// Ours\n{ "pakages": [], "packages": ["absent.tgz"] }\n');
    await expect.poll(() => editor.marks('warning')).toEqual(['"pakages"', '"absent.tgz"']);
    await expect.poll(async () => (await problems()).length).toBe(3);
    await editor.screenshot('flint-json');
  });
});
