export interface Canonical {
  readonly url: string;
  readonly version: string | undefined;
}

export function splitCanonical(canonical: string): Canonical {
  const bar = canonical.indexOf('|');
  if (bar < 0) return { url: canonical, version: undefined };
  return { url: canonical.slice(0, bar), version: canonical.slice(bar + 1) || undefined };
}

/** Whether `actual` is the version asked for; `1.2` and `1.2.x` take any patch. */
export function versionMatches(wanted: string, actual: string | undefined): boolean {
  if (actual === undefined) return false;
  return actual === wanted || actual.startsWith(`${wanted.replace(/(\.[x*])+$/, '')}.`);
}

/** Orders versions by their numbers; a pre-release comes before its release. */
export function compareVersions(a = '', b = ''): number {
  const [releaseA = '', releaseB = ''] = [a, b].map((version) => version.replace(/^(\d+\.\d+\.\d+)-.*$/, '$1'));
  const byNumbers = (left: string, right: string): number => left.localeCompare(right, 'en', { numeric: true });
  if (releaseA !== releaseB) return byNumbers(releaseA, releaseB);
  return Number(a === releaseA) - Number(b === releaseB) || byNumbers(a, b);
}

/** The part of a canonical URL that all artefacts of its guide share. */
export function guideBase(canonical: string): string {
  const { url } = splitCanonical(canonical);
  return /^(.*)\/[A-Z][A-Za-z]+\/[^/]+$/.exec(url)?.[1] ?? url.slice(0, Math.max(url.lastIndexOf('/'), 0));
}

/** Whether a URL may be of the guide with this prefix. `PREFIX/more/Type/id` is of another guide, which lies under it. */
export function mayBeOfGuide(url: string, prefix: string): boolean {
  return url.startsWith(`${prefix}/`) && !/^[^A-Z].*\/[A-Z][a-z]+[A-Za-z]*\/[^/]+$/.test(url.slice(prefix.length + 1));
}
