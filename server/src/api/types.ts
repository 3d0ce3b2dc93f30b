// The library's promise. The build makes the published declarations from this file and index.ts, so it imports nothing.

export type FhirVersion = '4.0.1' | '4.3.0' | '5.0.0';
export type Severity = 'error' | 'warning' | 'information';

/** JSON, XML or Turtle text, or an object, which is read as `JSON.stringify(resource, null, 2)`. */
export type Resource = string | object;

/** Each wins over the settings of the project that holds `cwd`. */
export interface FlintOptions {
  /** Definitions to load, as with `--ig`: `id#version` from the package cache, a .tgz, a folder or one file. */
  readonly packages?: readonly string[];
  readonly fhirVersion?: FhirVersion | 'R4' | 'R4B' | 'R5';
  /** Levels by rule code or invariant key. */
  readonly rules?: Readonly<Record<string, Severity | 'off'>>;
  /** Take the type in `Patient/1` for a target that is not available. */
  readonly assumeRestReferences?: boolean;
  /** Where relative paths and the search for a project start. The process's own folder by default. */
  readonly cwd?: string;
}

export interface ValidateOptions {
  /** URLs, ids or names to check against, as well as `meta.profile`. */
  readonly profiles?: readonly string[];
}

export interface ConvertOptions {
  readonly to: 'json' | 'xml' | 'turtle';
}

export interface NewOptions {
  /** `json` by default. */
  readonly format?: 'json' | 'xml' | 'fsh';
  /** Writes sample data into these elements, in place of blanks. The result's `warnings` say what falls short. */
  readonly fill?: 'required' | 'must-support' | 'all';
  /** With `fill`: of names and addresses. `en` by default. */
  readonly locale?: 'en' | 'zh-TW';
  /** With `fill`: gives the same data again. */
  readonly seed?: number | string;
  /** With `fill`: gives a Bundle that also has the resources referred to. */
  readonly bundle?: boolean;
}

export interface Flint {
  /** A fault in the resource is an issue and never an exception, even if its syntax is broken. */
  validate(resource: Resource, options?: ValidateOptions): ValidateResult;
  /** Applies the fixes that have exactly one right answer. */
  fix(resource: Resource, options?: ValidateOptions): FixResult;
  /** Puts properties in the specification's order, and removes nulls and empties. */
  format(resource: Resource): FormatResult;
  convert(resource: Resource, options: ConvertOptions): TextResult;
  /** Evaluates a FHIRPath expression. */
  query(resource: Resource, expression: string): QueryResult;
  /** A minimal instance of a profile (URL, id or name) or a resource type. */
  readonly new: ((profile: string, options?: NewOptions) => TextResult) & ((profile: string) => TextResult);
}

/** As in LSP: from 0, in UTF-16 units. */
export interface Position {
  line: number;
  character: number;
}

export interface Range {
  start: Position;
  end: Position;
}

/** As `flint validate --format json` prints it. */
export interface Issue {
  severity: Severity;
  /** A rule code. */
  code: string;
  message: string;
  /** FHIRPath with indices and JSON names. */
  path: string;
  range: Range;
  /** The key of the invariant that failed. */
  invariant?: string;
  related?: readonly { message: string; range: Range }[];
}

export interface Change {
  title: string;
  path: string;
  /** In the original text. */
  position: Position;
  oldText: string;
  newText: string;
}

export interface QueryItem {
  /** A FHIR type for a part of the resource; a FHIRPath type, such as `Integer`, for a computed value. */
  type: string;
  /** A primitive as written, or the JSON of anything else. */
  text: string;
  /** For a part of the resource. */
  path?: string;
  range?: Range;
}

export interface Result {
  /** What the command line would print as warnings on standard error, such as a package that cannot be loaded. */
  warnings: string[];
}

export interface ValidateResult extends Result {
  issues: Issue[];
  fhirVersion: FhirVersion;
  /** The URLs of the profiles that the resource was checked against. */
  profiles: string[];
  /** The URLs of the starter profiles that stood in for published ones. */
  starters: string[];
}

export interface TextResult extends Result {
  text: string;
}

export interface FormatResult extends TextResult {
  /** What was removed. A property that only moved is not listed. */
  changes: Change[];
}

export interface FixResult extends TextResult {
  changes: Change[];
  /** Those that are left, with ranges in the fixed text. */
  issues: Issue[];
}

export interface QueryResult extends Result {
  items: QueryItem[];
}

/**
 * - `usage`: an argument or an option is wrong.
 * - `setup`: a package or a profile cannot be found or read.
 * - `input`: the job cannot be done on this resource.
 */
export type ErrorCode = 'usage' | 'setup' | 'input';

export class FlintError extends Error {
  override readonly name = 'FlintError';
  readonly code: ErrorCode;
  /** Where the cause lies in the resource, if it has a place. */
  readonly position?: Position;

  constructor(code: ErrorCode, message: string, position?: Position) {
    super(message);
    this.code = code;
    this.position = position;
  }
}
