import { remember } from '../util/memo';
import { compareVersions, splitCanonical, versionMatches } from './canonical';
import type { DefinitionEntry, DefinitionPackage, PackageOrigin, PackageReference } from './package';
import { parseNpmRange } from './npm-range';

export interface Located {
  readonly entry: DefinitionEntry;
  readonly source: DefinitionPackage;
}

const ORIGIN_RANK: Readonly<Record<PackageOrigin, number>> = {
  project: 0,
  package: 1,
  bundled: 2,
  core: 3,
  starter: 4,
};

/** Finds canonical URLs in a set of packages, as seen from the package that refers to them. */
export class PackageSet {
  /** By origin, then in the order given. */
  readonly packages: readonly DefinitionPackage[];
  private readonly searchOrders = new Map<DefinitionPackage, readonly DefinitionPackage[]>();

  constructor(packages: readonly DefinitionPackage[]) {
    this.packages = [...packages].sort((a, b) => ORIGIN_RANK[a.origin] - ORIGIN_RANK[b.origin]);
  }

  /** Every definition with this URL, best first. A `|version` that is available comes before the others. */
  findAll(canonical: string, resourceType?: string, from?: DefinitionPackage): Located[] {
    const { url, version } = splitCanonical(canonical);
    const found: Located[] = [];
    const order = this.searchOrder(from);
    for (let at = 0; at < order.length; at++) {
      const source = order[at] as DefinitionPackage;
      const all = source.find(url);
      if (all.length === 0) continue;
      const entries = all.filter((entry) => !resourceType || entry.resourceType === resourceType);
      if (entries.length > 1) entries.sort((a, b) => compareVersions(b.version, a.version));
      for (const entry of entries) found.push({ entry, source });
    }
    if (version === undefined || found.length < 2) return found;
    const rank = ({ entry, source }: Located): number => {
      if (source.origin === 'starter') return entry.version === version ? 3 : 4;
      return entry.version === version ? 0 : versionMatches(version, entry.version) ? 1 : 2;
    };
    return found.sort((a, b) => rank(a) - rank(b));
  }

  /** The package that stands for a declared dependency: that version, else any that is available. */
  dependency({ id, version }: PackageReference): DefinitionPackage | undefined {
    const sameId = this.packages.filter((candidate) => candidate.id === id && candidate.origin !== 'starter');
    if (!version || sameId.length < 2) return sameId[0];
    const range = parseNpmRange(version);
    return sameId.find(({ version: own }) => range?.test(own ?? '') ?? versionMatches(version, own)) ?? sameId[0];
  }

  private searchOrder(from: DefinitionPackage | undefined): readonly DefinitionPackage[] {
    // Starters yield to any published package, and the core to the terminology and extensions that replaced parts of it.
    if (!from || from.origin === 'starter' || from.origin === 'core') return this.packages;
    return remember(this.searchOrders, from, () => {
      const order = new Set([from]);
      for (const source of order) {
        for (const declared of source.dependencies) {
          const dependency = this.dependency(declared);
          if (dependency && dependency.origin !== 'core') order.add(dependency);
        }
      }
      return [...new Set([...order, ...this.packages])];
    });
  }
}
