import type { Definitions } from '../../definitions/definitions';
import type { Profile } from '../../definitions/profile';
import type { FhirNode } from '../../model/fhir-node';
import { remember } from '../../util/memo';
import { listProfiles } from '../new-instance';
import { mustSupportOf, profilesOf, shownBy } from '.';

export interface Example {
  readonly file: string;
  /** From 0. */
  readonly line: number;
  /** Of the resource in its document, such as `Patient` or `Bundle.entry[2].resource`. */
  readonly path: string;
  /** The name of a FSH Instance. */
  readonly instance?: string;
}

export interface ProfileCoverage {
  readonly url: string;
  readonly name: string;
  readonly examples: readonly Example[];
  /** How many must-support elements and slices it has. */
  readonly mustSupport: number;
  /** The ids of those that no example shows, in the profile's order. */
  readonly missing: readonly string[];
}

interface Entry {
  readonly profile: Profile;
  readonly shown: Set<string>;
  readonly examples: Map<string, Example>;
}

/** Gathers what examples show. An example of a profile is one of its ancestors too. */
export class CoverageTally {
  private readonly entries = new Map<string, Entry>();
  private readonly listed = new Set<Entry>();
  private readonly hasOwn = new WeakMap<Definitions, boolean>();

  /** How many resources of each type meet no profile. */
  private readonly plain = new Map<string, number>();

  /** Lists a project's own profiles, and says whether there are any. */
  listOwn(definitions: Definitions): boolean {
    return remember(this.hasOwn, definitions, () => {
      const source = definitions.packages.find(({ origin }) => origin === 'project');
      const own = listProfiles({ definitions }).filter(({ url }) => source?.find(url).length);
      for (const profile of own.flatMap(({ url }) => definitions.profile(url) ?? [])) this.list(profile);
      return own.length > 0;
    });
  }

  list(profile: Profile): void {
    this.listed.add(this.entryOf(profile));
  }

  /** Examples with the same `key` are listed once, as the lines of an NDJSON file are. */
  count(resource: FhirNode, example: Example, key: string): void {
    const profiles = new Set(profilesOf(resource).flatMap(({ lineage }) => lineage));
    const { name } = resource.type;
    if (profiles.size === 0 && !resource.parent) this.plain.set(name, (this.plain.get(name) ?? 0) + 1);
    for (const profile of profiles) {
      if (!profile.isConstraint) continue;
      const { shown, examples } = this.entryOf(profile);
      for (const id of shownBy(resource, profile)) shown.add(id);
      remember(examples, key, () => example);
    }
  }

  /** How many resources have the type of a listed profile, but name no profile. */
  get unassigned(): number {
    const types = new Set([...this.listed].map(({ profile }) => profile.type));
    return [...types].reduce((sum, type) => sum + (this.plain.get(type) ?? 0), 0);
  }

  /** Of the listed profiles, by name. */
  get coverage(): ProfileCoverage[] {
    const coverage = [...this.listed].map(({ profile: { url, name, root }, shown, examples }) => {
      const ids = mustSupportOf(root).map(({ id }) => id);
      const missing = ids.filter((id) => !shown.has(id));
      return { url, name, examples: [...examples.values()], mustSupport: ids.length, missing };
    });
    return coverage.sort((a, b) => a.name.localeCompare(b.name, 'en'));
  }

  private entryOf(profile: Profile): Entry {
    return remember(this.entries, profile.url, () => ({ profile, shown: new Set(), examples: new Map() }));
  }
}
