const MB = 1024 * 1024;

/** Stated in docs/limits.md. */
export const LIMITS = {
  tarballBytes: 256 * MB,
  unpackedBytes: 2048 * MB,
  fileBytes: 128 * MB,
  files: 100_000,
};

export type Limits = typeof LIMITS;

export function megabytes(bytes: number): string {
  return `${Math.round(bytes / MB)} MB`;
}
