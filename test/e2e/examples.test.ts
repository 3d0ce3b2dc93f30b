import { describe, expect, it } from 'vitest';
import { HOME_PROJECT, resident, residentXml, WING_URL } from '../support/coverage-project';
import { useEditor } from '../support/editor';
import { hasVsCode } from '../support/editor-programs';

const FSH = `Instance: other
InstanceOf: Practitioner
* active = true

Instance: cy
InstanceOf: Resident
* name.text = "Cy"
`;

describe.skipIf(!hasVsCode)('examples in VS Code', () => {
  const editor = useEditor({
    files: {
      ...HOME_PROJECT,
      'ann.json': resident({ name: [{ text: 'Ann' }] }),
      'bob.xml': residentXml('<gender value="male"/>'),
      'cy.fsh': FSH,
    },
  });
  const input = (placeholder: string) => editor.page.locator(`.quick-input-box input[placeholder^="${placeholder}"]`);
  const row = (text: string | RegExp) =>
    editor.page
      .locator('.pane:has(> .pane-header[aria-label^="Coverage"]) .monaco-list-row', { hasText: text })
      .first();
  const add = async (element: string, example: string, file: string) => {
    await row(element).click();
    await input('The example to add').waitFor();
    await editor.choose(example);
    await editor.arriveIn(file);
  };

  it('fills a new instance with sample data', async () => {
    await editor.open('ann.json');
    await editor.command('Flint: New Instance from Profile');
    await input('A profile').fill('Resident');
    const profile = editor.page.locator('.quick-input-list .monaco-list-row', { hasText: /^Resident/ }).first();
    await profile.hover();
    await editor.screenshot('sample-choice');
    await profile.getByLabel('Fill with sample data').click();
    await editor.choose('Must-support elements');
    await editor.choose('Taiwanese names');
    await editor.screenshot('sample-options');
    await editor.press('Enter');
    await expect.poll(() => editor.status()).toBe('Resident · R4');
    await expect.poll(() => editor.visibleText()).toMatch(/HTEST[^]*"family": "\p{Script=Han}/u);
    expect(await editor.marks()).toEqual([]);
    await editor.screenshot('sample');
  });

  it('adds what no example shows with a click, in JSON, XML and FSH', async () => {
    await editor.command('Flint: Show Coverage of Profiles');
    await row('2 of 5 · 3 examples').click();
    await row('extension:wing').waitFor();
    await editor.screenshot('coverage');

    await add('name.family', 'ann.json', 'ann.json');
    await expect.poll(() => editor.visibleText()).toContain('"family": ""');
    await editor.type('Lee');
    // Before it is saved.
    await row('3 of 5').waitFor();

    await add('extension:wing', 'bob.xml', 'bob.xml');
    await expect.poll(() => editor.visibleText()).toContain(WING_URL);
    await editor.type('East');
    await row('4 of 5').waitFor();

    await add('birthDate', 'cy.fsh', 'cy.fsh');
    await expect.poll(() => editor.visibleText()).toMatch(/"Cy"\n\* birthDate = ""/);
    await editor.type('1950');
    await row('5 of 5').waitFor();
    await editor.screenshot('coverage-whole');
  });

  it('starts the first example of a profile, in the format at hand', async () => {
    await row('no example').click();
    await row('New example with sample data').click();
    await editor.choose('Must-support elements');
    await editor.choose('In a Bundle');
    await editor.press('Enter');
    await expect.poll(() => editor.visibleText()).toMatch(/InstanceOf: Bundle[^]*InstanceOf: Stay/);
    await editor.screenshot('sample-fsh');
  });
});
