// `npm run screenshots`: photographs the packaged extension in real VS Code, on the files in examples/.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { hasVsCode, useEditor } from '../test/support/editor';

if (!hasVsCode) throw new Error('Screenshots need code-server and Chromium. CONTRIBUTING.md says how to get them.');

const ROOT = resolve(import.meta.dirname, '..');
const REFERRAL = readFileSync(join(ROOT, 'examples/sound/starters/ltc-patient-referral.json'), 'utf8');
const EDITOR = '.editor-group-container.active';
const WIDTH = 1000;
const LINE = 19;
/** Long enough for hints, colours and the light bulb to follow the last key. */
const SETTLE_MS = 2500;

type Box = Record<'x' | 'y' | 'width' | 'height', number>;

const editor = useEditor({
  settings: { 'breadcrumbs.enabled': false, 'editor.occurrencesHighlight': 'off', 'editor.links': false },
});

/** Opens the referral patient, changed by `edit`, as the only file. */
async function open(name: string, edit: (referral: Record<string, unknown[]>) => object): Promise<void> {
  await editor.page.setViewportSize({ width: WIDTH, height: 800 });
  await editor.open(name, edit(JSON.parse(REFERRAL)));
  await editor.command('View: Close Other Editors in Group');
  await expect.poll(() => editor.status()).toContain('LTCPatientReferral');
  if (await editor.page.locator('.part.sidebar').isVisible()) await editor.press('Control+b');
}

/** Cuts out the editor's lines from `above` pixels over the cursor, so the title bar and its path stay out. */
async function shoot(name: string, above: number, height: number): Promise<void> {
  await editor.page.waitForTimeout(SETTLE_MS);
  const [box, cursor] = [await boxOf(`${EDITOR} .monaco-editor`), await boxOf(`${EDITOR} .cursor`)];
  await save(name, { x: box.x, y: Math.max(cursor.y - above, box.y), width: box.width - 16, height });
}

async function boxOf(selector: string): Promise<Box> {
  const box = await editor.page.locator(selector).first().boundingBox();
  if (!box) throw new Error(`${selector} is not on the screen.`);
  return box;
}

async function save(name: string, clip: Box): Promise<void> {
  await editor.page.screenshot({ path: join(ROOT, 'docs/images', `${name}.png`), clip, animations: 'disabled' });
}

it('a fault, its explanation and its fix', async () => {
  await open('fault.json', (referral) => JSON.parse(JSON.stringify(referral).replace('"official"', '"usual"')));
  await expect.poll(() => editor.marks()).toEqual(['"usual"']);
  // The menu would cover a hover, so the explanation is shown in the Problems panel.
  await editor.page.setViewportSize({ width: WIDTH, height: 640 });
  await editor.command('View: Toggle Problems');
  const problem = editor.page.locator('.markers-panel .monaco-list-row', { hasText: 'official' });
  await problem.waitFor();
  await editor.open('fault.json');
  await editor.goTo('"us|ual"');
  await editor.quickFixes('"official"');
  const [cursor, row] = [await boxOf(`${EDITOR} .cursor`), await problem.boundingBox()];
  await shoot('fault', 2 * LINE, (row?.y ?? 0) - cursor.y + 4 * LINE);
  await editor.press('Escape', 'Control+j');
});

it('completion of a slice', async () => {
  await open('slice.json', (referral) => ({ ...referral, identifier: [] }));
  await editor.goTo('"identifier": [|');
  await editor.suggestions('member');
  await shoot('slice-completion', LINE, 9 * LINE);
  await editor.press('Escape');
});

it('completion of a code', async () => {
  await open('code.json', (referral) =>
    JSON.parse(JSON.stringify(referral).replace('"DAUC","display":"daughter"', '""')),
  );
  await editor.goTo('"code": "|"');
  await editor.type('daugh');
  await editor.suggestions('DAUC');
  await shoot('code-completion', 6 * LINE, 15 * LINE);
  await editor.text();
});

it('hover', async () => {
  await open('hover.json', (referral) => referral);
  await editor.goTo('"identifier": [\n    |{');
  await editor.hover('member');
  await shoot('hover', 14 * LINE, 20 * LINE);
});

it('the profile view', async () => {
  await open('referral.json', (referral) => ({ ...referral, gender: 'femal', birthDate: undefined }));
  await editor.page.setViewportSize({ width: WIDTH + 200, height: 640 });
  await editor.goTo('"name": |[');
  await editor.command('Flint: Show Profile View');
  await editor.page.locator('.sidebar [aria-label^="identifier, Present"] .monaco-tl-twistie').click();
  await editor.page.locator('.sidebar [aria-label^="member, Present"]').waitFor();
  await editor.page.mouse.move(0, 0);
  await editor.page.waitForTimeout(SETTLE_MS);
  const top = (await boxOf('.part.sidebar')).y;
  await save('profile-view', { x: 0, y: top, width: WIDTH + 200, height: 640 - top });
});

const WEIGHT_FSH = `Alias: $loinc = http://loinc.org

Instance: Weight
InstanceOf: bodyweight
* status = #final
* code = $loinc#29463-7
* subject = Reference(Mei)
* effectiveDateTime = "2025-03-14"
* valueQuantity = 58 'Kg' "kg"

Instance: Mei
InstanceOf: Patient
* gender = #female
`;

it('a fault in FSH, beside the JSON', async () => {
  await editor.page.setViewportSize({ width: WIDTH, height: 800 });
  await editor.open('weight.fsh', WEIGHT_FSH);
  await editor.command('View: Close Other Editors in Group');
  if (await editor.page.locator('.part.sidebar').isVisible()) await editor.press('Control+b');
  await expect.poll(() => editor.marks()).toEqual(["'Kg'"]);
  await editor.goTo("'K|g'");
  await editor.command('Flint: Preview FSH as JSON');
  await editor.page.locator('.view-line', { hasText: 'vital-signs' }).first().waitFor();
  await editor.goTo("'K|g'");
  await editor.quickFixes('"kg"');
  await editor.page.waitForTimeout(SETTLE_MS);
  await save('fsh', { ...(await boxOf('.part.editor')), height: 22 * LINE });
});
