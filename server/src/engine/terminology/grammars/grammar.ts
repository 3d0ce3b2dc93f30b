export interface NamedCode {
  readonly code: string;
  readonly name?: string;
}

export interface Grammar {
  readonly name: string;
  readonly isCaseSensitive: boolean;
  /** A clause on what is wrong with a code; undefined for a sound one. */
  readonly faultOf: (code: string) => string | undefined;
  /** The codes that another spelling stands for, in a system where codes that look alike mean different things. */
  readonly translate?: (written: string) => readonly string[];
  /** A value set of the specification that lists the usual codes. */
  readonly commonValueSet?: string;
  /** Codes to offer. Only a search calls it, so it may be slow to start. */
  readonly list?: () => readonly NamedCode[];
  readonly isListWhole?: boolean;
  readonly valuesOf?: (code: string, property: string) => readonly string[] | undefined;
}

export function wordsOf(table: string): string[] {
  return table.trim().split(/\s+/);
}

/** Codes with their names in English. */
export function named(codes: readonly string[], type: 'language' | 'region' | 'currency'): NamedCode[] {
  const names = new Intl.DisplayNames('en', { type, fallback: 'none' });
  return codes.map((code) => ({ code, name: names.of(code) }));
}
