import { createGunzip } from 'node:zlib';
import { LIMITS, megabytes, type Limits } from './limits';

export interface ArchivedFile {
  /** With forward slashes, and inside the archive's root. */
  readonly path: string;
  readonly bytes: Buffer;
}

/** The plain files of a .tgz that `wants` takes. Links, and paths that lead out of the archive, are passed over. */
export async function* filesOfTarball(
  tarball: Buffer,
  wants: (path: string) => boolean,
  limits: Limits = LIMITS,
): AsyncGenerator<ArchivedFile> {
  if (tarball[0] !== 0x1f || tarball[1] !== 0x8b) throw new Error('it is not a gzipped tar archive (.tgz)');
  const { extract } = (await import('tar-stream')).default;
  const archive = extract();
  const gunzip = createGunzip({ chunkSize: 256 * 1024 });
  let unpacked = 0;
  let files = 0;
  let refusal: Error | undefined;
  const refuse = (reason: string): Error => (refusal = new Error(reason));
  const tooLarge = `it unpacks to more than the limit of ${megabytes(limits.unpackedBytes)}`;

  gunzip.on('error', (error) => archive.destroy(error));
  gunzip.pipe(archive);
  gunzip.on('data', (chunk: Buffer) => {
    if ((unpacked += chunk.length) > limits.unpackedBytes) archive.destroy(refuse(tooLarge));
  });
  gunzip.end(tarball);
  try {
    for await (const entry of archive) {
      const { name, type, size = 0 } = entry.header;
      if (++files > limits.files) throw refuse(`it holds more than the limit of ${limits.files} files`);
      const path = name.replaceAll('\\', '/').replace(/^(\.\/)+/, '');
      const leadsOut = /^(\/|[a-z]:)|(^|\/)\.\.(\/|$)/i.test(path);
      if (type !== 'file' || leadsOut || !wants(path)) {
        entry.resume();
        continue;
      }
      if (size > limits.fileBytes) throw refuse(`${path} is larger than the limit of ${megabytes(limits.fileBytes)}`);
      const chunks: Buffer[] = [];
      for await (const chunk of entry) chunks.push(chunk as Buffer);
      yield { path, bytes: Buffer.concat(chunks) };
    }
  } catch (cause) {
    throw refusal ?? new Error('the archive is damaged or cut short; download it again', { cause });
  } finally {
    gunzip.destroy();
  }
}
