import { counted, remember } from '../../engine';
import type { CheckedDocument, Issue } from '../../host';
import { printable } from '../output';

const REMEDIES = 'To check them, store a download with "flint import", or get a package with "flint install".';

interface Tally {
  readonly reason: string;
  readonly serverNote?: string;
  readonly firstPlace: string;
  files: number;
  lastFile: string | undefined;
}

/** Sums up the notes that a code system or value set is absent, by its URL. */
export class AbsentTerminologyList {
  private readonly tallies = new Map<string, Tally>();

  /** False for any other issue, which is to be shown in place. */
  absorbs(issue: Issue, { absences }: CheckedDocument, file: string): boolean {
    const absence = absences?.get(issue);
    if (!absence) return false;
    const firstPlace = `${file}:${issue.range.start.line + 1}`;
    const tally = remember(this.tallies, absence.url, () => ({
      ...absence,
      firstPlace,
      files: 0,
      lastFile: undefined,
    }));
    if (tally.lastFile !== file) tally.files++;
    tally.lastFile = file;
    return true;
  }

  /** A paragraph, or nothing. */
  get text(): string {
    if (this.tallies.size === 0) return '';
    const rows = [...this.tallies.values()]
      .sort((a, b) => b.files - a.files)
      .map(({ reason, serverNote, files, firstPlace }) => {
        const where = files === 1 ? firstPlace : `${counted(files, 'file')}, first ${firstPlace}`;
        return `  ${printable(reason)} (${where})${serverNote ? `. ${printable(serverNote)}` : ''}`;
      });
    const hasServer = [...this.tallies.values()].some(({ serverNote }) => serverNote);
    const remedies = `${REMEDIES}${hasServer ? '' : ' Or name a terminology server with --tx.'}`;
    return ['Some codes could not be checked:', ...rows, remedies, '', ''].join('\n');
  }
}
