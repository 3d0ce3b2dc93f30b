import { readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { compareVersions, versionMatches } from '../../engine/definitions/canonical';
import type { PackageReference } from '../../engine/definitions/package';
import { parseNpmRange } from '../../engine/definitions/npm-range';
import { statOf } from './files';

const isRelease = (version: string): boolean => /^\d+(\.\d+)*$/.test(version);

/** An unpublished build: `current` or `current$BRANCH` from CI, or `dev` from this machine. */
export const isBuild = (version = ''): boolean => /^(current|dev)($|\$)/.test(version);

/** The command that installs a package, as it must be typed into a shell. */
export function installCommand(label: string): string {
  return `flint install ${/[$^<>|* ]/.test(label) ? `'${label}'` : label}`;
}

/** Reads `ID`, `ID#VERSION` or npm's `ID@VERSION`. An id has a dot in it, and a file's name is not one. */
export function parsePackageReference(text: string): PackageReference | undefined {
  const [, id, version] = /^([a-z][\w-]*(?:\.[\w-]+)+)(?:[#@]([\w.+*$^~<>=| -]+))?$/i.exec(text) ?? [];
  if (version !== undefined && !/^[\w.+*$-]+$/.test(version) && !parseNpmRange(version)) return undefined;
  return id && !/\.(tgz|gz|zip|jsonc?|xml)$/i.test(text) ? { id, version } : undefined;
}

/** The one among some versions of a package that `wanted` means. */
export function pickVersion(wanted: string | undefined, versions: readonly string[]): string | undefined {
  if (wanted !== undefined && versions.includes(wanted)) return wanted;
  if (wanted === 'dev') return versions.find((version) => version === 'current');
  const newestFirst = [...versions].sort((a, b) => compareVersions(b, a));
  const takesAny = wanted === undefined || /^(latest|[x*])$/.test(wanted);
  const range = takesAny ? undefined : parseNpmRange(wanted);
  const fitting = newestFirst.filter((version) =>
    takesAny ? /^\d/.test(version) : (range?.test(version) ?? versionMatches(wanted, version)),
  );
  return fitting.find(isRelease) ?? fitting[0] ?? (wanted === undefined ? newestFirst[0] : undefined);
}

/** The versions of a package that a package cache holds whole. */
export function cachedVersions(folder: string, id: string): string[] {
  const prefix = `${id}#`;
  try {
    return readdirSync(folder)
      .filter((name) => name.startsWith(prefix) && statOf(join(folder, name, 'package', 'package.json')))
      .map((name) => name.slice(prefix.length));
  } catch {
    return [];
  }
}

/** The folder of unpacked packages that FHIR tools share. */
export class PackageCache {
  readonly folder: string;

  constructor(home: string) {
    this.folder = join(home, '.fhir', 'packages');
  }

  versionsOf(id: string): string[] {
    return cachedVersions(this.folder, id);
  }

  /** The folder of the package, if it is here. */
  locate({ id, version }: PackageReference): string | undefined {
    const picked = pickVersion(version, this.versionsOf(id));
    return picked && join(this.folder, `${id}#${picked}`);
  }
}

/** Of the user who runs Flint. */
export function packageCacheFolder(): string {
  return new PackageCache(homedir()).folder;
}
