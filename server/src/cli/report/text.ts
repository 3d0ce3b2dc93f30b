import { relative } from 'node:path';
import { counted } from '../../engine';
import { STANDARD_INPUT, type CheckedDocument, type Issue, type StaleEntry } from '../../host';
import { printable, type Output } from '../output';
import { AbsentTerminologyList } from './absent-terminology';
import { excerptOf } from './excerpt';
import { RepeatList, type Repeats } from './repeats';
import type { Report, Totals } from './report';
import { StarterList } from './starters';

const STYLES = { error: '1;31', warning: '1;33', information: '1;36', success: '1;32', strong: '1', faint: '2' };
type Style = keyof typeof STYLES;
const LABELS = { error: 'error', warning: 'warning', information: 'note' } as const;

export class TextReport implements Report {
  private readonly starters = new StarterList();
  private readonly repeats: RepeatList | undefined;
  private readonly absences: AbsentTerminologyList | undefined;
  private name = '';
  private lacksProfile = false;

  constructor(
    private readonly output: Output,
    groupsRepeats: boolean,
  ) {
    this.repeats = groupsRepeats ? new RepeatList() : undefined;
    this.absences = groupsRepeats ? new AbsentTerminologyList() : undefined;
  }

  startFile(name: string): void {
    this.name = name === STANDARD_INPUT ? '<stdin>' : printable(name);
  }

  add(document: CheckedDocument): void {
    this.starters.add(document.starters);
    for (const [at, issue] of document.issues.entries()) {
      this.lacksProfile ||= issue.code === 'unknown-profile';
      if (this.absences?.absorbs(issue, document, this.name)) continue;
      if (this.repeats?.absorbs(issue, document.subjects?.[at], this.name)) continue;
      this.output.write(`${this.linesOf(issue, document).join('\n')}\n\n`);
    }
  }

  endFile(): void {
    this.name = '';
  }

  finish(totals: Totals, stale: readonly StaleEntry[] = []): void {
    const groups = this.repeats?.groups ?? [];
    if (groups.length > 0) this.output.write('These repeat. --no-grouping shows each in full.\n\n');
    for (const group of groups) this.output.write(`${this.linesOfGroup(group).join('\n')}\n\n`);
    const { files, documents, skipped, superseded, excluded, unreadable, known } = totals;
    const found = (['error', 'warning', 'information'] as const)
      .filter((severity) => totals[severity] > 0)
      .map((severity) => this.styled(severity, counted(totals[severity], LABELS[severity])));
    if (totals.error === 0 && files > 0)
      found.unshift(this.styled('success', known > 0 ? 'no new errors' : 'no errors'));
    const checked = (documents > files ? `${counted(documents, 'resource')} in ` : '') + counted(files, 'file');
    const sentences = [
      `Checked ${checked}${found.length > 0 ? ': ' : ''}${found.join(', ')}.`,
      known > 0 && `The baseline passes over ${counted(known, 'known problem')}.`,
      stale.length > 0 &&
        `${stale.length} of the baseline's entries no longer ${stale.length === 1 ? 'applies' : 'apply'}: write it again with --write-baseline.`,
      skipped > 0 && `Skipped ${counted(skipped, 'file')} that ${skipped === 1 ? 'is' : 'are'} not FHIR.`,
      superseded > 0 && `Checked the FSH in place of ${counted(superseded, 'file')} in fsh-generated.`,
      excluded > 0 && `The project excludes ${counted(excluded, 'file')}.`,
      unreadable > 0 && `Could not read ${counted(unreadable, 'file')}.`,
    ];
    this.output.write(this.absences?.text ?? '');
    if (this.lacksProfile) this.output.write('To load a guide for one run, name it with --ig.\n');
    if (this.starters.sentence) this.output.write(`${this.starters.sentence}\n`);
    this.output.write(`${sentences.filter(Boolean).join(' ')}\n`);
  }

  private linesOfGroup({ issue: { severity, message, code }, isSame, count, files, places }: Repeats): string[] {
    const label = this.styled(severity, `${LABELS[severity]}:`);
    const often = isSame ? counted(count, 'more time') : `${count} more like this`;
    const where = `${places.join(', ')}${count > places.length ? ', ...' : ''}`;
    return [
      `${label} ${printable(message)} ${this.styled('faint', `[${code}]`)}`,
      `  ${this.styled('strong', `${often}, in ${counted(files, 'file')}:`)} ${where}`,
    ];
  }

  private linesOf(issue: Issue, document: CheckedDocument): string[] {
    const { severity, range, related = [] } = issue;
    const place = this.styled('strong', `${this.name}:${range.start.line + 1}:${range.start.character + 1}:`);
    const label = this.styled(severity, `${LABELS[severity]}:`);
    const lines = [`${place} ${label} ${printable(issue.message)} ${this.styled('faint', `[${issue.code}]`)}`];

    const marks = [{ range, message: issue.path }, ...related.filter(({ file }) => !file)];
    const width = marks.reduce((most, mark) => Math.max(most, String(mark.range.start.line + 1).length + 1), 4);
    const margin = (number: string): string => this.styled('faint', `${number.padStart(width)} |`);
    let lastShown = '';
    for (const [
      index,
      {
        range: { start, end },
        message,
      },
    ] of marks.entries()) {
      const line = document.lines[start.line];
      if (!line) continue;
      const { source, underline } = excerptOf(
        line,
        start.character,
        end.line > start.line ? line.length : end.character,
      );
      const numbered = `${margin(String(start.line + 1))} ${source}`;
      if (numbered !== lastShown) lines.push(numbered);
      lastShown = numbered;
      const note = message && ` ${this.styled('faint', printable(message))}`;
      lines.push(`${margin('')} ${this.styled(index === 0 ? severity : 'faint', underline)}${note}`);
    }
    for (const { file, range, message } of related) {
      const where = file && `${relative('', file)}:${range.start.line + 1}:${range.start.character + 1}`;
      if (where) lines.push(`${margin('')} ${this.styled('faint', printable(`${where}: ${message}`))}`);
    }
    return lines;
  }

  private styled(style: Style, text: string): string {
    return this.output.hasColour ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
  }
}
