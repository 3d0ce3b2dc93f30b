// The requests of $validate-code and $expand, and what their answers mean.
import type { CodeQuestion, Concept, SearchResult } from '../../../engine/terminology/concepts';
import { textOf } from '../../../engine/terminology/resources';
import { isObject } from '../../../engine/definitions/json-kinds';
import { objectsIn } from '../slim';

export type Parameter = { readonly name: string } & Readonly<Record<string, unknown>>;

export interface Operation {
  readonly path: string;
  readonly parameters: readonly Parameter[];
}

export interface Verdict {
  /** Undefined where the server cannot tell. */
  readonly result?: boolean;
  /** The server's own display of the code. */
  readonly display?: string;
  /** Why it cannot tell, in its own words. */
  readonly refusal?: string;
  readonly isInactive?: boolean;
  readonly warnings?: readonly string[];
}

const LONGEST_REMARK = 500;
const MOST_WARNINGS = 5;

export const given = (name: string, type: string, value: unknown): Parameter[] =>
  value === undefined ? [] : [{ name, [`value${type}`]: value }];

export function validateCode(
  { system, code, version }: CodeQuestion,
  valueSet?: readonly Parameter[],
  display?: string,
): Operation {
  const coded = [...given('code', 'Code', code), ...given('display', 'String', display)];
  if (!valueSet) {
    const parameters = [...given('url', 'Uri', system), ...given('version', 'String', version), ...coded];
    return { path: 'CodeSystem/$validate-code', parameters };
  }
  const origin = system === undefined ? given('inferSystem', 'Boolean', true) : given('system', 'Uri', system);
  const parameters = [...valueSet, ...origin, ...given('systemVersion', 'String', version), ...coded];
  return { path: 'ValueSet/$validate-code', parameters };
}

export function expansionOf(valueSet: readonly Parameter[], filter: string, count: number): Operation {
  const limits = [...given('count', 'Integer', count), ...given('activeOnly', 'Boolean', true)];
  const parameters = [...valueSet, ...given('filter', 'String', filter || undefined), ...limits];
  return { path: 'ValueSet/$expand', parameters };
}

const IGNORANT_ISSUE = /^(not-found|not-supported|too-costly|exception|vs-invalid|cannot-infer)$/;
/** For servers that say it in words alone. */
const IGNORANT_MESSAGE =
  /(unknown|unsupported|find|resolve|locate)( the| a)? (code ?system|value ?set|system)|(?<!(in|from|of) (the )?)(code ?system|value ?set)( \S+){0,4} (is unknown|is not known|is not supported|could not be (found|resolved)|(was )?not found)|unable to (expand|validate|provide|check)|(cannot|can't) be validated/i;

interface Issue {
  readonly severity: unknown;
  /** Its type, and the codes of its details. */
  readonly codes: readonly string[];
  /** Its details, then its diagnostics. */
  readonly texts: readonly string[];
}

const remarkOf = (text: unknown): string | undefined => textOf(text)?.slice(0, LONGEST_REMARK);

function issuesOf(outcome: unknown): Issue[] {
  return objectsIn(isObject(outcome) ? outcome.issue : undefined).map(({ severity, code, details, diagnostics }) => {
    const concept = isObject(details) ? details : {};
    const codes = [code, ...objectsIn(concept.coding).map((coding) => coding.code)].map(String);
    return { severity, codes, texts: [concept.text, diagnostics].flatMap((text) => remarkOf(text) ?? []) };
  });
}

const isIgnorant = ({ severity, codes, texts }: Issue): boolean =>
  severity !== 'information' && (codes.some((code) => IGNORANT_ISSUE.test(code)) || texts.some(saysUnknown));

/** Whether an OperationOutcome says that the server lacks what it would need. */
export function admitsIgnorance(outcome: unknown): boolean {
  return issuesOf(outcome).some(isIgnorant);
}

/** An OperationOutcome's reason for not answering. */
export function reasonIn(outcome: unknown): string | undefined {
  const issues = issuesOf(outcome).filter(({ severity }) => severity !== 'information');
  const issue = issues.find(isIgnorant) ?? issues[0];
  return issue?.texts[0] ?? issue?.codes[0];
}

function saysUnknown(text: unknown): boolean {
  return typeof text === 'string' && IGNORANT_MESSAGE.test(text.slice(0, 2000));
}

/** Undefined where this is not an answer of $validate-code. */
export function readVerdict(answer: Record<string, unknown>): Verdict | undefined {
  const named = (name: string): Record<string, unknown> | undefined =>
    objectsIn(answer.parameter).find((parameter) => parameter.name === name);
  const result = named('result')?.valueBoolean;
  if (answer.resourceType !== 'Parameters' || typeof result !== 'boolean') return undefined;
  const [outcome, message] = [named('issues')?.resource, named('message')?.valueString];
  const display = textOf(named('display')?.valueString);
  if (result) return { result, display, ...warningsIn(outcome, message, named('inactive')?.valueBoolean === true) };
  // A server also says "false" of a code whose system it does not have, which is no fault of the code.
  if (admitsIgnorance(outcome)) return { refusal: reasonIn(outcome) };
  const lacksSystem = named('x-unknown-system') ?? named('x-caused-by-unknown-system');
  if (lacksSystem || saysUnknown(message)) return { refusal: remarkOf(message) ?? 'unknown code system' };
  return { result, display };
}

/** HAPI and Snowstorm also use `message` to say how they found a code right. */
const CONFIRMATION =
  /\b(was validated|validation occurred|display matched|is valid\.?$|was found in the value ?set\.?$)/i;
const INACTIVE = /\b(concept|code)\b.*\b(inactive|retired|not active)\b/i;

/** What comes with `result: true`. The message only sums up the issues, where there are any. */
function warningsIn(outcome: unknown, message: unknown, isFlagged: boolean): Pick<Verdict, 'isInactive' | 'warnings'> {
  const issues = issuesOf(outcome);
  const texts =
    issues.length > 0
      ? issues.flatMap(({ severity, texts }) => (severity === 'information' ? [] : texts.slice(0, 1)))
      : [remarkOf(message) ?? []].flat().filter((text) => INACTIVE.test(text) || !CONFIRMATION.test(text));
  const others = texts.filter((text) => !INACTIVE.test(text) || /\b(display|designation)\b/i.test(text));
  return {
    ...((isFlagged || others.length < texts.length) && { isInactive: true }),
    ...(others.length > 0 && { warnings: others.slice(0, MOST_WARNINGS) }),
  };
}

/** Undefined where this is not an answer of $expand. */
export function readExpansion(answer: Record<string, unknown>, count: number): SearchResult | undefined {
  const { expansion } = answer;
  if (answer.resourceType !== 'ValueSet' || !isObject(expansion)) return undefined;
  const concepts: Concept[] = [];
  const items = objectsIn(expansion.contains);
  for (const item of items) {
    for (const child of objectsIn(item.contains)) items.push(child);
    const [system, code, display] = [item.system, item.code, item.display].map(textOf);
    if (!system || !code || item.abstract === true) continue;
    concepts.push({ system, code, display, designations: [], isInactive: item.inactive === true, isAbstract: false });
  }
  const isCut = typeof expansion.total === 'number' ? expansion.total > items.length : items.length >= count;
  return { concepts: concepts.slice(0, count), isIncomplete: isCut || concepts.length > count };
}
