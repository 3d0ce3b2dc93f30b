import type { Definitions } from '../../engine/definitions/definitions';
import type { Span } from '../../engine/syntax/tree';
import { quote } from '../../engine/util/text';
import type { OpenProject } from './open-project';
import type { OpenProjects } from './open-projects';
import type { RuleLevels, WrittenSettings } from './project';
import type { ProjectServices } from './project-services';
import { isRuleKey } from './rule-keys';
import { UnusedSettings, type IdleSetting } from './unused-settings';

/** Warns of patterns and rule keys that have no effect, in a project's settings or among the options. */
export class SettingWarnings {
  private readonly unusedOutsideProjects = new UnusedSettings(undefined);

  constructor(
    private readonly projects: OpenProjects,
    private readonly givenRules: RuleLevels,
  ) {}

  async forDocument(
    project: OpenProject | undefined,
    path: string | undefined,
    definitions: Definitions,
    services: ProjectServices,
  ): Promise<string[]> {
    const written = project?.config.written;
    const given = Object.keys(this.givenRules).map((text) => ({
      text,
      place: '',
      // Guides choose their keys freely, but nearly all have a number.
      fallback: /\d/.test(text)
        ? undefined
        : `${quote(text)} is no rule code, so it has an effect only if an invariant has that key.`,
    }));
    const settings = project?.unusedSettings ?? this.unusedOutsideProjects;
    return [
      ...(project && written ? settings.patterns(project.config.location.root, written.patterns, path) : []),
      ...(await settings.ruleKeys(
        await this.notOfFsh(project, [...(written?.ruleKeys ?? []), ...given]),
        definitions,
        services,
      )),
    ].map(({ place, message }) => (place ? `${place}: ${message}` : message));
  }

  /** For the text of the flint.json in `root`, saved or not. */
  async inFlintJson(root: string, { patterns, ruleKeys }: WrittenSettings<Span>): Promise<IdleSetting<Span>[]> {
    const found = await this.projects.at(root);
    // A flint.json that is not saved yet makes no project.
    const project = found?.config.location.root === root ? found : undefined;
    const settings = project?.unusedSettings ?? new UnusedSettings(undefined);
    const unusedPatterns = settings.patterns(root, patterns);
    if (ruleKeys.length === 0) return unusedPatterns;
    const services = this.projects.servicesOf(project?.config);
    const { service } = await services.serviceFor([], project?.files.definitions().source);
    const unknown = (await this.notOfFsh(project, ruleKeys)).filter(
      ({ text }) => !isRuleKey(text, service.definitions),
    );
    if (unknown.length === 0) return unusedPatterns;
    return [
      ...unusedPatterns,
      ...(await settings.ruleKeys(unknown, await settings.definitionsOfProject(services), services)),
    ];
  }

  /** Those of these rule keys that are no `Invariant:` of the project. */
  private async notOfFsh<Key extends { text: string }>(
    project: OpenProject | undefined,
    keys: readonly Key[],
  ): Promise<Key[]> {
    const fsh = keys.length > 0 ? await this.projects.fshOf(project) : undefined;
    return keys.filter(({ text }) => !fsh?.build.catalogue.find(text, 'Invariant'));
  }
}
