// Turtle's triples, each term with its place in the text.
import type * as N3 from 'n3';
import { quote } from '../../util/text';
import { LineMap } from '../lines';
import type { Span } from '../tree';

export interface Term extends Span {
  readonly kind: 'NamedNode' | 'BlankNode' | 'Literal';
  /** An IRI, a blank node's label, or a literal's text. */
  readonly value: string;
  /** A literal's. */
  readonly datatype?: string;
}

export interface Triple {
  readonly subject: Term;
  readonly predicate: Term;
  readonly object: Term;
}

export interface Graph {
  /** By the `value` of their subject. */
  readonly triples: ReadonlyMap<string, readonly Triple[]>;
  readonly comments: readonly Span[];
  /** Where the text is not Turtle. There are then no triples. */
  readonly fault?: Span & { readonly message: string };
}

/** Lines count from 1, and `start` and `end` are columns. */
interface Token extends Span {
  readonly type: string;
  readonly line: number;
  readonly endLine?: number;
}

interface ParseError extends Error {
  readonly context?: { readonly token?: Token; readonly previousToken?: Token };
}

const NOWHERE: Span = { start: 0, end: 0 };
const HEADER = 'a owl:Ontology';
const NO_SUBJECT = 'This statement has no subject. Put an address in angle brackets, or [], before the "a".';

/** HL7's pages end with an ontology header that has lost its subject. It is no part of the resource, so it may pass. */
export function readGraph(text: string): Graph {
  const graph = parseGraph(text);
  const { start = 0, message } = graph.fault ?? {};
  if (message !== NO_SUBJECT || !text.startsWith(HEADER, start)) return graph;
  return parseGraph(text.slice(0, start) + '[] a []'.padEnd(HEADER.length) + text.slice(start + HEADER.length));
}

function parseGraph(text: string): Graph {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- a run that meets no Turtle does not load it
  const { DataFactory, Parser } = require('n3') as typeof N3;
  const lines = new LineMap(text);
  const offsetOf = (line: number, character: number): number => lines.offsetAt({ line: line - 1, character });
  const spanOf = ({ line, endLine = line, start, end }: Token): Span => ({
    start: offsetOf(line, start),
    end: offsetOf(endLine, end),
  });

  // The parser makes each term while it reads the term's token, except that a literal waits for its datatype.
  const comments: Span[] = [];
  const places = new Map<unknown, Span>();
  let [latest, latestLiteral] = [NOWHERE, NOWHERE];
  const onToken = (token: Token): void => {
    if (token.type === 'comment') return void comments.push(spanOf(token));
    latest = spanOf(token);
    if (token.type === 'literal') latestLiteral = latest;
  };
  const placed = <Made>(term: Made, span: Span): Made => (places.set(term, span), term);
  const factory = {
    ...DataFactory,
    namedNode: (iri: string) => placed(DataFactory.namedNode(iri), latest),
    blankNode: (label?: string) => placed(DataFactory.blankNode(label), latest),
    literal: (...parts: Parameters<typeof DataFactory.literal>) => placed(DataFactory.literal(...parts), latestLiteral),
  };
  const termOf = (term: N3.Term): Term => ({
    ...(places.get(term) ?? NOWHERE),
    kind: term.termType as Term['kind'],
    value: term.value,
    datatype: term.termType === 'Literal' ? term.datatype.value : undefined,
  });

  const triples = new Map<string, Triple[]>();
  try {
    const parser = new Parser({ format: 'text/turtle', factory } as N3.ParserOptions) as unknown as ObservedParser;
    for (const { subject, predicate, object } of parser.parse(text, { onToken, onComment: () => undefined })) {
      const triple = { subject: termOf(subject), predicate: termOf(predicate), object: termOf(object) };
      if (!triples.get(subject.value)?.push(triple)) triples.set(subject.value, [triple]);
    }
    return { triples, comments };
  } catch (error) {
    const { context, message } = error as ParseError;
    if (!context) throw error;
    const { token, previousToken } = context;
    if (!token) return { triples, comments, fault: strayText(text, previousToken ? spanOf(previousToken).end : 0) };
    const isEnd = token.type === 'eof';
    const span = isEnd ? { start: text.trimEnd().length - 1, end: text.trimEnd().length } : spanOf(token);
    const reason = isEnd
      ? 'The text ends in the middle of a statement. Close each bracket, and end with a full stop.'
      : token.type === 'abbreviation' && beginsStatement(text, span.start)
        ? NO_SUBJECT
        : `This is not well-formed Turtle: ${message.replace(/ on line \d+\.$/, '')}.`;
    return { triples, comments, fault: { ...span, message: reason } };
  }
}

/** The library's type declarations lack these callbacks. */
interface ObservedParser {
  parse(text: string, observers: { onToken(token: Token): void; onComment(): void }): N3.Quad[];
}

function beginsStatement(text: string, offset: number): boolean {
  return /^$|\.$/.test(
    text
      .slice(0, offset)
      .replace(/^[ \t]*#.*/gm, '')
      .trimEnd(),
  );
}

/** The first word after the last token that could be read. */
function strayText(text: string, from: number): Graph['fault'] {
  const words = /#.*|\S{1,40}/g;
  words.lastIndex = from;
  let match = words.exec(text);
  while (match?.[0].startsWith('#')) match = words.exec(text);
  const [word, start] = [match?.[0] ?? '', match?.index ?? from];
  const advice = /^["']/.test(word) ? ' A string needs its closing quote on the same line, and valid escapes.' : '';
  return { start, end: start + word.length, message: `Turtle cannot have ${quote(word)} here.${advice}` };
}
