// Checks one FSH file, for every door.
import type { FshEntity } from '../engine/syntax/fsh/outline';
import { fshDocument, sourceMapOf, type FshSourceMap } from '../engine/syntax/fsh/source-map';
import { LineMap } from '../engine/syntax/lines';
import type { ParsedDocument } from '../engine/syntax/tree';
import { remember } from '../engine/util/memo';
import type { Analysis } from '../engine/validation/analysis';
import { judgeFailure } from '../engine/validation/expected-failure';
import { startersUsed } from '../engine/validation/starters-used';
import { subjectOf } from './baseline/known-problems';
import { holdsAlone, problemsOf, type Findings, type FshProblem } from './fsh/problems';
import { absencesAmong, type CheckedDocument, type Issue, type Range } from './issues';
import type { FshView } from './workspace/fsh-project';
import type { DocumentContext, Workspace } from './workspace/workspace';

export interface AnalysedEntity {
  readonly entity: FshEntity;
  /** Its `root` is undefined where SUSHI made nothing of the entity, as of an alias or a rule set. */
  readonly document: ParsedDocument;
  readonly context: DocumentContext;
  /** Undefined where the entity is no resource. Show the file's `problems`, and not these. */
  readonly analysis: Analysis | undefined;
}

export interface FshAnalysis {
  readonly file: string;
  readonly text: string;
  readonly view: FshView;
  /** That of the file, without any Instance's profiles. */
  readonly context: DocumentContext;
  /** In the order of the text. */
  readonly entities: readonly AnalysedEntity[];
  /** SUSHI's and Flint's, in the order of the text. */
  readonly problems: readonly FshProblem[];
}

export interface FshOptions {
  /** The editor's name for the file. */
  readonly uri?: string;
  /** Stops the work between two entities. */
  readonly signal?: AbortSignal;
}

/** `file` is absolute, and need not exist. SUSHI runs in its own thread, and only on what it has not compiled before. */
export async function analyzeFsh(
  workspace: Workspace,
  file: string,
  text: string,
  { uri, signal }: FshOptions = {},
): Promise<FshAnalysis> {
  const view = await workspace.fshViewOf(file, text);
  const { build } = view;
  const { catalogue } = build;
  const blank: ParsedDocument = { format: 'fsh', text, root: undefined, faults: [], comments: [] };
  const context = await workspace.contextFor(file, blank, undefined, uri, []);
  const own = context.isExcluded ? [] : (catalogue.files.get(file) ?? []);
  await build.prepare(own, signal);

  const documentOf = (entity: FshEntity): ParsedDocument =>
    fshDocument(view.textOf(entity.file) ?? '', entity, catalogue, (wanted) => build.compileNow(wanted));
  const findings = new Map<FshEntity, Findings>();
  const analyse = (document: ParsedDocument, { service, settings }: DocumentContext): Analysis | undefined => {
    const map = sourceMapOf(document) as FshSourceMap;
    const { isResource, instanceOf } = map.compiled;
    // `instanceOptions` may keep the profile out of meta.profile.
    const isImplied =
      instanceOf && service.definitions.profile(instanceOf)?.isConstraint && !declares(document, instanceOf);
    const profiles = [...(isImplied ? [instanceOf] : []), ...(settings.profiles ?? [])];
    const analysis = isResource
      ? service.analyze(document, { ...settings, profiles, isVersionAssumed: false, expectedFailure: undefined })
      : undefined;
    const isInline = catalogue.headerOf(map.entity).usage === 'inline';
    findings.set(map.entity, {
      map,
      problems: (analysis?.problems ?? []).filter((one) => !isInline || holdsAlone(one)),
    });
    return analysis;
  };
  const findingsOf = (entity: FshEntity): Findings => {
    if (!findings.has(entity)) analyse(documentOf(entity), context);
    return findings.get(entity) as Findings;
  };

  const entities: AnalysedEntity[] = [];
  for (const entity of own) {
    const document = documentOf(entity);
    const isExample = document.root && catalogue.headerOf(entity).usage === 'example';
    // Profiles that the user assigns are meant for examples.
    const ownContext = isExample
      ? await workspace.contextFor(file, document, undefined, uri)
      : document.root
        ? withoutAssigned(await workspace.contextFor(file, document, undefined, uri, []))
        : context;
    signal?.throwIfAborted();
    entities.push({ entity, document, context: ownContext, analysis: analyse(document, ownContext) });
  }
  const setting = {
    catalogue,
    dependencies: build.setup.dependencies,
    findingsOf,
    rules: context.settings.rules,
    lackingPackages: build.setup.lackingPackages,
  };
  const distinct = new Map<string, FshProblem>();
  for (const problem of own.flatMap((entity) => problemsOf(findingsOf(entity), setting))) {
    remember(distinct, JSON.stringify([problem.start, problem.code, problem.message, problem.related]), () => problem);
  }
  const found = [...distinct.values()].sort((a, b) => a.start - b.start);
  // The file is judged as a whole, since SUSHI's errors are failures too.
  const start = own.find(({ kind }) => kind === 'Instance')?.start;
  const problems =
    start === undefined ? found : judgeFailure(found, context.settings, { start, end: start + 'Instance'.length });
  return { file, text, view, context, entities, problems };
}

const declares = ({ root }: ParsedDocument, url: string): boolean =>
  root
    ?.get('meta')
    ?.get('profile')
    ?.children.some(({ text }) => text.split('|')[0] === url) ?? false;

const withoutAssigned = (context: DocumentContext): DocumentContext => ({
  ...context,
  settings: { ...context.settings, profiles: [] },
  assignedProfiles: [],
});

/** An issue for each of the analysis's problems, in their order. */
export function checkedFsh({ file, view, entities, problems, context }: FshAnalysis): CheckedDocument {
  const lineMaps = new Map<string, LineMap>();
  const lines: Record<number, string> = {};
  const rangeOf = (span: { start: number; end: number; file?: string }): Range => {
    const where = span.file ?? file;
    const map = remember(lineMaps, where, () => new LineMap(view.textOf(where) ?? ''));
    const start = map.positionAt(span.start);
    if (where === file) lines[start.line] ??= map.lineText(start.line);
    return { start, end: map.positionAt(span.end) };
  };
  const issues = problems.map((problem): Issue => {
    const { severity, code, message, path, detail } = problem;
    const related = problem.related?.map((other) => ({
      message: other.message,
      range: rangeOf(other),
      file: other.file === file ? undefined : other.file,
    }));
    const invariant = detail.invariant?.key;
    return {
      severity,
      code,
      message,
      path,
      range: rangeOf(problem),
      invariant,
      related: related?.length ? related : undefined,
    };
  });
  // Instances in one file have the same paths.
  const entityAt = (offset: number): string =>
    entities.findLast(({ entity }) => entity.start <= offset)?.entity.name ?? '';
  const analyses = entities.flatMap(({ analysis }) => analysis ?? []);
  const starters = new Set(analyses.flatMap(({ root }) => [...startersUsed(root)]));
  return {
    issues,
    absences: absencesAmong(issues, problems),
    subjects: problems.map((problem) => `${entityAt(problem.start)} ${subjectOf(problem)}`.trim()),
    fhirVersion: context.service.definitions.fhirVersion,
    profiles: analyses.flatMap(({ profiles }) =>
      profiles.flatMap(({ profile, canonical }) => (profile ? canonical : [])),
    ),
    starters: [...starters].map(({ url, name }) => ({ url, name })),
    lines,
    instances: entities.flatMap(({ entity, analysis }) => (analysis && entity.kind === 'Instance' ? entity.name : [])),
  };
}
