import { join } from 'node:path';
import { compareVersions, splitCanonical } from '../../../engine/definitions/canonical';
import { FHIR_VERSIONS, type DefinitionPackage, type PackageReference } from '../../../engine/definitions/package';
import { listOf, messageOf } from '../../../engine/util/text';
import { BundledPackages, coreFamilyOf, isCorePackage, isNewerCore } from '../bundled';
import { catalogueEntryOf } from '../catalogue';
import { readLimited, statOf } from '../files';
import { HttpClient, NetworkError, type HttpSettings } from '../http';
import { LIMITS } from '../limits';
import { labelOf } from '../manifest';
import {
  cachedVersions,
  installCommand,
  isBuild,
  packageCacheFolder,
  parsePackageReference,
  pickVersion,
} from '../package-cache';
import { BuildServer } from './build-server';
import { factsOf, removeStaleDrafts, storePackage, type PackageFacts } from './cache-writer';
import { findPackage } from './find-package';
import { Registry, downloadTarball, type RegistrySetting, type Transfer } from './registry';
import { describeRequest, type CanonicalRequest, type InstallRequest } from './request';
import { Troubles } from './troubles';

export interface InstallProgress {
  readonly step: 'resolving' | 'downloading' | 'unpacking';
  /** `ID#VERSION`, an address or a path. */
  readonly label: string;
  readonly receivedBytes?: number;
  readonly totalBytes?: number;
}

export interface InstallOptions extends HttpSettings {
  /** Asked in order; see `registriesFrom`. */
  readonly registries: readonly RegistrySetting[];
  readonly cacheFolder: string;
  /** The guides that ship with Flint. They are not fetched, but what they depend on is. */
  readonly bundled?: readonly Pick<DefinitionPackage, 'id' | 'version' | 'dependencies'>[];
  /** The core packages that ship with Flint. Only a newer release of one is fetched. */
  readonly core?: readonly PackageReference[];
  /** Where `current` comes from; see `chooseBuildServer`. */
  readonly buildServer?: string;
  /** Stores the requested tarballs as `current`, in place of the version that they hold. */
  readonly asCurrent?: boolean;
  /** Fetches the requested packages again, though they are cached. */
  readonly force?: boolean;
  /** How the command line sets `asCurrent` and `force`. Without these, advice names no flag. */
  readonly flags?: { readonly asCurrent: string; readonly force: string };
  /** A package's own package.tgz, tried last. By default the catalogue's, and only beside a public registry. */
  readonly siteOf?: (id: string) => string | undefined;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: InstallProgress) => void;
}

export interface InstalledPackage extends PackageReference {
  readonly state: 'installed' | 'cached' | 'bundled';
  readonly isDependency: boolean;
}

export interface InstallResult {
  readonly packages: readonly InstalledPackage[];
  /** A message for each request that could not be met. */
  readonly failures: readonly string[];
  /** Dependencies that could not be had, and stand-ins that were taken. */
  readonly warnings: readonly string[];
}

interface Outcome extends PackageReference {
  readonly state: InstalledPackage['state'];
  readonly dependencies: readonly PackageReference[];
  readonly date?: string;
}

const OFFLINE_ADVICE =
  "Check the connection and the proxy settings. Offline, copy the guide's package.tgz to this machine and install that file";

/** Where this user's packages go, and those that need no fetching. */
export function installTarget(definitionsFolder: string): Pick<InstallOptions, 'cacheFolder' | 'bundled' | 'core'> {
  const bundled = new BundledPackages(definitionsFolder);
  return {
    cacheFolder: packageCacheFolder(),
    bundled: FHIR_VERSIONS.flatMap((version) => bundled.guides(version)),
    core: bundled.core('4.0.1'),
  };
}

/** Puts packages, and all that they depend on, into the package cache. Rejects only if cancelled or set up wrongly. */
export async function installPackages(
  requests: readonly InstallRequest[],
  options: InstallOptions,
): Promise<InstallResult> {
  const http = new HttpClient(options);
  try {
    return await new Installation(options, http).run(requests);
  } finally {
    await http.close();
  }
}

class Installation {
  private readonly registries: readonly Registry[];
  private readonly buildServer: BuildServer | undefined;
  private readonly warnings: string[] = [];

  constructor(
    private readonly options: InstallOptions,
    private readonly http: HttpClient,
  ) {
    this.registries = options.registries.map((setting) => new Registry(setting, http));
    this.buildServer = options.buildServer ? new BuildServer(options.buildServer, http, options.signal) : undefined;
  }

  async run(requests: readonly InstallRequest[]): Promise<InstallResult> {
    const { cacheFolder, signal } = this.options;
    await removeStaleDrafts(cacheFolder);
    const packages = new Map<string, InstalledPackage>();
    const failures: string[] = [];
    const asked = new Set<string>();
    const queue: { request: InstallRequest; dependent?: string }[] = requests.map((request) => ({ request }));
    for (const { request, dependent } of queue) {
      signal?.throwIfAborted();
      const name = describeRequest(request);
      if (asked.has(name)) continue;
      asked.add(name);
      const isDependency = dependent !== undefined;
      try {
        const { id, version, state, dependencies } = await this.install(request, isDependency);
        const label = labelOf({ id, version });
        if (packages.has(label)) continue;
        packages.set(label, { id, version, state, isDependency });
        const needed = dependencies.filter((dependency) => !this.ships(dependency));
        queue.push(...needed.map((dependency) => ({ request: dependency, dependent: label })));
      } catch (error) {
        signal?.throwIfAborted();
        const { flags } = this.options;
        const flag = flags && 'id' in request && isBuild(request.version) ? ` with ${flags.asCurrent}` : '';
        const reason = `${messageOf(error)}.${error instanceof NetworkError ? ` ${OFFLINE_ADVICE}${flag}.` : ''}`;
        if (isDependency) this.warnings.push(`Cannot install ${name}, which ${dependent} depends on: ${reason}`);
        else failures.push(`Cannot install ${name}: ${reason}`);
      }
    }
    return { packages: [...packages.values()], failures, warnings: this.warnings };
  }

  private ships(reference: PackageReference): boolean {
    return isCorePackage(reference.id) && !isNewerCore(reference, this.options.core ?? []);
  }

  private async install(request: InstallRequest, isDependency: boolean): Promise<Outcome> {
    const replace = !isDependency && this.options.force === true;
    if ('id' in request) return this.fromReference(request, isDependency, replace);
    if ('canonical' in request) return this.fromCanonical(request, replace);
    if ('url' in request) return this.fromAddress(request.url, replace);
    if (!statOf(request.file)) throw new Error('there is no such file');
    return this.store(readLimited(request.file, LIMITS.tarballBytes), request.file, replace);
  }

  private async fromCanonical(request: CanonicalRequest, replace: boolean): Promise<Outcome> {
    this.options.onProgress?.({ step: 'resolving', label: request.canonical });
    const reference = await findPackage(request, this.registries, this.options.signal);
    const { version } = splitCanonical(request.canonical);
    if (version === undefined) return this.fromReference(reference, false, replace);
    // A definition's version is its package's as a rule, but need not be.
    return this.fromReference({ ...reference, version }, false, replace).catch(async (error: unknown) => {
      if (error instanceof NetworkError) throw error;
      const outcome = await this.fromReference(reference, false, replace);
      this.warnings.push(`Took ${labelOf(outcome)} in place of version ${version}: ${messageOf(error)}.`);
      return outcome;
    });
  }

  private async fromAddress(url: URL, replace: boolean, wanted?: PackageReference): Promise<Outcome> {
    const label = describeRequest({ url });
    const authorization = this.registries.map((registry) => registry.authorizationFor(url)).find(Boolean);
    const tarball = await downloadTarball(this.http, url, this.transfer(label), authorization);
    if (!tarball) throw new Error(`there is nothing at ${label}`);
    return this.store(tarball, label, replace, wanted);
  }

  private async fromReference(wanted: PackageReference, isDependency: boolean, replace: boolean): Promise<Outcome> {
    const { id, version } = wanted;
    if (parsePackageReference(`${id}#${version ?? 'latest'}`)?.id !== id || /^\.+$/.test(version ?? '')) {
      throw new Error('that is not a package id and version');
    }
    // HL7's terminology and extensions have CI builds too.
    if (this.ships(wanted) && !(coreFamilyOf(id) && isBuild(version)))
      return { id, state: 'bundled', dependencies: [] };
    const atHand = replace ? undefined : this.atHand(wanted);
    // CI replaces its build with each commit, while `dev` was built on this machine.
    const isSettled = isBuild(version) ? atHand?.version === 'dev' : isDependency || atHand?.version === version;
    if (atHand && isSettled) return atHand;
    try {
      return await (isBuild(version) ? this.fromBuildServer(wanted, atHand) : this.fromRegistries(wanted, replace));
    } catch (error) {
      if (!atHand || this.options.signal?.aborted) throw error;
      this.warnings.push(`Cannot look for a newer version than ${labelOf(atHand)}: ${messageOf(error)}.`);
      return atHand;
    }
  }

  private async fromBuildServer({ id, version = '' }: PackageReference, atHand: Outcome | undefined): Promise<Outcome> {
    const { buildServer } = this;
    const branch = version.split('$')[1];
    const wanted = { id, version: branch ? `current$${branch}` : 'current' };
    const { flags } = this.options;
    const fromFile = flags
      ? `install the build's package.tgz with "flint install FILE ${flags.asCurrent}"`
      : `name the build's package.tgz under "packages" in flint.json`;
    const remedy = branch ? 'name a released version' : `name a released version, or ${fromFile}`;
    if (!buildServer) {
      throw new Error(
        `it is an unpublished build, and HL7's build server is asked only beside the public registries; add "default" to the registries, set FLINT_BUILD_SERVER, ${remedy}`,
      );
    }
    this.options.onProgress?.({ step: 'resolving', label: labelOf(wanted) });
    const build = await buildServer.latestBuild(id, branch);
    if (build?.date !== undefined && build.date === atHand?.date) return atHand;
    const tarball = build && (await downloadTarball(this.http, build.tarball, this.transfer(labelOf(wanted))));
    if (!tarball)
      throw new Error(`${buildServer.name} has no build of ${branch ? `its branch ${branch}` : 'it'}; ${remedy}`);
    return this.store(tarball, labelOf(wanted), true, wanted);
  }

  private async fromRegistries(wanted: PackageReference, replace: boolean): Promise<Outcome> {
    const { id } = wanted;
    const { signal, onProgress, siteOf } = this.options;
    onProgress?.({ step: 'resolving', label: labelOf(wanted) });
    const troubles = new Troubles(signal);
    const listed = new Set<string>();
    for (const registry of this.registries) {
      const outcome = await troubles.attempt(async () => {
        const releases = await registry.releases(id, signal);
        for (const version of releases.keys()) listed.add(version);
        // A registry may serve a version that it does not list.
        const exact = /^\d+\.\d+\.\d+\S*$/.test(wanted.version ?? '') ? wanted.version : undefined;
        const version = pickVersion(wanted.version, [...releases.keys()]) ?? exact;
        if (version === undefined) return undefined;
        const atHand = replace ? undefined : this.atHand({ id, version });
        if (atHand) return atHand;
        const label = labelOf({ id, version });
        const tarball = await registry.download(id, version, releases.get(version) ?? {}, this.transfer(label));
        return tarball && this.store(tarball, label, replace, { id, version });
      }, registry);
      if (outcome) return outcome;
    }
    const mayGoPublic = this.registries.some(({ isPublic }) => isPublic);
    const site = siteOf ? siteOf(id) : mayGoPublic && catalogueEntryOf(id)?.tarball;
    const outcome = site && (await troubles.attempt(() => this.fromAddress(new URL(site), replace, wanted)));
    if (outcome) return outcome;
    const newestFirst = [...listed].sort((a, b) => compareVersions(b, a));
    const names = this.registries.map(({ name }) => name);
    throw troubles.asError(
      listed.size > 0
        ? `that version is not to be had; there ${listed.size > 1 ? 'are' : 'is'} ${listOf(newestFirst, 'and')}`
        : `it is not on ${listOf(names)}; check the id, or install the guide's package.tgz by its address or path`,
    );
  }

  private atHand({ id, version: wanted }: PackageReference): Outcome | undefined {
    const { bundled = [], cacheFolder, flags } = this.options;
    const own = bundled.find((guide) => guide.id === id && pickVersion(wanted, [guide.version ?? '']));
    if (own) return { id, version: own.version, dependencies: own.dependencies, state: 'bundled' };
    const version = pickVersion(wanted, cachedVersions(cacheFolder, id));
    if (version === undefined) return undefined;
    const label = labelOf({ id, version });
    const folder = join(cacheFolder, label);
    try {
      return { ...factsOf(folder), id, version, state: 'cached' };
    } catch (cause) {
      const remedy = flags
        ? `"${installCommand(label)} ${flags.force}" replaces it`
        : `delete the folder ${folder}, and install it again`;
      throw new Error(`its copy in the package cache is damaged (${messageOf(cause)}); ${remedy}`, { cause });
    }
  }

  private async store(tarball: Buffer, label: string, replace: boolean, wanted?: PackageReference): Promise<Outcome> {
    const { cacheFolder, signal, onProgress } = this.options;
    onProgress?.({ step: 'unpacking', label });
    const isAsCurrent = !wanted && this.options.asCurrent === true;
    const accept = (found: PackageFacts): PackageFacts => {
      if (!wanted) return isAsCurrent ? { ...found, version: 'current' } : found;
      const isSameId = found.id.toLowerCase() === wanted.id.toLowerCase();
      // A build's own version is that of the coming release.
      if (isSameId && wanted.version && isBuild(wanted.version))
        return { ...found, id: wanted.id, version: wanted.version };
      if (isSameId && pickVersion(wanted.version, [found.version])) return { ...found, id: wanted.id };
      throw new Error(`the download of ${label} holds ${labelOf(found)}`);
    };
    const { facts, isNew } = await storePackage(tarball, cacheFolder, {
      accept,
      replace: replace || isAsCurrent,
      signal,
    });
    return { ...facts, state: isNew ? 'installed' : 'cached' };
  }

  private transfer(label: string): Transfer {
    const { signal, onProgress } = this.options;
    return {
      signal,
      onProgress: (receivedBytes, totalBytes) =>
        onProgress?.({ step: 'downloading', label, receivedBytes, totalBytes }),
    };
  }
}
