import { describe, expect, it } from 'vitest';
import { hasVsCode, useEditor } from '../support/editor';

const INTERPRETER = 'http://hl7.org/fhir/StructureDefinition/patient-interpreterRequired';
const files = {
  '.vscode/settings.json': { 'json.schemas': [{ fileMatch: ['ward/*.json', '!ward/own.json'], url: './ward.json' }] },
  'ward.json': {
    type: 'object',
    properties: { beds: { type: 'number' } },
    defaultSnippets: [{ label: 'A ward', body: {} }],
  },
};

describe.skipIf(!hasVsCode)('starting a file or an item in VS Code', () => {
  const editor = useEditor({ files });

  it("indents a scaffold as the editor does, with VS Code's four spaces", async () => {
    await editor.open('typed.json', '');
    await editor.complete('resourceType');
    await expect.poll(() => editor.text()).toMatch(/^\{\n {4}"resourceType"/);

    await editor.open('new.xml', '');
    await editor.command('Convert Indentation to Tabs');
    await editor.command('Flint: New Instance from Profile');
    await editor.page.locator('.quick-input-box input[placeholder^="A profile"]').fill('bodyweight');
    await editor.choose('bodyweight');
    await expect.poll(() => editor.text()).toContain('\n\t<meta>\n\t\t<profile ');
  });

  it('suggests resourceType only in a file without a JSON schema', async () => {
    for (const [name, own] of [
      ['package.json', 'Default package.json'],
      ['ward/east.json', 'A ward'],
      ['language-configuration.json', /comments/],
    ] as const) {
      await editor.open(name, '');
      expect(await editor.suggestions(own)).not.toContain('resourceType');
    }
    await editor.open('ward/own.json', '');
    expect(await editor.suggestions('resourceType')).toContain('resourceType');
  });

  it('moves the cursor into an extension that is added by its key', async () => {
    const extension = [{ url: INTERPRETER, valueBoolean: true }];
    await editor.open('added.json', { resourceType: 'Patient', extension, gender: 'male' });
    await editor.goTo('"male"|');
    await editor.type(',\n"mothersM', 100);
    await editor.complete(/mothersMaidenName/);
    await editor.page.locator('.statusbar-item', { hasText: 'Ln 10, Col 23' }).waitFor();
    await editor.type('Lin');
    await editor.screenshot('extension-by-key');
    const added = { url: INTERPRETER.replace('interpreterRequired', 'mothersMaidenName'), valueString: 'Lin' };
    const expected = { resourceType: 'Patient', extension: [...extension, added], gender: 'male' };
    expect((await editor.text()).trim()).toBe(JSON.stringify(expected, null, 2));
  });

  it('does so in XML too', async () => {
    const old = `  <extension url="${INTERPRETER}">\n    <valueBoolean value="true"/>\n  </extension>\n`;
    await editor.open(
      'added.xml',
      `<Patient xmlns="http://hl7.org/fhir">\n${old}  <gender value="male"/>\n</Patient>\n`,
    );
    await editor.goTo('"male"/>|');
    await editor.type('\n<mothersM', 100);
    await editor.complete(/mothersMaidenName/);
    await editor.type('Lin');
    expect(await editor.text()).toMatch(/<valueString value="Lin"\/>\s+<\/extension>\s+<gender/);
  });
});
