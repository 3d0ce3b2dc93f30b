import { dirname, resolve } from 'node:path';
import type { PackageReference } from '../../engine/definitions/package';
import type { Span } from '../../engine/syntax/tree';
import { mayName, statOf } from '../packages/files';
import { parsePackageReference } from '../packages/package-cache';
import { resolvePackages, type PackagePlaces, type Source } from '../packages/package-resolver';
import { messageOf } from '../../engine/util/text';
import { parseFlintConfig, writtenSettings, type ConfigMistake } from './flint-config';
import { portable } from './glob';
import type { IdleSetting } from './unused-settings';
import type { WrittenSettings } from './project';

export interface ConfigProblem extends ConfigMistake {
  /** The package that an install would bring. */
  readonly missing?: PackageReference;
}

export async function checkFlintJson(
  declaredIn: string,
  text: string,
  places: PackagePlaces,
  findIdle: (written: WrittenSettings<Span>) => Promise<IdleSetting<Span>[]>,
): Promise<ConfigProblem[]> {
  const config = parseFlintConfig(text);
  const { mistakes, packages } = config;
  const sourceOf = (written: string): Source => ({ text: portable(written), base: dirname(declaredIn) });
  // A package that is named by its path serves for its id too.
  const isThere = (path: string): boolean => mayName(dirname(declaredIn), path, places.confinedTo) && !!statOf(path);
  const paths = packages.flatMap(({ text }) =>
    isThere(resolve(dirname(declaredIn), portable(text))) ? { ...sourceOf(text), declaredIn } : [],
  );
  const failures: ConfigProblem[] = [];
  for (const { text: written, start, end } of packages) {
    try {
      await resolvePackages([...paths, sourceOf(written)], places);
    } catch (error) {
      failures.push({ start, end, message: messageOf(error), missing: parsePackageReference(written) });
    }
  }
  const idle = await findIdle(await writtenSettings(config, (span) => span));
  return [...mistakes, ...failures, ...idle.map(({ place, message }) => ({ ...place, message }))].sort(
    (a, b) => a.start - b.start,
  );
}
