import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { writeAtomically } from './atomic-write';
import { Pack } from './pack';
import { MAGIC } from './pack-format';

/** Raise it when the same guide would be packed differently, so that older packs are passed over. */
const PACKER_REVISION = 4;
const CHECKSUM_BYTES = 20;
/** A file that was written more lately than this could change again and keep its times. */
const COARSEST_FILE_TIME_MS = 2000;
const KEPT_FOR_MS = 60 * 24 * 60 * 60 * 1000;

/** Where this system keeps what programs can make again. */
export function userCacheFolder(home: string, env: NodeJS.ProcessEnv, platform: string = process.platform): string {
  const { XDG_CACHE_HOME: xdg, LOCALAPPDATA: localAppData } = env;
  if (xdg && isAbsolute(xdg)) return join(xdg, 'flint');
  if (platform === 'win32') return join(localAppData || join(home, 'AppData', 'Local'), 'flint', 'Cache');
  return join(home, platform === 'darwin' ? 'Library/Caches' : '.cache', 'flint');
}

const keyOf = (content: Buffer | string): string =>
  createHash('sha256').update(`${MAGIC}/${PACKER_REVISION}/`).update(content).digest('hex');
const checksumOf = (pack: Buffer): Buffer => createHash('sha1').update(pack).digest();

/** Guides that were packed before. Whatever goes wrong with it costs time and nothing else. */
export class PackCache {
  constructor(private readonly folder: string) {}

  /** The stored pack for this content, or else the one that `make` gives. */
  packOf(content: Buffer | string, make: () => Promise<Buffer>): Promise<Pack> {
    return this.packUnder(keyOf(content), make);
  }

  /** The same for a file's content. While the file stays as it is, a note of its key spares reading it. */
  async packOfFile(path: string, read: () => Buffer, make: (content: Buffer) => Promise<Buffer>): Promise<Pack> {
    const { ino, size, mtimeMs, ctimeMs } = statSync(path);
    const note = `${keyOf([path, ino, size, mtimeMs, ctimeMs].join('\t'))}.key`;
    const noted = this.load(note)?.toString();
    const known = noted && this.load(`${noted}.pack`);
    if (known) return Pack.fromBytes(known, 'package');
    const isSettled = Date.now() - Math.max(mtimeMs, ctimeMs) > COARSEST_FILE_TIME_MS;
    const content = read();
    const key = keyOf(content);
    if (isSettled) this.store(note, Buffer.from(key));
    return this.packUnder(key, () => make(content));
  }

  private async packUnder(key: string, make: () => Promise<Buffer>): Promise<Pack> {
    let pack = this.load(`${key}.pack`);
    if (!pack) {
      pack = await make();
      this.store(`${key}.pack`, pack);
    }
    return Pack.fromBytes(pack, 'package');
  }

  /** Read whole, so that nothing done to the file later can matter. */
  private load(file: string): Buffer | undefined {
    try {
      const stored = readFileSync(join(this.folder, file));
      const pack = stored.subarray(CHECKSUM_BYTES);
      return checksumOf(pack).equals(stored.subarray(0, CHECKSUM_BYTES)) ? pack : undefined;
    } catch {
      return undefined;
    }
  }

  private store(file: string, pack: Buffer): void {
    try {
      writeAtomically(join(this.folder, file), Buffer.concat([checksumOf(pack), pack]));
      for (const name of readdirSync(this.folder)) {
        if (!/^[0-9a-f]{64}\.(pack|key)/.test(name)) continue;
        const { atimeMs, mtimeMs } = statSync(join(this.folder, name));
        if (Date.now() - Math.max(atimeMs, mtimeMs) > KEPT_FOR_MS) rmSync(join(this.folder, name));
      }
    } catch {
      // The folder is read-only or full, or another process is tidying it too.
    }
  }
}
