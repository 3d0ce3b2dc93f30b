import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { hasVsCode, useEditor } from '../support/editor';
import { lacksGuides, tarballOf } from '../support/published-data';

const NAMES = ['tw.iii.ltc-1.0.0', 'tw.gov.mohw.twcore-1.0.0'];
const GUIDES = NAMES.map(tarballOf);
const EXAMPLE = 'package/example/Patient-ltc-patient-referral-chen-ming-hui-example.json';

/** `old` is typed over with `text`; `mark` is then underlined, and `cursor` lies in it. */
const FAULTS = [
  {
    name: 'misspelt property',
    old: '"birthDate"',
    text: '"birthdate"',
    mark: '"birthdate"',
    cursor: 'birth|date',
    explanation: /Did you mean "birthDate"/,
    fix: /birthDate/,
  },
  {
    name: 'wrong code',
    old: '"middle-class"',
    text: '"midle-class"',
    mark: '"midle-class"',
    cursor: 'midle|-class',
    explanation: /Did you mean "middle-class"/,
    fix: /middle-class/,
  },
  {
    name: 'value that a slice fixes',
    old: '"official"',
    text: '"usual"',
    mark: '"usual"',
    cursor: '"us|ual"',
    explanation: /LTCPatientReferral.* needs use to be "official"/,
    fix: /official/,
  },
  {
    name: 'date in another spelling',
    old: '"1945-03-15"',
    text: '"1945/3/15"',
    mark: '"1945/3/15"',
    cursor: '1945/|3/15',
    explanation: /not a valid date/,
    fix: /1945-03-15/,
  },
  {
    name: 'missing element',
    old: '"gender": "female",',
    text: '',
    mark: '"resourceType"',
    cursor: 'resource|Type',
    explanation: /LTCPatientReferral needs "gender"/,
    fix: /gender/,
    choice: 'female',
  },
];

describe.skipIf(lacksGuides(NAMES) || !hasVsCode)("the Long-Term Care guide's referral patient in VS Code", () => {
  const editor = useEditor({ files: { 'flint.json': { packages: GUIDES } } });
  const published = () => JSON.parse(execFileSync('tar', ['-xzOf', GUIDES[0], EXAMPLE], { encoding: 'utf8' }));

  it.each(FAULTS)('$name: marked in place, explained and fixed', async (fault) => {
    const name = fault.name.replaceAll(' ', '-');
    await editor.open(`${name}.json`, published());
    await expect.poll(() => editor.status()).toMatch(/^LTCPatientReferral · R4/);
    await expect.poll(() => editor.errorCount()).toBe(0);

    await editor.replace(fault.old, fault.text);
    await editor.goTo(fault.cursor);
    await expect.poll(() => editor.marks()).toEqual([fault.mark]);
    await editor.hover(fault.explanation);
    await editor.screenshot(`referral-${name}`);

    await editor.quickFixes(fault.fix);
    await editor.screenshot(`referral-${name}-fix`);
    await editor.fix(fault.fix);
    if (fault.choice) await editor.complete(fault.choice);
    await expect.poll(async () => JSON.parse(await editor.text())).toEqual(published());
    await expect.poll(() => editor.errorCount()).toBe(0);
  });
});
