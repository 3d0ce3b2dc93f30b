import { dirname, join, resolve } from 'node:path';
import { guideBase } from '../../../engine/definitions/canonical';
import { isObject } from '../../../engine/definitions/json-kinds';
import type { Resource } from '../../../engine/definitions/resources';
import { readResourceFile } from '../../packages/definition-file';
import { isWithin, mayName, OUT_OF_BOUNDS, readLimited, statOf } from '../../packages/files';
import { dependenciesOfGuide } from '../../packages/manifest';
import { objectsIn } from '../../packages/slim';
import { messageOf } from '../../../engine/util/text';
import { portable } from '../glob';
import { guideFolders, outerSources, type GuideParameter } from '../guide-layout';
import { EMPTY_CONFIG, GENERATED_FOLDER, sourcesOf, type ProjectMarker } from '../project';
import { declaredVersion, textOf } from './config-text';
import { sushiConfigs } from './sushi-config';

function settingIn(text: string, key: string): string | undefined {
  const value = new RegExp(`^[ \\t]*${key}[ \\t]*=(.*)$`, 'im').exec(text)?.[1];
  return value?.trim().replace(/^"(.*)"$/, '$1');
}

/** A parameter's code is a string in R4, and a Coding in R5. */
function parametersOf({ definition }: Resource): GuideParameter[] {
  return objectsIn(isObject(definition) ? definition.parameter : undefined).map(({ code, value }) => ({
    code: textOf(isObject(code) ? code.code : code),
    value: textOf(value),
  }));
}

export const igIni: ProjectMarker = {
  fileName: 'ig.ini',
  read(file, text, specifications, confinedTo) {
    const root = dirname(file);
    const named = settingIn(text, 'ig');
    if (!named) throw new Error('it has no line "ig = …" that names an ImplementationGuide');
    const guideFile = resolve(root, portable(named));
    const template = settingIn(text, 'template');
    const usual = { ...EMPTY_CONFIG, guideFolders: guideFolders([], template) };
    // SUSHI makes this guide from its own configuration, and removes it on every run.
    const hasSushi = sushiConfigs.some(({ fileName }) => statOf(join(root, fileName)));
    if (hasSushi && isWithin(join(root, GENERATED_FOLDER), guideFile)) return usual;
    const base = { ...usual, drawsOn: [guideFile] };
    try {
      if (!mayName(root, guideFile, confinedTo)) throw new Error(OUT_OF_BOUNDS);
      if (!statOf(guideFile)) throw new Error('there is no such file');
      const guide = readResourceFile(guideFile, readLimited(guideFile), () => undefined, specifications);
      if (guide.resourceType !== 'ImplementationGuide') throw new Error('it is not an ImplementationGuide');
      const id = textOf(guide.packageId);
      const url = textOf(guide.url);
      const folders = guideFolders(parametersOf(guide), template);
      return {
        ...base,
        ...declaredVersion(guideFile, guide.fhirVersion),
        identity: id ? { id, version: textOf(guide.version), canonical: url && guideBase(url) } : undefined,
        guideFolders: folders,
        sources: [
          ...outerSources(folders, root, guideFile, confinedTo),
          ...sourcesOf(dependenciesOfGuide(guide), guideFile, root),
        ],
      };
    } catch (error) {
      return { ...base, warnings: [`${file}: Cannot load ${named}: ${messageOf(error)}.`] };
    }
  },
};
