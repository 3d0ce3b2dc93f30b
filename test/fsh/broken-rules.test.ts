// Breaks single rules of the Long-Term Care guide's examples, and looks for each fault on its line.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { applyEdits, fixesFor } from '../../server/src/engine';
import { fixablePartAt } from '../../server/src/host';
import { lacksGuides, lacksGuideSource, GUIDE_SOURCE, tarballOf } from '../support/published-data';
import { openProject } from './project';

const GUIDES = ['tw.gov.mohw.twcore-1.0.0', 'hl7.fhir.uv.ips-1.1.0'];
const PER_KIND = Number(process.env.FLINT_BROKEN_RULES ?? 10);
/** Other systems, such as SNOMED CT, are not on the machine, so nothing can be said of their codes. */
const KNOWN_SYSTEM = String.raw`http://terminology\.hl7\.org/CodeSystem/[\w-]+`;

/** Each gives the broken line, or the same line where it does not apply. An empty one is a rule that is missing. */
const BREAKS: Record<string, (line: string) => string> = {
  code: (line) =>
    line.replace(
      new RegExp(String.raw`^(\s*\* (?:(?:\S+\.)?(?:status|gender|use|intent) = |\S+ = ${KNOWN_SYSTEM})#[\w-]+)`),
      '$1qq',
    ),
  path: (line) =>
    line.replace(/^(\s*\* (?:[\w[\]+=.-]+\.)?[a-z]{2})([a-z])(?!\2)([a-z])(\w*(?:\[\S*\])? = )/, '$1$3$2$4'),
  date: (line) =>
    line.replace(/^(\s*\* (?!\S*(?:String|text|div) )\S+ = "\d{4})-\d\d(-\d\d(?:T[\d:.+Z-]+)?")/, '$1-13$2'),
  display: (line) =>
    line.replace(new RegExp(String.raw`^(\s*\* \S+ = ${KNOWN_SYSTEM}#\S+ )"[^"]+"`), '$1"Something else"'),
  missing: (line) => line.replace(/^\* (status|intent|lifecycleStatus) = .*/, ''),
};

describe.skipIf(lacksGuides(GUIDES) || lacksGuideSource())('the Long-Term Care examples, with one rule broken', () => {
  it(
    'have 98% of the faults marked on their line, and 95% of codes and paths restored by the first fix',
    { timeout: 1_200_000 },
    async () => {
      const { sandbox, workspace, analyze } = openProject({}, GUIDES.map(tarballOf));
      execFileSync('tar', ['xzf', GUIDE_SOURCE, '-C', sandbox.folder]);
      const names = readdirSync(sandbox.path('input/fsh'), { recursive: true, encoding: 'utf8' }).filter((name) =>
        name.endsWith('.fsh'),
      );
      const rules = names.sort().flatMap((name) => {
        const file = join('input/fsh', name);
        const lines = readFileSync(sandbox.path(file), 'utf8').split(/\r?\n/);
        let declaration = -1;
        return lines.flatMap((line, at) => {
          if (/^(Instance|Profile|Extension|Logical|ValueSet|CodeSystem|Invariant|Mapping):/.test(line))
            declaration = at;
          const isExample =
            lines[declaration]?.startsWith('Instance:') &&
            lines.slice(declaration, at).some((one) => /^Usage: *#example/.test(one));
          return isExample ? [{ file, lines, at, declaration }] : [];
        });
      });
      let seed = 16;
      const random = () => (seed = (seed * 48271) % 2147483647);
      const missed: string[] = [];
      const unmended: string[] = [];
      let [tried, toMend] = [0, 0];
      for (const [kind, broken] of Object.entries(BREAKS)) {
        const candidates = rules.filter(({ lines, at }) => broken(lines[at]!) !== lines[at]);
        let count = 0;
        while (count < PER_KIND && candidates.length > 0) {
          const { file, lines, at, declaration } = candidates.splice(random() % candidates.length, 1)[0]!;
          const text = lines.with(at, broken(lines[at]!)).join('\n');
          const checked = await analyze(text, file);
          const { problems, entities } = checked;
          const lineOf = (offset: number) => text.slice(0, offset).split('\n').length - 1;
          const { document } = entities.find(({ entity }) => lineOf(entity.start) === declaration)!;
          // Where the profile fixes the value, SUSHI puts it back, and nothing is missing.
          if (kind === 'missing' && document.root?.get(lines[at]!.split(' ')[1]!)) continue;
          count++;
          const wanted = kind === 'missing' ? declaration : at;
          if (!problems.some(({ severity, start }) => severity === 'error' && lineOf(start) === wanted))
            missed.push(`${kind} ${file}:${at + 1} ${broken(lines[at]!) || lines[at]}`);
          if (kind !== 'code' && kind !== 'path') continue;
          toMend++;
          const source = { workspace, file: checked.file, text };
          const { analysis } = await fixablePartAt(source, checked, lines.slice(0, at).join('\n').length + 1);
          const [fix] = analysis.problems
            .filter(({ start }) => lineOf(start) === at)
            .flatMap((one) => fixesFor(analysis, one));
          const mended = applyEdits(text, fix?.edits ?? []);
          if (mended !== lines.join('\n')) unmended.push(`${file}:${at + 1} ${broken(lines[at]!)}: ${fix?.title}`);
        }
        expect(count, kind).toBeGreaterThanOrEqual(10);
        tried += count;
      }
      process.stderr.write(`${tried - missed.length} of ${tried} broken rules were found.\n${missed.join('\n')}\n`);
      expect(1 - missed.length / tried, missed.join('\n')).toBeGreaterThanOrEqual(0.98);
      process.stderr.write(`${toMend - unmended.length} of ${toMend} were restored.\n${unmended.join('\n')}\n`);
      expect(1 - unmended.length / toMend, unmended.join('\n')).toBeGreaterThanOrEqual(0.95);
    },
  );
});
