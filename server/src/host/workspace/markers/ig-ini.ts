import { dirname, join, resolve } from 'node:path';
import { guideBase } from '../../../engine/definitions/canonical';
import { readResourceFile } from '../../packages/definition-file';
import { isWithin, mayName, OUT_OF_BOUNDS, readLimited, statOf } from '../../packages/files';
import { dependenciesOfGuide } from '../../packages/manifest';
import { messageOf } from '../../../engine/util/text';
import { portable } from '../glob';
import { EMPTY_CONFIG, GENERATED_FOLDER, sourcesOf, type ProjectMarker } from '../project';
import { declaredVersion, textOf } from './config-text';
import { sushiConfigs } from './sushi-config';

export const igIni: ProjectMarker = {
  fileName: 'ig.ini',
  read(file, text, specifications, confinedTo) {
    const root = dirname(file);
    const named = /^[ \t]*ig[ \t]*=(.*)$/im.exec(text)?.[1]?.trim();
    if (!named) throw new Error('it has no line "ig = …" that names an ImplementationGuide');
    const guideFile = resolve(root, portable(named.replace(/^"(.*)"$/, '$1')));
    // SUSHI makes this guide from its own configuration, and removes it on every run.
    const hasSushi = sushiConfigs.some(({ fileName }) => statOf(join(root, fileName)));
    if (hasSushi && isWithin(join(root, GENERATED_FOLDER), guideFile)) return EMPTY_CONFIG;
    const base = { ...EMPTY_CONFIG, drawsOn: [guideFile] };
    try {
      if (!mayName(root, guideFile, confinedTo)) throw new Error(OUT_OF_BOUNDS);
      if (!statOf(guideFile)) throw new Error('there is no such file');
      const guide = readResourceFile(guideFile, readLimited(guideFile), () => undefined, specifications);
      if (guide.resourceType !== 'ImplementationGuide') throw new Error('it is not an ImplementationGuide');
      const id = textOf(guide.packageId);
      const url = textOf(guide.url);
      return {
        ...base,
        ...declaredVersion(guideFile, guide.fhirVersion),
        identity: id ? { id, version: textOf(guide.version), canonical: url && guideBase(url) } : undefined,
        sources: sourcesOf(dependenciesOfGuide(guide), guideFile, root),
      };
    } catch (error) {
      return { ...base, warnings: [`${file}: Cannot load ${named}: ${messageOf(error)}.`] };
    }
  },
};
