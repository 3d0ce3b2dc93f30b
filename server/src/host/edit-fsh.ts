// What an editor asks of one FSH file, besides its check.
import { completeAtPath, type PathSources } from '../engine/features/completion/at-path';
import { compatibleFixes } from '../engine/features/fixes/fix-all';
import type { Completions } from '../engine/features/results';
import { parseAs } from '../engine/document';
import { isStructure, type FshCatalogue } from '../engine/syntax/fsh/catalogue';
import { allowChanges } from '../engine/syntax/fsh/changes';
import { ruleCursorAt } from '../engine/syntax/fsh/cursor';
import { namesIn, type NameUse } from '../engine/syntax/fsh/names';
import { metadataOf, stepsWithin, wordsOf, type FshEntity } from '../engine/syntax/fsh/outline';
import { sourceMapOf } from '../engine/syntax/fsh/source-map';
import type { ParsedDocument, TextEdit } from '../engine/syntax/tree';
import type { Analysis } from '../engine/validation/analysis';
import { KnownProblems } from './baseline/known-problems';
import { checkedFsh, type FshAnalysis } from './check-fsh';
import { summarizeCheck, type CheckSummary } from './check-summary';
import type { Issue } from './issues';
import { absentTerminologyOf } from '../engine/validation/absent-terminology';
import type { FshView } from './workspace/fsh-project';
import type { DocumentContext, Workspace } from './workspace/workspace';

export interface FshText {
  readonly workspace: Workspace;
  readonly file: string;
  readonly text: string;
}

/** An analysis that the editor's features can read, with its context. */
export interface FshPart {
  readonly analysis: Analysis;
  readonly context: DocumentContext;
}

/** Of no resource, for what needs only the file's definitions. With a profile, those that its instances get. */
export async function emptyFshPart({ workspace, file, text }: FshText, profile?: string): Promise<FshPart> {
  const blank: ParsedDocument = { format: 'fsh', text, root: undefined, faults: [], comments: [] };
  const claim = profile && parseAs(JSON.stringify({ resourceType: 'Basic', meta: { profile: [profile] } }), 'json');
  const context = await workspace.contextFor(
    file,
    claim ? { ...blank, root: claim.root } : blank,
    undefined,
    undefined,
    [],
  );
  return { context, analysis: { ...context.service.analyze(blank, context.settings), problems: [] } };
}

/**
 * The Instance at an offset, or else the file's first, with its problems where they are marked. Undefined in another
 * kind of entity.
 */
export function instanceAt({ entities, problems, view }: FshAnalysis, offset?: number): FshPart | undefined {
  const found =
    offset === undefined
      ? entities.find(({ entity, analysis }) => entity.kind === 'Instance' && analysis)
      : entities.findLast(({ entity }) => entity.start <= offset);
  const root = found?.analysis?.root;
  if (found?.entity.kind !== 'Instance' || !found.analysis || !root) return undefined;
  const { entity, analysis, context } = found;
  allowChanges(analysis.document, root, view.build.catalogue);
  const own = problems.filter(
    ({ start, detail }) =>
      start >= entity.start && start <= entity.start + entity.text.length && (detail.node?.root ?? root) === root,
  );
  return { context, analysis: { ...analysis, problems: own } };
}

/** Where there is no resource, as in a profile or an Instance that did not compile, the FSH's own words can be mended. */
export async function fixablePartAt(source: FshText, checked: FshAnalysis, offset: number): Promise<FshPart> {
  const instance = instanceAt(checked, offset);
  if (instance) return instance;
  const { analysis, context } = await emptyFshPart(source);
  const problems = checked.problems.filter(({ detail }) => !detail.node && !detail.json);
  return { context, analysis: { ...analysis, problems } };
}

/** One round of the fixes that have one right answer, in every Instance that is not meant to fail. */
export function safeEditsInFsh(checked: FshAnalysis): TextEdit[] {
  return checked.entities.flatMap(({ entity }) => {
    const part = instanceAt(checked, entity.start);
    if (!part || part.context.settings.expectedFailure || checked.context.settings.expectedFailure) return [];
    return compatibleFixes(part.analysis).flatMap(({ fix }) => fix.edits);
  });
}

/** What SUSHI makes of the entity at an offset. */
export function jsonOfFshAt({ entities }: FshAnalysis, offset: number): string | undefined {
  const found = entities.findLast(({ entity }) => entity.start <= offset) ?? entities[0];
  const json = found && sourceMapOf(found.document)?.compiled.json;
  return json && `${JSON.stringify(JSON.parse(json), undefined, 2)}\n`;
}

/** The issues to mark: not those of the baseline, nor absent terminology, which the summary names. */
export function reportOfFsh(checked: FshAnalysis, empty: FshPart): { issues: Issue[]; summary: CheckSummary } {
  const { context, problems, entities } = checked;
  const all = checkedFsh(checked);
  const absent = new Set(all.issues.filter((_, at) => problems[at] && absentTerminologyOf(problems[at])));
  const { issues } = context.knownProblems ? new KnownProblems(context.knownProblems).newIssues(all) : all;
  const summaries = entities.flatMap(({ entity, analysis, context }) =>
    analysis && entity.kind === 'Instance' ? summarizeCheck(analysis, context) : [],
  );
  const distinct = <Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[] => [
    ...new Map(items.map((item) => [keyOf(item), item])).values(),
  ];
  const types = distinct(
    summaries.flatMap(({ resourceType }) => resourceType ?? []),
    String,
  );
  const absences = distinct(
    summaries.flatMap((one) => one.absences ?? []),
    ({ url }) => url,
  );
  const summary = {
    ...summarizeCheck(empty.analysis, context),
    resourceType: types.length === 1 ? types[0] : 'FSH',
    profiles: distinct(
      summaries.flatMap(({ profiles }) => profiles),
      ({ canonical }) => canonical,
    ),
    starters: distinct(
      summaries.flatMap(({ starters }) => starters ?? []),
      String,
    ),
    absences: absences.length > 0 ? absences : undefined,
  };
  return { issues: issues.filter((issue) => !absent.has(issue)), summary };
}

const entityAt = (catalogue: FshCatalogue, file: string, offset: number): FshEntity | undefined =>
  catalogue.files.get(file)?.findLast(({ start }) => start <= offset);

export interface FshCompleter extends FshPart {
  complete(sources?: Pick<PathSources, 'concepts'>): Completions;
}

/** It compiles the Instance's profile if that is new, and never the Instance. */
export async function fshCompleterAt(source: FshText, offset: number): Promise<FshCompleter | undefined> {
  const { workspace, file, text } = source;
  const { build, references } = await workspace.fshViewOf(file, text);
  const { catalogue } = build;
  const entity = entityAt(catalogue, file, offset);
  const cursor = entity?.kind === 'Instance' ? ruleCursorAt(text, offset, entity, catalogue) : undefined;
  if (!entity || !cursor) return undefined;
  const base = cursor.role === 'profile' || cursor.role === 'name' ? '' : (catalogue.headerOf(entity).base ?? '');
  const own = catalogue.named(base).find(isStructure);
  const url = own ? catalogue.headerOf(own).url : base && build.setup.dependencies.structureNamed(base)?.url;
  const part = await emptyFshPart(source, url);
  const profile = url ? part.analysis.definitions.profile(url) : undefined;
  const instances = catalogue.entities.flatMap((other) => {
    const resourceType = other.kind === 'Instance' && other !== entity ? build.baseOf(other)?.type : undefined;
    if (!resourceType) return [];
    const label = metadataOf(other, 'Title')?.text.replace(/^"|"$/g, '') ?? '';
    return { reference: other.name, resourceType, label, literal: `${resourceType}/${catalogue.headerOf(other).id}` };
  });
  const mayRefer = cursor.role === 'value';
  const itself = `${build.baseOf(entity)?.type}/${catalogue.headerOf(entity).id}`;
  const others = mayRefer ? references.resources(file).filter(({ reference }) => reference !== itself) : [];
  return {
    ...part,
    complete: (sources) =>
      completeAtPath(part.analysis, profile, cursor, { ...sources, instances, references: others }),
  };
}

/** The name of an entity or alias that is written at an offset. */
export function fshNameAt({ build: { catalogue } }: FshView, file: string, offset: number): NameUse | undefined {
  const entity = entityAt(catalogue, file, offset);
  return entity && namesIn(entity, catalogue).find(({ start, end }) => start <= offset && offset <= end);
}

/** Every place in the project's FSH that names an entity. */
export function fshUsesOf({ build: { catalogue } }: FshView, target: FshEntity): NameUse[] {
  const { names } = catalogue.headerOf(target);
  return catalogue.entities
    .filter(({ text }) => names.some((name) => text.includes(name)))
    .flatMap((entity) => namesIn(entity, catalogue).filter((use) => use.target === target));
}

/** Where a file declares what has this URL or `Type/id`, or has the first rule for one of its concepts or elements. */
export async function offsetInFsh(
  { workspace, file, text }: FshText,
  name: string,
  { code, elementId }: { code?: string; elementId?: string } = {},
): Promise<number> {
  const { catalogue } = (await workspace.fshViewOf(file, text)).build;
  const named = [...catalogue.named(name), ...catalogue.named(name.replace(/^.*\//, ''))];
  const entity = named.find((one) => one.file === file);
  if (!entity) return 0;
  const path = elementId?.replace(/^[^.]*\.?/, '').replace(/:([^.]+)/g, '[$1]');
  const rule = entity.statements.find((statement, index) => {
    if (statement.keyword) return false;
    if (code !== undefined) return wordsOf(entity.text, statement).some((word) => word.text === `#${code}`);
    return (
      path &&
      path ===
        stepsWithin(entity, index)
          .map((step) => step.text)
          .join('.')
    );
  });
  return entity.start + (rule?.start ?? 0);
}
