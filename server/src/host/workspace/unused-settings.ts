// Settings that are well-formed and still do nothing: a pattern that matches no file, and a misspelt rule key.
import { join } from 'node:path';
import { parseLeniently } from '../../engine/document';
import type { Definitions } from '../../engine/definitions/definitions';
import { statOf } from '../packages/files';
import { LIMITS } from '../packages/limits';
import { remember } from '../../engine/util/memo';
import { quote } from '../../engine/util/text';
import { declaredProfiles } from './declared-profiles';
import type { PathMatcher } from './glob';
import type { OpenProject } from './open-project';
import type { WrittenSettings } from './project';
import type { ProjectServices } from './project-services';
import { entriesOf } from './project-walk';
import { textOfFile } from './resource-file';
import { isRuleKey, nearMissOf } from './rule-keys';

export interface IdleSetting<Place> {
  readonly place: Place;
  readonly message: string;
}

/** Finds them for one project, or for the files outside any. Every document asks, so the answers are kept. */
export class UnusedSettings {
  private readonly matchesAny = new Map<string, boolean>();
  private readonly nearMisses = new WeakMap<Definitions, Map<string, string | undefined>>();
  private profiles: readonly string[] | undefined;

  constructor(private readonly project: OpenProject | undefined) {}

  /** True if a pattern that matched nothing may match now. */
  filesChanged(): boolean {
    const hadIdle = [...this.matchesAny.values()].includes(false);
    this.matchesAny.clear();
    this.profiles = undefined;
    return hadIdle;
  }

  /** `path` is that of the document being checked, which need not be on disk yet. */
  patterns<Place>(root: string, patterns: WrittenSettings<Place>['patterns'], path?: string): IdleSetting<Place>[] {
    for (const { text, matches } of patterns) if (path && matches(path)) this.matchesAny.set(text, true);
    return patterns
      .filter(({ text, matches }) => !remember(this.matchesAny, text, () => matchesAnyFile(root, matches)))
      .map(({ text, under, place }) => ({
        place,
        message: `The pattern ${quote(text)} under "${under}" matches no file.`,
      }));
  }

  async ruleKeys<Place>(
    keys: WrittenSettings<Place>['ruleKeys'],
    definitions: Definitions,
    services: ProjectServices,
  ): Promise<IdleSetting<Place>[]> {
    const idle: IdleSetting<Place>[] = [];
    for (const { text, place, fallback } of keys) {
      if (isRuleKey(text, definitions)) continue;
      const message = this.nearMiss(text, definitions) ?? fallback;
      if (!message) continue;
      // Other files of the project may call for guides that this one does not.
      if (!isRuleKey(text, this.project ? await this.definitionsOfProject(services) : definitions))
        idle.push({ place, message });
    }
    return idle;
  }

  private nearMiss(key: string, definitions: Definitions): string | undefined {
    const known = this.nearMisses.get(definitions) ?? new Map<string, string | undefined>();
    this.nearMisses.set(definitions, known);
    return remember(known, key, () => nearMissOf(key, definitions));
  }

  /** With every guide that a file of the project calls for. It reads them all, so ask sparingly. */
  async definitionsOfProject(services: ProjectServices): Promise<Definitions> {
    const { config, files } = this.project ?? {};
    this.profiles ??= [...new Set(files?.all().flatMap(({ file }) => profilesDeclaredIn(file)))];
    const assigned = config?.profiles.flatMap(({ canonicals }) => canonicals) ?? [];
    const { service } = await services.serviceFor([...assigned, ...this.profiles], files?.definitions().source);
    return service.definitions;
  }
}

function profilesDeclaredIn(file: string): readonly string[] {
  const text = textOfFile({ file });
  return text?.includes('profile') ? [...declaredProfiles(parseLeniently(text).root)] : [];
}

/** Looks further than the project's own files, since a file in a hidden or a build folder can be checked by name. */
function matchesAnyFile(root: string, matches: PathMatcher): boolean {
  const entered = new Set<string>();
  const folders = [''];
  let seen = 0;
  for (const folder of folders) {
    for (const entry of entriesOf(join(root, folder), entered)) {
      // Past the limit nothing is known, and so nothing is said.
      if (++seen > LIMITS.files) return true;
      const path = folder + entry.name;
      const target = entry.isSymbolicLink() ? statOf(join(root, path)) : entry;
      if (!target?.isDirectory()) {
        if (matches(path)) return true;
      } else if (matches(path) || !/^(node_modules|\.git)$/.test(entry.name)) folders.push(`${path}/`);
    }
  }
  return false;
}
