// What a project's examples show of its profiles, for every door.
import { isFsh, parseDocument } from '../engine/document';
import { profilesOf, resourcesIn } from '../engine/features/coverage';
import { CoverageTally, type ProfileCoverage } from '../engine/features/coverage/tally';
import { usableProfile } from '../engine/features/new-instance';
import type { FhirNode } from '../engine/model/fhir-node';
import { LineMap } from '../engine/syntax/lines';
import { counted } from '../engine/util/text';
import { analyzeFsh } from './check-fsh';
import { contextOfProfile } from './new-instance';
import { SetupError } from './packages/setup-error';
import { readDocuments, readFshFile, type InputDocument } from './workspace/input/documents';
import { cannotRead, type Input } from './workspace/input/input';
import type { DocumentContext, Workspace } from './workspace/workspace';

export interface CoverageOptions {
  /** The URLs, ids or names of the profiles to report, in place of the project's, and where to look them up. */
  readonly only?: { readonly profiles: readonly string[]; readonly folder: string };
  /** The texts of open files, by their paths. */
  readonly unsaved?: ReadonlyMap<string, string>;
}

export interface Coverage {
  readonly profiles: readonly ProfileCoverage[];
  /** Says that there are resources which count for nothing, and what to do. */
  readonly note?: string;
  /** Trouble with the set-up. */
  readonly warnings: readonly string[];
  /** Why files could not be read. */
  readonly failures: readonly string[];
}

/**
 * Reports a project's own profiles or, where it has none, those that its examples are checked against. Rejects with a
 * `SetupError` where a profile that is asked for cannot be found.
 */
export async function measureCoverage(
  workspace: Workspace,
  inputs: readonly Input[],
  options: CoverageOptions = {},
): Promise<Coverage> {
  const survey = new Survey(workspace, options);
  await survey.listAskedFor();
  for (const input of inputs) await (isFsh(input.name) ? survey.readFsh(input) : survey.read(input));
  const { coverage, unassigned } = survey.tally;
  const note = `Not counted: ${counted(unassigned, 'resource')} with no profile. Name one in meta.profile, or under "profiles" in flint.json.`;
  return {
    profiles: coverage,
    note: unassigned > 0 ? note : undefined,
    warnings: [...survey.warnings],
    failures: survey.failures,
  };
}

class Survey {
  readonly tally = new CoverageTally();
  readonly warnings = new Set<string>();
  readonly failures: string[] = [];

  constructor(
    private readonly workspace: Workspace,
    private readonly options: CoverageOptions,
  ) {}

  async listAskedFor(): Promise<void> {
    const { profiles = [], folder = '' } = this.options.only ?? {};
    for (const wanted of profiles) {
      const found = await contextOfProfile(this.workspace, wanted, folder, (more) => this.warn(more));
      const profile = 'refusal' in found ? found : usableProfile(found.context.service, found.canonical);
      if ('refusal' in profile) throw new SetupError(profile.refusal);
      this.tally.list(profile);
    }
  }

  async read(input: Input): Promise<void> {
    const { name: file, path } = input;
    for await (const { document, firstLine, isLine, problem } of this.documentsOf(input)) {
      if (problem) this.failures.push(`Cannot read ${file}: ${problem.message}`);
      if (problem || !document.root?.string('resourceType')) continue;
      const context = await this.workspace.contextFor(path, document, process.cwd(), input.uri);
      if (!this.takes(input, context)) continue;
      const { root } = context.service.analyze(document, context.settings);
      const lines = new LineMap(document.text);
      for (const resource of root ? resourcesIn(root) : []) {
        const line = firstLine + lines.positionAt(resource.json?.start ?? 0).line;
        this.listUsed(resource, context);
        this.tally.count(resource, { file, line, path: resource.path }, isLine ? file : `${file} ${resource.path}`);
      }
    }
  }

  async readFsh(input: Input): Promise<void> {
    const { name: file, path = file } = input;
    let text = this.options.unsaved?.get(path);
    try {
      text ??= readFshFile(input)?.document.text;
    } catch (error) {
      this.failures.push(cannotRead(file, error));
    }
    if (text === undefined) return;
    const { context, entities } = await analyzeFsh(this.workspace, path, text, { uri: input.uri });
    if (!this.takes(input, context)) return;
    const lines = new LineMap(text);
    // A resource inside an Instance is an Instance too, and counts where it is written.
    for (const { entity, analysis, context: own } of entities) {
      const root = entity.kind === 'Instance' ? analysis?.root : undefined;
      if (!root) continue;
      const example = { file, line: lines.positionAt(entity.start).line, path: root.path, instance: entity.name };
      this.listUsed(root, own);
      this.tally.count(root, example, `${file} ${entity.name}`);
    }
  }

  private documentsOf(input: Input): AsyncIterable<Source> | Source[] {
    const text = this.options.unsaved?.get(input.path ?? '');
    if (text === undefined) return readDocuments(input, (message) => this.failures.push(message));
    return [{ document: parseDocument(text, { name: input.name }), firstLine: 0, isLine: false }];
  }

  /** Takes note of the file's project, and says whether the file holds examples. */
  private takes({ isNamed }: Input, context: DocumentContext): boolean {
    this.warn(context.warnings);
    if (context.isExcluded || (!isNamed && (context.isPassedOver || context.isSupersededByFsh))) return false;
    if (!this.options.only) this.tally.listOwn(context.service.definitions);
    return !context.settings.expectedFailure;
  }

  private listUsed(resource: FhirNode, { service }: DocumentContext): void {
    if (this.options.only || this.tally.listOwn(service.definitions)) return;
    for (const profile of profilesOf(resource)) if (profile.source.origin !== 'core') this.tally.list(profile);
  }

  private warn(warnings: readonly string[]): void {
    for (const warning of warnings) this.warnings.add(warning);
  }
}

type Source = Pick<InputDocument, 'document' | 'firstLine' | 'isLine' | 'problem'>;
