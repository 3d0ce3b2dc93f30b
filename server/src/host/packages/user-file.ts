// Writes a file that belongs to the user. Its owner, group, mode and links stay, and a write that fails loses nothing.
import {
  accessSync,
  closeSync,
  constants,
  createWriteStream,
  fchmodSync,
  fchownSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  lstatSync,
  openSync,
  readlinkSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  writeSync,
  type Stats,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { messageOf } from '../../engine/util/text';
import { uninterrupted } from './interrupts';

const PRIVATE = 0o600;
const CHUNK_BYTES = 1024 * 1024;
const NEXT_WRITE_MS = 1000;
const OPEN_DESCRIPTOR = /^\/(dev\/(stdout$|stderr$|fd\/)|proc\/)/;

interface Target {
  /** Where any symbolic links lead. */
  readonly file: string;
  readonly old: Stats | undefined;
}

interface Draft {
  readonly path: string;
  readonly descriptor: number;
}

export function writeUserFile(path: string, content: Uint8Array): Promise<void> {
  return uninterrupted(() => replace(targetOf(path), (draft) => writeFileSync(draft, content)), NEXT_WRITE_MS);
}

/** A file that is written bit by bit, and stays as it was until `save`. */
export interface PendingFile {
  readonly stream: Writable;
  /** Whether `save` would replace a file. */
  readonly replaces: boolean;
  save(): Promise<void>;
  /** Call it in every case. */
  close(): void;
}

export async function beginUserFile(path: string): Promise<PendingFile> {
  // A device or a pipe has no content to keep, and must not be replaced.
  const isDirect = OPEN_DESCRIPTOR.test(path) || statSync(path, { throwIfNoEntry: false })?.isFile() === false;
  const target = isDirect ? undefined : targetOf(path);
  const descriptor = target ? await uninterrupted(() => openNameless(target)) : openSync(path, 'w');
  const stream = createWriteStream(path, { fd: descriptor, autoClose: false });
  return {
    stream,
    replaces: target?.old !== undefined,
    async save() {
      await finished(stream.end());
      if (target) await uninterrupted(() => replace(targetOf(path), (draft) => copy(descriptor, draft, 0, Infinity)));
    },
    close: () => void stream.destroy(),
  };
}

function targetOf(path: string): Target {
  const old = statSync(path, { throwIfNoEntry: false });
  if (old) {
    // A rename would replace a read-only file too.
    accessSync(path, constants.W_OK);
    return { file: realpathSync(path), old };
  }
  const folder = realpathSync(dirname(path));
  const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? targetOf(resolve(folder, readlinkSync(path))) : { file: join(folder, basename(path)), old };
}

/** The name does not grow from the file's, which may be as long as a name can be. */
function openDraft({ file, old }: Target): Draft {
  const openIn = (folder: string): Draft => {
    const path = join(folder, `.flint-${Math.random().toString(36).slice(2)}.tmp`);
    return { path, descriptor: openSync(path, 'wx+', old && PRIVATE) };
  };
  try {
    return openIn(dirname(file));
  } catch (error) {
    // A file may be writable in a folder that is not.
    if (old && ['EACCES', 'EPERM', 'EROFS'].includes((error as NodeJS.ErrnoException).code ?? '')) {
      return openIn(tmpdir());
    }
    throw error;
  }
}

/** A file without a name vanishes with the process, however that ends. */
function openNameless(target: Target): number {
  const { path, descriptor } = openDraft(target);
  rmSync(path);
  return descriptor;
}

function replace(target: Target, fill: (descriptor: number) => void): void {
  const draft = openDraft(target);
  let isOnlyCopy = false;
  try {
    fill(draft.descriptor);
    fsyncSync(draft.descriptor);
    if (!target.old) renameSync(draft.path, target.file);
    else if (!swapIn(draft, target.file, target.old)) {
      overwrite(target.file, draft.descriptor, (isTorn) => (isOnlyCopy = isTorn));
    }
  } catch (error) {
    throw isOnlyCopy ? new Error(`${messageOf(error)}. Its whole new content is in ${draft.path}`) : error;
  } finally {
    closeSync(draft.descriptor);
    if (!isOnlyCopy) rmSync(draft.path, { force: true });
  }
}

/** Replaces the file in one step. False where the draft cannot become all that the file is. */
function swapIn({ path, descriptor }: Draft, file: string, old: Stats): boolean {
  // On Windows, Node cannot give a file an owner or an access list.
  if (old.nlink > 1 || process.platform === 'win32' || dirname(path) !== dirname(file)) return false;
  try {
    const { uid, gid } = fstatSync(descriptor);
    if (uid !== old.uid || gid !== old.gid) fchownSync(descriptor, old.uid, old.gid);
    fchmodSync(descriptor, old.mode & 0o7777);
    renameSync(path, file);
    return true;
  } catch {
    // The file is another user's, or is mounted by itself, as in a container.
    return false;
  }
}

function overwrite(file: string, draft: number, noteTorn: (isTorn: boolean) => void): void {
  const descriptor = openSync(file, constants.O_WRONLY);
  try {
    const [oldSize, size] = [fstatSync(descriptor).size, fstatSync(draft).size];
    // What lies past the old end goes first, so that a full disk shows before any old byte is touched.
    try {
      copy(draft, descriptor, oldSize, size);
    } catch (error) {
      ftruncateSync(descriptor, oldSize);
      throw error;
    }
    noteTorn(true);
    copy(draft, descriptor, 0, oldSize);
    ftruncateSync(descriptor, size);
    fsyncSync(descriptor);
    noteTorn(false);
  } finally {
    closeSync(descriptor);
  }
}

/** Each byte goes to the place that it comes from. */
function copy(from: number, to: number, start: number, end: number): void {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  for (let at = start; at < end;) {
    const count = readSync(from, buffer, 0, Math.min(CHUNK_BYTES, end - at), at);
    if (count === 0) return;
    at += writeSync(to, buffer, 0, count, at);
  }
}
