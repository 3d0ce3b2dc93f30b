// The stored form of a baseline. Users commit these files, so every later release must read version 1 as it is.
import { dirname, resolve } from 'node:path';
import { isObject } from '../../engine/definitions/json-kinds';
import { messageOf } from '../../engine/util/text';
import { SEVERITIES, type Severity } from '../../engine/validation/problem';
import { parseLenientJson } from '../packages/definition-file';
import { readLimited, statOf } from '../packages/files';
import { decodeText } from '../text-encoding';
import { pathFrom } from './glob';

const FORMAT = 'flint-baseline';
const VERSION = 1;
export const BASELINE_FILE = 'flint-baseline.json';
const STANDARD_INPUT = '-';

/** What tells a problem from others, with no line, no wording and no value from the resource. */
export interface Signature {
  readonly severity: Severity;
  /** Any text, since a later release may have written it. */
  readonly code: string;
  readonly path: string;
  /** The invariant, missing element, slice or definition that the problem is about. */
  readonly about?: string;
}

export interface BaselineEntry extends Signature {
  readonly count: number;
}

export interface Baseline {
  /** Absolute. */
  readonly file: string;
  /** By `nameIn`. */
  readonly entries: ReadonlyMap<string, readonly BaselineEntry[]>;
}

/** A checked file's name in a baseline, which is the same in every checkout and on every system. */
export function nameIn(baselineFile: string, file: string | undefined): string {
  return file === undefined ? STANDARD_INPUT : pathFrom(dirname(baselineFile), file).normalize();
}

export function fileNamed(baselineFile: string, name: string): string | undefined {
  return name === STANDARD_INPUT ? undefined : resolve(dirname(baselineFile), name);
}

/** Throws the reason where it cannot be used. An empty file is an empty baseline. */
export function readBaseline(file: string): Baseline {
  if (!statOf(file)) throw new Error('there is no such file');
  const { text } = decodeText(readLimited(file));
  if (!text.trim()) return { file, entries: new Map() };
  const json = parseLenientJson(text);
  if (!isObject(json) || json.format !== FORMAT) throw new Error('it is not a baseline that Flint wrote');
  if (json.version !== VERSION) throw new Error(`its version is not ${VERSION}, so it needs a later release of Flint`);
  if (!isObject(json.files)) throw new Error('it has no "files"');
  const entries = Object.entries(json.files).map(([name, list]) => {
    const read = Array.isArray(list) ? list.map(entryOf) : [undefined];
    if (!read.every((entry) => entry !== undefined)) throw new Error(`an entry for ${name} is not well-formed`);
    return [name.normalize(), read] as const;
  });
  return { file, entries: new Map(entries) };
}

function entryOf(json: unknown): BaselineEntry | undefined {
  if (!isObject(json)) return undefined;
  const { code, path, about, count = 1 } = json;
  const severity = SEVERITIES.find((known) => known === json.severity);
  if (!severity || typeof code !== 'string' || typeof path !== 'string') return undefined;
  if (typeof count !== 'number' || !Number.isInteger(count) || count < 1) return undefined;
  return about === undefined || typeof about === 'string' ? { severity, code, path, about, count } : undefined;
}

export const cannotUse = (file: string, error: unknown): string =>
  `Cannot use the baseline ${file}: ${messageOf(error)}.`;

/** Sorted, with a line for each entry, so that a change shows as a small diff. */
export function textOfBaseline({ entries }: Baseline): string {
  const lineOf = ({ path, code, about, severity, count }: BaselineEntry): string =>
    `      ${JSON.stringify({ path, code, about, severity, count: count > 1 ? count : undefined })}`;
  const files = [...entries]
    .filter(([, list]) => list.length > 0)
    .map(([name, list]) => `\n    ${JSON.stringify(name)}: [\n${list.map(lineOf).sort().join(',\n')}\n    ]`)
    .sort();
  return `{\n  "format": "${FORMAT}",\n  "version": ${VERSION},\n  "files": {${files.join(',')}\n  }\n}\n`;
}
