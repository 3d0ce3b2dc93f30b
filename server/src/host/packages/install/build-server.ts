// The versions `current` and `current$BRANCH`: a guide's latest CI build, found as SUSHI finds it.
import { isObject } from '../../../engine/definitions/json-kinds';
import { quote } from '../../../engine/util/text';
import { addressUnder, authorizationOf, jsonOf, parseWebAddress, shownAddress, type HttpClient } from '../http';
import { SetupError } from '../setup-error';
import { objectsIn } from '../slim';
import { DEFAULT_REGISTRIES, get, LISTING_BYTES } from './registry';

const PUBLIC_BUILD_SERVER = 'https://build.fhir.org/ig';
const REPORT = '/qa.json';

/** A user who has replaced the public registries has not agreed to HL7's build server either. */
export function chooseBuildServer(registries: readonly string[], env: NodeJS.ProcessEnv): string | undefined {
  const mayGoPublic = DEFAULT_REGISTRIES.some(({ url }) => registries.includes(url));
  return env.FLINT_BUILD_SERVER || (mayGoPublic ? PUBLIC_BUILD_SERVER : undefined);
}

export interface Build {
  readonly tarball: URL;
  /** As in the package.json of the build. */
  readonly date: string | undefined;
}

/** One build server, for the length of one install. */
export class BuildServer {
  readonly name: string;
  private readonly base: URL;
  /** A report for each branch of each guide. It takes megabytes, so it is fetched once. */
  private reports: Promise<unknown> | undefined;

  constructor(
    url: string,
    private readonly http: HttpClient,
    private readonly signal: AbortSignal | undefined,
  ) {
    const base = parseWebAddress(url);
    if (!base) throw new SetupError(`The build server ${quote(url)} is not an http or https address.`);
    this.base = base;
    this.name = shownAddress(base);
  }

  /** Without a branch, of `main` or `master`. Forks build under the same id, and the newest build counts. */
  async latestBuild(id: string, branch: string | undefined): Promise<Build | undefined> {
    const reports = await (this.reports ??= this.json('qas.json'));
    if (!Array.isArray(reports)) throw new Error(`${this.name} did not answer as a build server does`);
    const endings = (branch === undefined ? ['main', 'master'] : [branch]).map((name) => `/${name}${REPORT}`);
    const timeOf = ({ date }: Record<string, unknown>): number => Date.parse(String(date)) || 0;
    const [newest] = objectsIn(reports)
      .filter((report) => report['package-id'] === id && endings.some((ending) => String(report.repo).endsWith(ending)))
      .sort((a, b) => timeOf(b) - timeOf(a));
    if (!newest) return undefined;
    const folder = String(newest.repo).slice(0, -REPORT.length);
    // Without the date the build is merely downloaded again.
    const manifest = await this.json(`${folder}/package.manifest.json`).catch(() => undefined);
    const date = isObject(manifest) && typeof manifest.date === 'string' ? manifest.date : undefined;
    return { tarball: addressUnder(this.base, `${folder}/package.tgz`), date };
  }

  private async json(path: string): Promise<unknown> {
    const { base, http, signal } = this;
    const request = {
      accept: 'application/json',
      mostBytes: LISTING_BYTES,
      authorization: authorizationOf(base),
      signal,
    };
    const response = await get(http, addressUnder(base, path), request);
    return response && jsonOf(response);
  }
}
