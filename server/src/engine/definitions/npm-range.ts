// npm's ranges, such as `^1.2.0` or `>=1.0.0 <2`, which a package may give for a dependency.
import type Range from 'semver/classes/range';

/** Undefined for a plain version, `1.2.x`, and text that is no range. */
export function parseNpmRange(text: string): Pick<Range, 'test'> | undefined {
  if (text.length > 100 || !/[\^~<>=| ]|\.X/.test(text)) return undefined;
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- An import would cost every start, and ranges are rare.
  const SemverRange = require('semver/classes/range') as typeof Range;
  try {
    return new SemverRange(text, { includePrerelease: true });
  } catch {
    return undefined;
  }
}
