import { FhirPathError, compileFhirPath, type CompiledExpression, type Item } from '../fhirpath/compile';
import { runawayGuard } from '../fhirpath/guard';
import { typeOf } from '../fhirpath/items';
import { checkNames, checkTypeNames } from '../fhirpath/names';
import { FhirNode } from '../model/fhir-node';
import { syntaxOf } from '../syntax';
import type { Span } from '../syntax/tree';
import { cellOfItem, textOfCell } from '../table/cells';
import { describeDoubt, hostFor } from '../table/reading';
import { PathFollower } from '../table/unknown-elements';
import type { Analysis } from '../validation/analysis';
import { fhirNodeAround, fhirNodeOf } from './find-node';

export interface QueryResult {
  /** A FHIR type for a part of the resource; a FHIRPath type, such as `Integer`, for a computed value. */
  readonly type: string;
  /** A primitive as written, or the JSON of anything else. */
  readonly text: string;
  /** Of a part of this document, as a problem's path is written. */
  readonly path?: string;
  readonly span?: Span;
}

export interface QueryError {
  readonly message: string;
  /** Into the expression. */
  readonly offset: number;
}

export type QueryAnswer =
  | {
      readonly results: readonly QueryResult[];
      /** How many there are, with those past the limit. */
      readonly total: number;
      /** Why a `resolve()`, `memberOf()` or `conformsTo()` gave nothing. */
      readonly notes: readonly string[];
    }
  | { readonly error: QueryError };

export interface QueryLimits {
  readonly results: number;
  /** Of each result's text. */
  readonly characters: number;
  readonly seconds: number;
}

type Subject = Pick<Analysis, 'root' | 'definitions' | 'terminology' | 'settings'>;

const WHILE_TYPING: QueryLimits = { results: 200, characters: 500, seconds: 1 };
const MOST_NOTES = 10;
/** The words that FHIRPath's grammar does not take as names. */
const RESERVED = /^(?:div|mod|and|or|xor|implies|true|false|(?:year|month|week|day|hour|minute|second|millisecond)s?)$/;

/** Evaluates FHIRPath on the document's root resource. */
export function query(subject: Subject, expression: string, limits: QueryLimits = WHILE_TYPING): QueryAnswer {
  const { root, settings } = subject;
  if (expression.trim() === '') return { results: [], total: 0, notes: [] };
  try {
    const compiled = compileChecked(expression);
    if (!root) return { error: { message: 'This document is not a FHIR resource.', offset: 0 } };
    checkTypeNames(compiled.ast, subject.definitions);
    const host = hostFor(subject, settings);
    const items = compiled.evaluate(root, { host, guard: runawayGuard(limits.seconds) });
    const follower = new PathFollower(subject.definitions);
    // One expression may run on resources of many types, so only a path that names its type is followed.
    if (items.length === 0) follower.follow(compiled.ast, undefined);
    return {
      results: items.slice(0, limits.results).map((item) => resultOf(item, root, limits.characters)),
      total: items.length,
      notes: [...follower.unknown.map(({ message }) => message), ...[...new Set(host.doubts)].map(describeDoubt)].slice(
        0,
        MOST_NOTES,
      ),
    };
  } catch (error) {
    return { error: queryErrorOf(error) };
  }
}

/** What is wrong with an expression, whatever it is run on. */
export function faultOfQuery(expression: string): QueryError | undefined {
  try {
    compileChecked(expression);
    return undefined;
  } catch (error) {
    return queryErrorOf(error);
  }
}

/** An expression that selects the element at this offset; on the key of an array, all its items. */
export function fhirPathAt(
  { root, document }: Pick<Analysis, 'root' | 'document'>,
  offset: number,
): string | undefined {
  const json = syntaxOf(document).nodeAt(document, offset)?.node;
  if (!root || !json) return undefined;
  const items = json.kind === 'array' ? json.children : [];
  const item = items.find(({ kind }) => kind !== 'null');
  const first = item && fhirNodeOf(root, item);
  if (first?.parent) return `${expressionOf(first.parent)}.${stepOf(first)}`;
  const node = fhirNodeAround(root, json);
  return node && expressionOf(node);
}

function expressionOf(node: FhirNode): string {
  const { parent, baseSlot, type } = node;
  if (!parent) return node.name;
  // FHIRPath counts elements, and a null in a JSON array is none.
  const alike = parent
    .all(node.name)
    .filter((other) => !baseSlot?.isChoice || other.type === type || (!type.isPrimitive && other.type.is(type.name)));
  const index = baseSlot?.repeats || alike.length > 1 ? `[${alike.indexOf(node)}]` : '';
  const cast = type.isResource && !type.isAbstract ? `.ofType(${type.name})` : '';
  return `${expressionOf(parent)}.${stepOf(node)}${index}${cast}`;
}

function stepOf({ name, baseSlot, type }: FhirNode): string {
  const identifier = RESERVED.test(name) ? `\`${name}\`` : name;
  return baseSlot?.isChoice ? `${identifier}.ofType(${type.name})` : identifier;
}

function compileChecked(expression: string): CompiledExpression {
  const compiled = compileFhirPath(expression);
  checkNames(compiled.ast);
  return compiled;
}

function queryErrorOf(error: unknown): QueryError {
  if (!(error instanceof FhirPathError)) throw error;
  return { message: `${error.message}.`, offset: error.offset ?? 0 };
}

function resultOf(item: Item, root: FhirNode, longest: number): QueryResult {
  const whole = textOfCell(cellOfItem(item));
  const text = whole.length > longest ? `${whole.slice(0, longest).replace(/\p{Cs}$/u, '')}…` : whole;
  const type = typeOf(item).name;
  if (!(item instanceof FhirNode)) return { type, text };
  const json = item.json ?? item.underscore;
  // A reference may have led into another file.
  return item.root === root && json
    ? { type, text, path: item.path, span: { start: json.start, end: json.end } }
    : { type, text };
}
