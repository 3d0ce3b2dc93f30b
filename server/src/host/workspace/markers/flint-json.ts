import { dirname } from 'node:path';
import type { Span } from '../../../engine/syntax/tree';
import { lineAt } from '../../packages/definition-file';
import { parseFlintConfig, writtenSettings } from '../flint-config';
import { matcherOf, portable } from '../glob';
import { EMPTY_CONFIG, type ProjectMarker } from '../project';

export const flintJson: ProjectMarker = {
  fileName: 'flint.json',
  async read(file, text) {
    const config = parseFlintConfig(text);
    const placeOf = ({ start }: Span): string => `${file}:${lineAt(text, start)}`;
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
      written: await writtenSettings(config, placeOf),
      warnings: config.mistakes.map((mistake) => `${placeOf(mistake)}: ${mistake.message}`),
    };
  },
};
