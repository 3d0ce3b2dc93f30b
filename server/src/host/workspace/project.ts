import type { FhirVersion, PackageReference } from '../../engine/definitions/package';
import type { SushiSettings } from '../fsh/protocol';
import { labelOf } from '../packages/manifest';
import { parsePackageReference } from '../packages/package-cache';
import type { Source } from '../packages/package-resolver';
import type { Specifications } from '../packages/xml-definition';
import type { RuleLevel } from '../../engine/validation/problem';
import type { PathMatcher } from './glob';
import { outerFolders, type GuideFolders } from './guide-layout';

export interface ProjectLocation {
  readonly root: string;
  /** The foremost of the files that make the folder a project. */
  readonly configFile: string;
}

export type RuleLevels = Readonly<Record<string, RuleLevel>>;

/** The settings that can be well-formed and still do nothing, each with the place where it is written. */
export interface WrittenSettings<Place> {
  readonly patterns: readonly {
    readonly text: string;
    readonly under: string;
    readonly place: Place;
    readonly matches: PathMatcher;
  }[];
  /** `fallback` is the warning for a key that is neither known nor near a known one. */
  readonly ruleKeys: readonly { readonly text: string; readonly place: Place; readonly fallback?: string }[];
}

/** What one file in a project's root says about the project. */
export interface ProjectConfig {
  readonly fhirVersion?: FhirVersion;
  /** The package that the project builds. */
  readonly identity?: PackageReference;
  /** Set where SUSHI or the IG Publisher builds the project. */
  readonly guideFolders?: GuideFolders;
  /** Set where the project has a sushi-config.yaml. */
  readonly sushi?: SushiSettings;
  readonly sources: readonly Source[];
  readonly profiles: readonly { readonly matches: PathMatcher; readonly canonicals: readonly string[] }[];
  /** Profiles by the `Type/id` of an example. */
  readonly examples: ReadonlyMap<string, readonly string[]>;
  readonly rules: RuleLevels;
  readonly overrides: readonly { readonly matches: PathMatcher; readonly rules: RuleLevels }[];
  readonly exclude: readonly PathMatcher[];
  /** The examples that are meant to fail. `keys` is as in `ValidationSettings`, or undefined to take that back. */
  readonly expectedFailures?: readonly { readonly matches: PathMatcher; readonly keys?: readonly string[] }[];
  /** The absolute path of the project's baseline. */
  readonly baseline?: string;
  /** Each place is a `file:line`. */
  readonly written?: WrittenSettings<string>;
  /** Other files that these settings were read from. */
  readonly drawsOn: readonly string[];
  readonly warnings: readonly string[];
}

export const EMPTY_CONFIG: ProjectConfig = {
  sources: [],
  profiles: [],
  examples: new Map(),
  rules: {},
  overrides: [],
  exclude: [],
  drawsOn: [],
  warnings: [],
};

export interface Project extends ProjectConfig {
  readonly location: ProjectLocation;
}

/** A kind of file that makes its folder a project. */
export interface ProjectMarker {
  readonly fileName: string;
  /** For a name that is also used outside FHIR. */
  isAboutFhir?(file: string): boolean;
  /** Throws the reason where nothing can be made of the text. Lesser mistakes are warnings. */
  read(
    file: string,
    text: string,
    specifications: Specifications,
    confinedTo?: readonly string[],
  ): ProjectConfig | Promise<ProjectConfig>;
}

export const GENERATED_FOLDER = 'fsh-generated';

export const packagesIn = (sources: readonly Source[]): PackageReference[] =>
  sources.flatMap(({ text }) => parsePackageReference(text) ?? []);

/** Dependencies as sources. What is no package id, such as a path, is left out. */
export function sourcesOf(dependencies: readonly PackageReference[], file: string, base: string): Source[] {
  return dependencies.flatMap(({ id, version }) => {
    const text = labelOf({ id, version });
    return parsePackageReference(text) ? { text, base, declaredIn: file } : [];
  });
}

function mergeFolders(first?: GuideFolders, second?: GuideFolders): GuideFolders | undefined {
  if (!first || !second) return first ?? second;
  return { resources: [...first.resources, ...second.resources], others: [...first.others, ...second.others] };
}

/** Whether the project is a guide's: SUSHI or the IG Publisher builds it, or it has a package's manifest. */
export const isGuide = ({ guideFolders, identity }: ProjectConfig): boolean => Boolean(guideFolders ?? identity);

/** The levels that a project has before it sets any. */
export function usualLevels(config: ProjectConfig): RuleLevels {
  // The instances in a folder outside the project are not indexed, so references to them would seem to dangle.
  const isWhole = !config.guideFolders || outerFolders(config.guideFolders).length === 0;
  if (!isGuide(config)) return {};
  // A guide's build decides what is published, and may well take a schema's location.
  return { 'schema-location': 'warning', ...(isWhole && { 'dangling-reference': 'warning' }) };
}

/** Where the two disagree, the first wins. */
export function mergeConfigs(first: ProjectConfig, second: ProjectConfig): ProjectConfig {
  const named = new Set(packagesIn(first.sources).map(({ id }) => id));
  const isNew = ({ text }: Source): boolean => !named.has(parsePackageReference(text)?.id ?? '');
  return {
    fhirVersion: first.fhirVersion ?? second.fhirVersion,
    identity: first.identity ?? second.identity,
    sushi: first.sushi ?? second.sushi,
    guideFolders: mergeFolders(first.guideFolders, second.guideFolders),
    sources: [...first.sources, ...second.sources.filter(isNew)],
    profiles: [...first.profiles, ...second.profiles],
    examples: new Map([...second.examples, ...first.examples]),
    rules: { ...second.rules, ...first.rules },
    overrides: [...second.overrides, ...first.overrides],
    exclude: [...first.exclude, ...second.exclude],
    expectedFailures: first.expectedFailures ?? second.expectedFailures,
    baseline: first.baseline ?? second.baseline,
    written: first.written ?? second.written,
    drawsOn: [...first.drawsOn, ...second.drawsOn],
    warnings: [...first.warnings, ...second.warnings],
  };
}
