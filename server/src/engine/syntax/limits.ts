/** Past any of these a document is refused, not read. */
export const LIMITS = {
  /** Of one document: bytes on disk, UTF-16 units in memory. */
  size: 128 * 1024 * 1024,
  /** Low enough that a recursive walk with a dozen frames a level stays far from the end of the stack. */
  depth: 200,
  values: 5_000_000,
  syntaxFaults: 1000,
} as const;

export type Limit = keyof typeof LIMITS;

export const LIMIT_MESSAGES: Readonly<Record<Limit, string>> = {
  size: `This document is larger than ${LIMITS.size / 1024 / 1024} MB, so it was not read. Split it, or write one resource a line in an .ndjson file.`,
  depth: `This document is nested more than ${LIMITS.depth} levels deep, so it was not read.`,
  values: `This document has more than ${LIMITS.values / 1e6} million values, so it was not read. Split it, or write one resource a line in an .ndjson file.`,
  syntaxFaults: `This document has more than ${LIMITS.syntaxFaults} syntax errors, so it was not read.`,
};

export class LimitError extends Error {
  constructor(
    limit: Limit,
    readonly offset: number,
    detail?: string,
  ) {
    super(detail ? `${LIMIT_MESSAGES[limit]} ${detail}` : LIMIT_MESSAGES[limit]);
  }
}
