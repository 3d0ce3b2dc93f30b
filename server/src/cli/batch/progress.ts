import { counted } from '../../engine';
import { showStatus } from '../output';

const FIRST_AFTER_MS = 500;
const EVERY_MS = 100;

/** A line on standard error, where that is a terminal, once a run has lasted a while. */
export class Progress {
  private bytes = 0;
  private dueAt = Date.now() + FIRST_AFTER_MS;

  constructor(private readonly allBytes: number | undefined) {}

  advance(bytes: number, resources: number): void {
    this.bytes += bytes;
    if (Date.now() < this.dueAt) return;
    this.dueAt = Date.now() + EVERY_MS;
    const share = this.allBytes ? ` (${Math.min(99, Math.floor((100 * this.bytes) / this.allBytes))}%)` : '';
    showStatus(`Checked ${counted(resources, 'resource')}${share}`);
  }

  end(): void {
    showStatus('');
  }
}
