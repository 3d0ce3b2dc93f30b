// The library's methods, as they run in the worker. Each treats its text as the command line treats standard input.
import { statSync } from 'node:fs';
import {
  ConversionError,
  convert,
  faultOfQuery,
  FHIR_VERSIONS,
  formatOf,
  FORMATS,
  isSurelyFhir,
  LineMap,
  listOf,
  FILL_LEVELS,
  NEW_FORMATS,
  SAMPLE_LOCALES,
  parseAs,
  parseFhirVersion,
  query,
  quote,
  readDocument,
  RELEASE_NAMES,
  RULE_LEVELS,
  type Analysis,
  type ParsedDocument,
} from '../engine';
import {
  BundledPackages,
  checkedDocument,
  contextOfProfile,
  createInstance,
  DEFINITIONS_FOLDER,
  faultOfRuleKey,
  fixDocument,
  formatDocument,
  samplesOf,
  Workspace,
  type DocumentToRewrite,
} from '../host';
import type { Instance } from './protocol';
import {
  FlintError,
  type FixResult,
  type FormatResult,
  type NewOptions,
  type QueryResult,
  type TextResult,
  type ValidateResult,
} from './types';

const QUERY_LIMITS = { results: Infinity, characters: Infinity, seconds: 30 };
const BYTE_ORDER_MARK = '\uFEFF';

const bundled = new BundledPackages(DEFINITIONS_FOLDER);

export class Jobs {
  readonly #workspace: Workspace;
  readonly #cwd: string;

  constructor({ cwd, packages, fhirVersion, rules = {}, assumeRestReferences }: Instance) {
    if (!statSync(cwd, { throwIfNoEntry: false })?.isDirectory()) {
      throw new FlintError('usage', `"cwd" must be a folder, and ${cwd} is none.`);
    }
    const version = fhirVersion && parseFhirVersion(fhirVersion);
    if (fhirVersion && !version) {
      const known = FHIR_VERSIONS.map((each) => `${each} (${RELEASE_NAMES[each]})`);
      throw new FlintError('usage', `"fhirVersion" must be ${listOf(known)}, not ${quote(fhirVersion)}.`);
    }
    for (const [key, level] of Object.entries(rules)) {
      const fault = faultOfRuleKey(key);
      if (fault) throw new FlintError('usage', fault);
      oneOf(RULE_LEVELS, level, `The level of ${quote(key)}`);
    }
    this.#cwd = cwd;
    this.#workspace = new Workspace({
      definitionsFolder: DEFINITIONS_FOLDER,
      bundled,
      cwd,
      sources: packages,
      fhirVersion: version,
      rules,
      assumeRestReferences,
    });
  }

  /** Loads the packages, so that trouble with them shows at once. */
  async open(): Promise<void> {
    await this.#read('');
  }

  async validate(text: string, profiles: readonly string[]): Promise<ValidateResult> {
    const { document, context } = await this.#read(text, profiles);
    return { ...reportOf(context.service.analyze(document, context.settings)), warnings: context.warnings };
  }

  async fix(original: string, profiles: readonly string[]): Promise<FixResult> {
    const subject = requireFhir(await this.#read(original, profiles));
    const { text, changes, analysis } = await fixDocument(subject);
    const { issues } = reportOf(analysis);
    return { text: markOf(original) + text, changes: [...changes], issues, warnings: subject.context.warnings };
  }

  async format(original: string): Promise<FormatResult> {
    const subject = requireFhir(await this.#read(original));
    const result = formatDocument(subject);
    if ('refusal' in result) throw inputError(result.refusal, subject.document, result.offset);
    return { text: markOf(original) + result.text, changes: [...result.changes], warnings: subject.context.warnings };
  }

  async convert(text: string, to: string): Promise<TextResult> {
    const format = oneOf(FORMATS, to, '"to"');
    const { document, context } = await this.#read(text);
    const lost = document.comments.length > 0 ? ['The comments are left out.'] : [];
    try {
      return { text: convert(document, context.service, format), warnings: [...context.warnings, ...lost] };
    } catch (error) {
      throw error instanceof ConversionError ? inputError(error.message, document, error.offset) : error;
    }
  }

  async query(text: string, expression: string): Promise<QueryResult> {
    const fault = faultOfQuery(expression);
    if (fault)
      throw new FlintError('usage', `The expression is wrong at character ${fault.offset + 1}: ${fault.message}`);
    const { document, context } = await this.#read(text);
    const { service, settings } = context;
    const { root, notices } = readDocument(document, service);
    const loss = notices.find(({ severity }) => severity === 'error');
    if (loss) throw inputError(loss.message, document, loss.start);
    const { definitions, terminology } = service;
    const answer = query({ root, definitions, terminology, settings }, expression, QUERY_LIMITS);
    if ('error' in answer) {
      const { message, offset } = answer.error;
      throw new FlintError('input', `The expression fails at character ${offset + 1}: ${message}`);
    }
    const lines = new LineMap(document.text);
    return {
      items: answer.results.map(({ span, ...item }) => ({
        ...item,
        range: span && { start: lines.positionAt(span.start), end: lines.positionAt(span.end) },
      })),
      warnings: [...new Set([...context.warnings, ...notices.map(({ message }) => message), ...answer.notes])],
    };
  }

  async new(profile: string, format: string): Promise<TextResult> {
    const warnings = new Set<string>();
    const instance = await createInstance(
      this.#workspace,
      profile,
      this.#cwd,
      (more) => more.forEach((warning) => warnings.add(warning)),
      oneOf(NEW_FORMATS, format, '"format"'),
    );
    if ('refusal' in instance) throw new FlintError('setup', [instance.refusal, ...warnings].join('\n'));
    return { text: instance.text, warnings: [...warnings] };
  }

  async sample(
    profile: string,
    format: string,
    { fill = 'required', locale = 'en', seed, bundle }: NewOptions,
  ): Promise<TextResult> {
    const syntax = oneOf(NEW_FORMATS, format, '"format"');
    const request = {
      fill: oneOf(FILL_LEVELS, fill, '"fill"'),
      locale: oneOf(SAMPLE_LOCALES, locale, '"locale"'),
      seed: seed?.toString(),
      bundle,
    };
    const warnings: string[] = [];
    const found = await contextOfProfile(this.#workspace, profile, this.#cwd, (more) => warnings.push(...more));
    const next = 'refusal' in found ? found : await samplesOf(found.context, found.canonical, request);
    if ('refusal' in next) throw new FlintError('setup', [next.refusal, ...new Set(warnings)].join('\n'));
    const { errors, notes, write } = next();
    return {
      text: write(syntax).text,
      warnings: [...new Set(warnings), ...errors.map((one) => `error: ${one}`), ...notes],
    };
  }

  async #read(marked: string, profiles?: readonly string[]): Promise<DocumentToRewrite> {
    const text = marked.slice(markOf(marked).length);
    const format = formatOf(text);
    const document = parseAs(text, format);
    const contextFor: DocumentToRewrite['contextFor'] = (draft) =>
      this.#workspace.contextFor(undefined, draft, this.#cwd, undefined, profiles);
    return { document, format, context: await contextFor(document), contextFor };
  }
}

/** Node keeps a file's byte order mark in its text. The command line leaves it out of positions, and writes it back. */
const markOf = (text: string): string => (text.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : '');

function reportOf(analysis: Analysis): Omit<ValidateResult, 'warnings'> {
  const source = { document: analysis.document, encoding: 'utf-8', firstLine: 0, isLine: false } as const;
  const { issues, profiles, starters } = checkedDocument(source, analysis);
  return {
    issues: [...issues],
    fhirVersion: analysis.definitions.fhirVersion,
    profiles: [...profiles],
    starters: starters.map(({ url }) => url),
  };
}

function requireFhir(subject: DocumentToRewrite): DocumentToRewrite {
  if (subject.format === 'turtle')
    throw new FlintError('input', 'This is Turtle, which Flint reads but does not edit.');
  if (!isSurelyFhir(subject.document)) {
    const lack = subject.format === 'xml' ? "its root is not in FHIR's namespace" : 'it has no FHIR "resourceType"';
    throw new FlintError('input', `This is not a FHIR resource: ${lack}.`);
  }
  return subject;
}

function oneOf<Value extends string>(known: readonly Value[], given: string, what: string): Value {
  const value = known.find((one) => one === given);
  if (!value) throw new FlintError('usage', `${what} must be ${listOf(known)}, not ${quote(given)}.`);
  return value;
}

function inputError(message: string, { text }: ParsedDocument, offset: number | undefined): FlintError {
  return new FlintError('input', message, offset === undefined ? undefined : new LineMap(text).positionAt(offset));
}
