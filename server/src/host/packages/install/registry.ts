import { createHash } from 'node:crypto';
import { messageOf, quote } from '../../../engine/util/text';
import {
  NetworkError,
  addressUnder,
  authorizationOf,
  jsonOf,
  parseWebAddress,
  shownAddress,
  type HttpClient,
  type HttpRequest,
  type HttpResponse,
} from '../http';
import { LIMITS } from '../limits';
import { SetupError } from '../setup-error';
import { isObject } from '../../../engine/definitions/json-kinds';
import { objectsIn } from '../slim';

export interface RegistrySetting {
  readonly url: string;
  readonly token?: string;
}

export const DEFAULT_REGISTRIES: readonly RegistrySetting[] = [
  { url: 'https://packages.fhir.org' },
  { url: 'https://packages2.fhir.org/packages' },
];

/** The registries that a user names replace the public ones, for which `default` stands. The token is the first's. */
export function registriesFrom(names: readonly string[], token?: string): readonly RegistrySetting[] {
  if (names.length === 0) return DEFAULT_REGISTRIES;
  const owner = names.find((name) => name !== 'default');
  return names.flatMap((url) => (url === 'default' ? DEFAULT_REGISTRIES : { url, ...(url === owner && { token }) }));
}

/** Those that are named, else the environment's. Its token belongs to its own registry, where it names one. */
export function chooseRegistries(names: readonly string[], env: NodeJS.ProcessEnv): readonly RegistrySetting[] {
  const { FLINT_REGISTRY = '', FLINT_REGISTRY_TOKEN: token } = env;
  const usual = FLINT_REGISTRY.split(/[\s,]+/).filter(Boolean);
  if (usual.length === 0) return registriesFrom(names, token);
  const settings = registriesFrom(usual, token);
  if (names.length === 0) return settings;
  return registriesFrom(names).map((named) => settings.find(({ url }) => url === named.url) ?? named);
}

/** What a registry says of one version of a package. */
export interface Release {
  readonly tarball?: string;
  readonly shasum?: string;
  readonly integrity?: string;
  readonly fhirVersion?: string;
}

export interface CatalogHit {
  readonly id: string;
  readonly canonical: string | undefined;
  readonly fhirVersion: string | undefined;
}

export type Transfer = Pick<HttpRequest, 'signal' | 'onProgress'>;

export const LISTING_BYTES = 32 * 1024 * 1024;

/** Registries differ in the case of their keys. */
function field(json: unknown, name: string): unknown {
  return isObject(json) ? Object.entries(json).find(([key]) => key.toLowerCase() === name)?.[1] : undefined;
}

function textField(json: unknown, name: string): string | undefined {
  const value = field(json, name);
  return typeof value === 'string' && value !== '' ? value : undefined;
}

/** Undefined where the server has no such thing. Any other trouble is an error whose message is a clause. */
export async function get(http: HttpClient, url: URL, request: HttpRequest): Promise<HttpResponse | undefined> {
  const response = await http.send(url, request).catch((cause: unknown) => {
    request.signal?.throwIfAborted();
    throw cause instanceof NetworkError
      ? new NetworkError(`${url.host} cannot be reached (${cause.message})`, { cause })
      : new Error(`${url.host} cannot be used (${messageOf(cause)})`, { cause });
  });
  const { status } = response;
  if (status === 200) return response;
  if (status === 404 || status === 410) return undefined;
  const hint = request.authorization ? ': check the token' : ': it may need a token';
  throw new Error(`${url.host} answered with HTTP ${status}${status === 401 || status === 403 ? hint : ''}`);
}

export async function downloadTarball(
  http: HttpClient,
  url: URL,
  transfer: Transfer,
  authorization: string | undefined = authorizationOf(url),
): Promise<Buffer | undefined> {
  const accept = 'application/tar+gzip, */*';
  return (await get(http, url, { ...transfer, authorization, accept, mostBytes: LIMITS.tarballBytes }))?.body;
}

function matchesChecksum(tarball: Buffer, { shasum, integrity = '' }: Release): boolean {
  const [, algorithm, digest] = /\b(sha(?:256|384|512))-([\w+/=]+)/.exec(integrity) ?? [];
  if (algorithm) return createHash(algorithm).update(tarball).digest('base64') === digest;
  return shasum === undefined || createHash('sha1').update(tarball).digest('hex') === shasum.toLowerCase();
}

/** One package registry, for the length of one install. */
export class Registry {
  readonly name: string;
  readonly isPublic: boolean;
  private readonly base: URL;
  private readonly authorization: string | undefined;
  /** Once it is out of reach, the other packages do not wait for it. */
  private outage: NetworkError | undefined;

  constructor(
    { url, token }: RegistrySetting,
    private readonly http: HttpClient,
  ) {
    const base = parseWebAddress(url);
    if (!base) throw new SetupError(`The registry ${quote(url)} is not an http or https address.`);
    this.base = base;
    this.name = shownAddress(base);
    this.isPublic = DEFAULT_REGISTRIES.some((known) => known.url === this.name);
    this.authorization = authorizationOf(base, token);
  }

  get hasCredentials(): boolean {
    return this.authorization !== undefined;
  }

  /** The credentials for an address that lies under this registry's. */
  authorizationFor(url: URL): string | undefined {
    return shownAddress(url).startsWith(`${this.name}/`) ? this.authorization : undefined;
  }

  /** By version; empty where the package is not here. */
  async releases(id: string, signal?: AbortSignal): Promise<Map<string, Release>> {
    const versions = field(await this.json(addressUnder(this.base, id), signal), 'versions');
    return new Map(
      Object.entries(isObject(versions) ? versions : {}).map(([version, listed]) => {
        const dist = field(listed, 'dist');
        const [tarball, shasum, integrity] = ['tarball', 'shasum', 'integrity'].map((key) => textField(dist, key));
        return [version, { tarball, shasum, integrity, fhirVersion: textField(listed, 'fhirversion') }];
      }),
    );
  }

  /** The packages that have a canonical URL. */
  async search(canonical: string, signal?: AbortSignal): Promise<CatalogHit[]> {
    const url = addressUnder(this.base, 'catalog');
    url.searchParams.set('canonical', canonical);
    return objectsIn(await this.json(url, signal)).flatMap((hit) => {
      const id = textField(hit, 'name');
      return id ? { id, canonical: textField(hit, 'canonical'), fhirVersion: textField(hit, 'fhirversion') } : [];
    });
  }

  /** From the registry's own address for it, which needs no second host, else from where its listing points. */
  async download(id: string, version: string, release: Release, transfer: Transfer): Promise<Buffer | undefined> {
    const own = addressUnder(this.base, `${id}/${encodeURIComponent(version)}`);
    let tarball = await downloadTarball(this.http, own, transfer, this.authorization);
    const listed = release.tarball === undefined ? undefined : parseWebAddress(release.tarball, own);
    // An npm registry answers the first address with JSON.
    if (tarball?.[0] !== 0x1f && listed && listed.href !== own.href) {
      const authorization = listed.origin === own.origin ? this.authorization : undefined;
      tarball = await downloadTarball(this.http, listed, transfer, authorization);
    }
    if (tarball && !matchesChecksum(tarball, release)) {
      throw new Error(`the download from ${this.name} does not match its checksum`);
    }
    return tarball;
  }

  private async json(url: URL, signal: AbortSignal | undefined): Promise<unknown> {
    if (this.outage) throw this.outage;
    const request = { accept: 'application/json', mostBytes: LISTING_BYTES, authorization: this.authorization, signal };
    const response = await get(this.http, url, request).catch((error: unknown) => {
      if (error instanceof NetworkError) this.outage = error;
      throw error;
    });
    const json = response && jsonOf(response);
    if (response && json === undefined) throw new Error(`${this.name} did not answer as a package registry does`);
    return json;
  }
}
