import { dirname, resolve } from 'node:path';
import type { Span } from '../../../engine/syntax/tree';
import { lineAt } from '../../packages/definition-file';
import { mayName, OUT_OF_BOUNDS } from '../../packages/files';
import { parseFlintConfig, writtenSettings } from '../flint-config';
import { matcherOf, portable } from '../glob';
import { EMPTY_CONFIG, type ProjectMarker } from '../project';

export const flintJson: ProjectMarker = {
  fileName: 'flint.json',
  async read(file, text, _, confinedTo) {
    const config = parseFlintConfig(text);
    const placeOf = ({ start }: Span): string => `${file}:${lineAt(text, start)}`;
    const mistakes = [...config.mistakes];
    let baseline = config.baseline && resolve(dirname(file), portable(config.baseline.text));
    if (config.baseline && baseline && !mayName(dirname(file), baseline, confinedTo)) {
      mistakes.push({ ...config.baseline, message: `The baseline is not used: ${OUT_OF_BOUNDS}.` });
      baseline = undefined;
    }
    return {
      ...EMPTY_CONFIG,
      fhirVersion: config.fhirVersion,
      sources: config.packages.map(({ text }) => ({ text: portable(text), base: dirname(file), declaredIn: file })),
      profiles: await Promise.all(
        [...config.profiles].map(async ([glob, canonicals]) => ({ matches: await matcherOf(glob), canonicals })),
      ),
      rules: config.rules,
      overrides: await Promise.all(
        config.overrides.map(async ({ glob, rules }) => ({ matches: await matcherOf(glob), rules })),
      ),
      exclude: await Promise.all(config.exclude.map(matcherOf)),
      expectedFailures: await Promise.all(
        config.expectedFailures.map(async ({ glob, keys }) => ({ matches: await matcherOf(glob), keys })),
      ),
      baseline,
      written: await writtenSettings(config, placeOf),
      warnings: mistakes.map((mistake) => `${placeOf(mistake)}: ${mistake.message}`),
    };
  },
};
