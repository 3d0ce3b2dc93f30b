import { createReadStream, readFileSync, statSync } from 'node:fs';
import { formatOf, isNdjson, isOtherJson, mayBeFhir, parseAs } from '../../../engine/document';
import {
  decodeAs,
  decodeText,
  foreignFormatOf,
  sniffEncoding,
  type DecodedText,
  type TextEncoding,
} from '../../text-encoding';
import { entitiesOf } from '../../../engine/syntax/fsh/outline';
import { LIMITS, LIMIT_MESSAGES } from '../../../engine/syntax/limits';
import type { ParsedDocument } from '../../../engine/syntax/tree';
import type { Problem } from '../../../engine/validation/problem';
import { byteLines } from './byte-lines';
import { cannotRead, type Input } from './input';
import { suspicionOfJson, suspicionOfXml, type Suspicion } from './nearly-fhir';

/** A whole file, or one line of NDJSON. */
export interface InputDocument {
  readonly document: ParsedDocument;
  readonly encoding: TextEncoding;
  /** The file's line on which the document begins, from 0. */
  readonly firstLine: number;
  readonly isLine: boolean;
  /** Why the bytes could not be read. The document's text is then lossy or empty, and must not be written back. */
  readonly problem?: Problem;
  /** Set where the document is not FHIR but may have been meant to be. Only for an input that `wantsSuspicions`. */
  readonly suspicion?: Suspicion;
}

/** A line of NDJSON, in UTF-8. Its bytes are not held where it is past the limit of size. */
export interface UnreadLine {
  readonly bytes: Uint8Array | undefined;
  /** From 0. */
  readonly number: number;
}

type Part = InputDocument | UnreadLine;

/** NDJSON in a folder is FHIR if one of its first lines is: a bad first record must not hide the rest. */
export const DECIDING_LINES = 10;
const OPENS_ONLY = /^\s*[[{]\s*$/;
const NOT_LINES = 'NDJSON has one whole resource on each line, and this JSON goes on over several. Name it .json.';
/** Other tools' JSON can be huge. Past this length, only a file that begins like FHIR is parsed for a suspicion. */
const LONGEST_SUSPECT = 4 * 1024 * 1024;
const TOO_LARGE: DecodedText = { text: '', encoding: 'utf-8', fault: { message: LIMIT_MESSAGES.size, offset: 0 } };

/** Yields nothing for a file, found in a folder, that is not FHIR. Where reading fails, it says why and ends. */
export async function* readDocuments(
  input: Input,
  onFailure: (message: string) => void,
): AsyncGenerator<InputDocument> {
  for await (const part of readParts(input, onFailure)) {
    const source = 'document' in part ? part : documentOnLine(part);
    if (source) yield source;
  }
}

/** False too where the input cannot be read. */
export async function holdsDocuments(input: Input): Promise<boolean> {
  const parts = readParts(input, () => undefined);
  const { done } = await parts.next();
  await parts.return(undefined);
  return !done;
}

/** As `readDocuments`, but the lines that follow the first document are left unread. */
export async function* readParts(input: Input, onFailure: (message: string) => void): AsyncGenerator<Part> {
  try {
    if (isReadAsStream(input)) {
      yield* readStream(input, input.path === undefined ? process.stdin : createReadStream(input.path));
    } else {
      const source = readFile(input);
      if (source) yield source;
    }
  } catch (error) {
    onFailure(cannotRead(input.name, error));
  }
}

export function isReadAsStream({ isStream, name }: Input): boolean {
  return isStream || isNdjson(name);
}

/** For an input that is not read as a stream. Undefined for a file, found in a folder, that is not FHIR. */
export function readFile(input: Input): InputDocument | undefined {
  return wholeDocument(input, decodeFile(input.path ?? input.name, input.size))[0];
}

/** A file as one JSON document, whatever it holds. */
export function readNamedFile(file: string): InputDocument {
  return jsonDocument(file, decodeFile(file));
}

/** The text of an FSH file, which has no tree until it is compiled. Undefined for another kind of .fsh, such as a shader. */
export function readFshFile({ path, name, size, isNamed }: Input): InputDocument | undefined {
  const decoded = decodeFile(path ?? name, size);
  if (!isNamed && !isMeantAsFsh(path, decoded.text)) return undefined;
  return documentOf(decoded, { format: 'fsh', text: decoded.text, root: undefined, faults: [], comments: [] });
}

/** Shaders have the ending .fsh too. */
export function isMeantAsFsh(path: string | undefined, text: string): boolean {
  return /[\\/]input[\\/]fsh[\\/]/.test(path ?? '') || entitiesOf('', text).some(({ kind }) => kind);
}

function decodeFile(path: string, size = statSync(path).size): DecodedText {
  return size > LIMITS.size ? TOO_LARGE : decodeText(readFileSync(path));
}

function jsonDocument(name: string, decoded: DecodedText): InputDocument {
  const format = formatOf(decoded.text, { name });
  return documentOf(decoded, parseAs(decoded.text, format === 'xml' || format === 'turtle' ? 'json' : format));
}

/** Undefined for a blank line. */
export function documentOnLine({ bytes, number }: UnreadLine): InputDocument | undefined {
  const decoded = bytes ? decodeAs(bytes, 'utf-8') : TOO_LARGE;
  if (!decoded.fault && decoded.text.trim() === '') return undefined;
  return documentOf(decoded, parseAs(decoded.text, 'ndjson'), number);
}

function wholeDocument(input: Input, decoded: DecodedText): InputDocument[] {
  const { text } = decoded;
  const format = input.mayBeXml ? formatOf(text, input) : undefined;
  if (format === 'turtle') return input.isNamed ? [documentOf(decoded, parseAs(text, format))] : [];
  if (format === 'xml') {
    if (input.isNamed || mayBeFhir(text, 'xml')) return [documentOf(decoded, parseAs(text, 'xml'))];
    return input.wantsSuspicions ? suspected(documentOf(decoded, unparsedXml(text)), suspicionOfXml(text)) : [];
  }
  const isCandidate = input.isNamed || decoded === TOO_LARGE || mayBeFhir(text, 'json');
  if (!isCandidate && !(input.wantsSuspicions && isWorthSuspecting(decoded))) return [];
  const source = jsonDocument(input.name, decoded);
  if (input.isNamed || (isCandidate && !isOtherJson(source.document))) return [source];
  return input.wantsSuspicions ? suspected(source, suspicionOfJson(source.document)) : [];
}

const unparsedXml = (text: string): ParsedDocument => ({
  format: 'xml',
  text,
  root: undefined,
  faults: [],
  comments: [],
});

function isWorthSuspecting({ text, fault }: DecodedText): boolean {
  if (fault && text === '') return false;
  return text.length <= LONGEST_SUSPECT || /resource.?type/i.test(text.slice(0, 1000));
}

function suspected(source: InputDocument, suspicion: Suspicion | undefined): InputDocument[] {
  return suspicion ? [{ ...source, suspicion }] : [];
}

function documentOf(decoded: DecodedText, document: ParsedDocument, line?: number): InputDocument {
  const { text, encoding, fault } = decoded;
  const source = { document, encoding, firstLine: line ?? 0, isLine: line !== undefined };
  if (!fault) return source;
  const code = decoded === TOO_LARGE ? 'limit' : 'encoding';
  return { ...source, problem: errorAt(code, fault.message, fault.offset, Math.min(fault.offset + 1, text.length)) };
}

function errorAt(code: Problem['code'], message: string, start: number, end: number): Problem {
  return { start, end, severity: 'error', code, message, path: '', detail: {} };
}

async function* readStream(input: Input, stream: AsyncIterable<Buffer>): AsyncGenerator<Part> {
  const chunks = stream[Symbol.asyncIterator]();
  try {
    const head = await readUntil(chunks, (chunk, length) => length >= 4 && chunk.includes('\n'));
    const isLines = isNdjson(input.name) ? !foreignFormatOf(head) : beginsWithWholeLine(head);
    if (isLines) {
      yield* readLines(input, asUtf8(head, chunks));
    } else {
      const bytes = await readUntil(chunks, () => false, head);
      yield* wholeDocument(input, bytes.length > LIMITS.size ? TOO_LARGE : decodeText(bytes));
    }
  } finally {
    await chunks.return?.();
  }
}

/** Stops early past the limit of size. */
async function readUntil(
  chunks: AsyncIterator<Buffer>,
  isEnough: (chunk: Buffer, length: number) => boolean,
  head: Buffer = Buffer.alloc(0),
): Promise<Buffer> {
  const parts = [head];
  for (let { length } = head; length <= LIMITS.size;) {
    const next = await chunks.next();
    if (next.done) break;
    parts.push(next.value);
    length += next.value.length;
    if (isEnough(next.value, length)) break;
  }
  return Buffer.concat(parts);
}

/** A stream is NDJSON if its first line is a whole object, which may have slips inside. */
export function beginsWithWholeLine(head: Buffer): boolean {
  if (head.length > LIMITS.size) return false;
  const line = /^\s*(\{[^\r\n]*)[\r\n]/.exec(decodeText(head).text)?.[1]?.trimEnd();
  const root = line === undefined ? undefined : parseAs(line, 'ndjson').root;
  return root !== undefined && !root.damaged && root.end === line?.length;
}

async function* asUtf8(head: Buffer, rest: AsyncIterator<Buffer>): AsyncGenerator<Buffer> {
  const { encoding, markLength } = sniffEncoding(head);
  const decoder = encoding.startsWith('utf-16') ? new TextDecoder(encoding) : undefined;
  let next: IteratorResult<Buffer> = { value: head.subarray(markLength) };
  for (; !next.done; next = await rest.next()) {
    yield decoder ? Buffer.from(decoder.decode(next.value, { stream: true })) : next.value;
  }
  if (decoder) yield Buffer.from(decoder.decode());
}

async function* readLines(input: Input, chunks: AsyncIterable<Buffer>): AsyncGenerator<Part> {
  let number = -1;
  /** The first documents, held back until one of them shows that the file is FHIR. */
  let held: InputDocument[] | undefined = [];
  for await (const bytes of byteLines(chunks)) {
    const line = { bytes, number: ++number };
    if (!held) {
      yield line;
      continue;
    }
    const source = documentOnLine(line);
    if (!source) continue;
    held.push(source);
    if (!input.isNamed && bytes && !mayBeResource(source.document)) {
      if (held.length < DECIDING_LINES) continue;
      break;
    }
    const [first = source] = held;
    const { text } = first.document;
    if (OPENS_ONLY.test(text)) {
      yield { ...first, problem: errorAt('syntax', NOT_LINES, 0, text.length) };
      return;
    }
    yield* held;
    held = undefined;
  }
  if (!held) return;
  const empty = documentOf({ text: '', encoding: 'utf-8' }, parseAs('', 'json'));
  const [first = empty] = held;
  if (input.isNamed) yield empty;
  // Another tool's JSON may span several lines, and must not be reported as cut off.
  else if (input.wantsSuspicions && (held.length <= 1 || first.document.faults.length === 0)) {
    yield* suspected(first, suspicionOfJson(first.document));
  }
}

const mayBeResource = (document: ParsedDocument): boolean =>
  mayBeFhir(document.text, 'ndjson') && !isOtherJson(document);
