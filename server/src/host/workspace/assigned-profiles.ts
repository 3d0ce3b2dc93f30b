import type { Definitions } from '../../engine/definitions/definitions';
import type { DefinitionPackage } from '../../engine/definitions/package';
import type { JsonNode } from '../../engine/syntax/tree';
import type { AssignedProfile } from './document-context';
import { exampleProfiles } from './guide-examples';
import type { ProjectConfig } from './project';

interface Subject {
  readonly root: JsonNode | undefined;
  /** From the project's root. */
  readonly path: string | undefined;
  readonly options: readonly string[];
  readonly choice: string | undefined;
}

/** The profiles for a document beside those that it names, the foremost first. Some may be ids or names. */
export function assignProfiles(
  { root, path, options, choice }: Subject,
  config: ProjectConfig,
  own: DefinitionPackage | undefined,
): AssignedProfile[] {
  const from = (origin: AssignedProfile['origin'], canonicals: readonly string[]): AssignedProfile[] =>
    canonicals.map((canonical) => ({ canonical, origin }));
  const byPattern = path ? config.profiles.flatMap(({ matches, canonicals }) => (matches(path) ? canonicals : [])) : [];
  const listed = path && !choice ? profilesAsExample(root, config, own) : [];
  return [
    ...from('option', options),
    ...from('choice', choice ? [choice] : []),
    ...from('pattern', byPattern),
    ...from('example', listed),
  ];
}

/** Those under which the guide lists a resource that names none itself. */
function profilesAsExample(
  root: JsonNode | undefined,
  config: ProjectConfig,
  own: DefinitionPackage | undefined,
): string[] {
  const type = root?.string('resourceType');
  // A guide lists an instance of a logical model as a Binary, and the profile is that of its content.
  if (type === 'Binary' || root?.get('meta')?.get('profile')?.children.length) return [];
  const reference = `${type}/${root?.string('id')}`;
  const listed = [...(config.examples.get(reference) ?? []), ...(own ? exampleProfiles(own, reference) : [])];
  const base = config.identity?.canonical;
  return listed.map((url) => (base && url.startsWith('StructureDefinition/') ? `${base}/${url}` : url));
}

/** The IG Publisher passes over a listed profile of another type, which guides use to say what a Bundle holds. */
export function withoutForeignExamples(
  assigned: readonly AssignedProfile[],
  root: JsonNode | undefined,
  definitions: Definitions,
): AssignedProfile[] {
  return assigned.filter(({ canonical, origin }) => {
    const profile = origin === 'example' ? definitions.profile(canonical) : undefined;
    return !profile || definitions.type(root?.string('resourceType') ?? '')?.is(profile.type) !== false;
  });
}
