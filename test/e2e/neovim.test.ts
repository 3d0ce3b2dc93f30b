import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished } from 'vitest';
import { NEOVIM } from '../support/editor-programs';
import { DIST, Sandbox } from '../support/lsp-folder';
import { WARD_PROJECT, wardPatient } from '../support/lsp-samples';
import { FHIR } from '../syntax/samples';

describe.skipIf(!NEOVIM)('the server in Neovim', () => {
  it.each([
    ['病人 1.json', (gender: string) => JSON.stringify(wardPatient({ name: [{ text: '𠮷田 美 😀' }], gender }))],
    [
      '病人 1.xml',
      (gender: string) =>
        `<Patient ${FHIR}><name><text value="𠮷田 美 😀"/></name><gender value="${gender}"/></Patient>`,
    ],
  ])(
    'marks, explains, completes, fixes and goes to a packed definition in %s, on a line with wide characters',
    async (name, textWith) => {
      const sandbox = new Sandbox({ ...WARD_PROJECT, [name]: textWith('femal') });
      onTestFinished(() => sandbox.remove());
      const script = [join(import.meta.dirname, 'neovim.lua'), process.execPath, join(DIST, 'cli.js')];
      const { stdout } = await promisify(execFile)(
        NEOVIM!,
        ['--clean', '--headless', '-n', '-l', ...script, sandbox.path(name)],
        { env: sandbox.env },
      );
      expect(JSON.parse(stdout)).toEqual({
        code: 'required-binding',
        marked: '"femal"',
        hover: expect.stringContaining('administrative-gender'),
        labels: expect.arrayContaining(['female']),
        fixed: textWith('female'),
        definition: { file: 'CodeSystem-administrative-gender.json', line: '"code": "female",' },
      });
    },
  );
});
