// The files of a download, whether it is a zip, a folder or one file.
import { createReadStream, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { openPromise, type ZipFile } from 'yauzl';
import { messageOf } from '../../engine/util/text';
import { SetupError } from '../packages/setup-error';
import type { ImportProgress } from './request';

export interface DownloadFile {
  readonly name: string;
  /** With forward slashes, and through the zip that holds it. */
  readonly path: string;
  readonly size: number;
  /** The user named this very file. */
  readonly isNamed: boolean;
  /** Its bytes from the start. Unless `isQuiet`, reading them reports progress. */
  chunks(isQuiet?: boolean): AsyncGenerator<Buffer>;
}

/** What macOS and Office leave beside the real files. */
const LITTER = /(^|\/)(__MACOSX\/|\.[^/]*$|~\$[^/]*$)/;
const HEAD_BYTES = 64 * 1024;
const LONGEST_LINE = 1 << 24;

export class Downloads {
  private readonly zips: ZipFile[] = [];
  private readonly seen = new Set<string>();

  constructor(private readonly report: (progress: ImportProgress) => void) {}

  async filesAt(given: string, isNamed = true): Promise<DownloadFile[]> {
    const path = resolve(given);
    const stat = statSync(path, { throwIfNoEntry: false });
    if (!stat && isNamed) throw new SetupError(`There is no file or folder ${given}.`);
    if (!stat || this.seen.has(realpathSync(path))) return [];
    this.seen.add(realpathSync(path));
    if (stat.isDirectory()) {
      const files: DownloadFile[][] = [];
      for (const name of readdirSync(path).sort())
        if (!LITTER.test(name)) files.push(await this.filesAt(join(path, name), false));
      return files.flat();
    }
    if (!stat.isFile()) return [];
    if (/\.zip$/i.test(path)) return this.filesInZip(path);
    return [this.file(path, stat.size, isNamed, async () => createReadStream(path))];
  }

  close(): void {
    for (const zip of this.zips) zip.close();
  }

  private async filesInZip(path: string): Promise<DownloadFile[]> {
    try {
      const zip = await openPromise(path, { autoClose: false });
      this.zips.push(zip);
      const files: DownloadFile[] = [];
      for await (const entry of zip.eachEntry()) {
        const { fileName, uncompressedSize } = entry;
        if (fileName.endsWith('/') || LITTER.test(fileName)) continue;
        const open = (): Promise<Readable> => zip.openReadStreamPromise(entry);
        files.push(this.file(`${path}/${fileName}`, uncompressedSize, false, open));
      }
      return files;
    } catch (error) {
      throw new SetupError(`${basename(path)} is not a whole zip file. Download it again. (${messageOf(error)})`);
    }
  }

  private file(fullPath: string, size: number, isNamed: boolean, open: () => Promise<Readable>): DownloadFile {
    const path = fullPath.replaceAll('\\', '/');
    const name = basename(path);
    const { report } = this;
    async function* chunks(isQuiet = false): AsyncGenerator<Buffer> {
      let done = 0;
      try {
        for await (const chunk of (await open()) as AsyncIterable<Buffer>) {
          done += chunk.length;
          if (!isQuiet) report({ step: `Reading ${name}`, share: done / size });
          yield chunk;
        }
      } catch (error) {
        throw new SetupError(`Cannot read ${name}: ${messageOf(error)}`);
      }
    }
    return { name, path, size, isNamed, chunks };
  }
}

/** At least the first `length` bytes, where the file has them. */
export async function headOf(file: DownloadFile, length = HEAD_BYTES): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let total = 0;
  for await (const chunk of file.chunks(true)) {
    chunks.push(chunk);
    if ((total += chunk.length) >= length) break;
  }
  return Buffer.concat(chunks);
}

/** For UTF-8 with no quoting. Each line is decoded by itself, so a piece that is kept does not hold on to its chunk. */
export async function eachLine(file: DownloadFile, take: (line: string, number: number) => void): Promise<void> {
  let rest: Buffer = Buffer.alloc(0);
  let number = 0;
  const give = (bytes: Buffer, start: number, end: number): void => {
    const line = bytes.toString('utf8', start, bytes[end - 1] === 0x0d ? end - 1 : end);
    if (++number === 1) take(line.replace(/^\uFEFF/, ''), number);
    else if (line !== '') take(line, number);
  };
  for await (const chunk of file.chunks()) {
    const bytes = Buffer.concat([rest, chunk]);
    let start = 0;
    for (let end = bytes.indexOf(0x0a); end >= 0; start = end + 1, end = bytes.indexOf(0x0a, start))
      give(bytes, start, end);
    rest = bytes.subarray(start);
    if (rest.length > LONGEST_LINE) throw new SetupError(`Line ${number + 1} of ${file.name} does not end.`);
  }
  if (rest.length > 0) give(rest, 0, rest.length);
}
