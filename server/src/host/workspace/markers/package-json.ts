import { dirname } from 'node:path';
import { parseLenientJson } from '../../packages/definition-file';
import { manifestOf } from '../../packages/manifest';
import { isObject } from '../../../engine/definitions/json-kinds';
import { EMPTY_CONFIG, sourcesOf, type ProjectConfig, type ProjectMarker } from '../project';
import { declaredVersion, readConfigText } from './config-text';

const FHIR_KEY = /"(fhirVersions|fhir-version-list|canonical)"\s*:/;
const CORE_DEPENDENCY = /"hl7\.fhir\.r\d+b?\.core"\s*:/;
const PROGRAM_KEY = /"(scripts|devDependencies|main|exports)"\s*:/;

function objectIn(text: string): Record<string, unknown> {
  const json = parseLenientJson(text);
  if (!isObject(json)) throw new Error('it is not a JSON object');
  return json;
}

function configOf(file: string, json: Record<string, unknown>): ProjectConfig {
  const manifest = manifestOf({ ...json, name: typeof json.name === 'string' ? json.name : '' });
  const { id, version, canonical, fhirVersion, dependencies = [] } = manifest ?? {};
  return {
    ...EMPTY_CONFIG,
    ...declaredVersion(file, fhirVersion ?? json.fhirVersions),
    identity: id ? { id, version, canonical } : undefined,
    sources: sourcesOf(dependencies, file, dirname(file)),
  };
}

export const packageJson: ProjectMarker = {
  fileName: 'package.json',
  isAboutFhir(file) {
    try {
      const { text } = readConfigText(file);
      // A JavaScript program may depend on the specification too.
      return FHIR_KEY.test(text) || (CORE_DEPENDENCY.test(text) && !PROGRAM_KEY.test(text));
    } catch {
      return false;
    }
  },
  read: (file, text) => configOf(file, objectIn(text)),
};

/** Firely's tools write the versions that they resolved, and those that they could not find. */
export const packageLock: ProjectMarker = {
  fileName: 'fhirpkg.lock.json',
  read(file, text) {
    const { dependencies, missing } = objectIn(text);
    const lists = [dependencies, missing].filter(isObject);
    return configOf(file, { dependencies: Object.fromEntries(lists.flatMap((list) => Object.entries(list))) });
  },
};
