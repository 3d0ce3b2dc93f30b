import { dirname } from 'node:path';
import type { SushiSettings } from '../../fsh/protocol';
import { lineAt } from '../../packages/definition-file';
import { isObject } from '../../../engine/definitions/json-kinds';
import { profilesOfExample } from '../guide-examples';
import { guideFolders, outerSources } from '../guide-layout';
import { EMPTY_CONFIG, sourcesOf, type ProjectMarker } from '../project';
import { declaredVersion, textOf } from './config-text';

const entriesOf = (value: unknown): [string, unknown][] => (isObject(value) ? Object.entries(value) : []);

function sushiSettings(config: Record<string, unknown>): SushiSettings {
  const options = isObject(config.instanceOptions) ? config.instanceOptions : {};
  const isSet = (value: unknown): boolean | undefined =>
    value === undefined ? undefined : /^true$/i.test(String(value));
  return {
    canonical: textOf(config.canonical),
    name: textOf(config.name),
    version: textOf(config.version),
    status: textOf(config.status)?.replace(/^#/, ''),
    applyExtensionMetadataToRoot: isSet(config.applyExtensionMetadataToRoot),
    instanceOptions: {
      setMetaProfile: textOf(options.setMetaProfile),
      setId: textOf(options.setId),
      manualSliceOrdering: isSet(options.manualSliceOrdering),
    },
  };
}

const read: ProjectMarker['read'] = async (file, text, _, confinedTo) => {
  const { parseDocument } = await import('yaml');
  // Every scalar stays text, so that the version 1.10 is not read as 1.1.
  const document = parseDocument(text, { schema: 'failsafe', logLevel: 'silent', uniqueKeys: false });
  const value: unknown = document.toJS();
  const config = isObject(value) ? value : {};
  const { fhirVersion, warnings } = declaredVersion(file, config.fhirVersion);
  const id = textOf(config.packageId) ?? textOf(config.id);
  const dependencies = entriesOf(config.dependencies).map(([name, details]) => ({
    id: name.replace(/^.*@npm:/, '').toLowerCase(),
    version: textOf(isObject(details) ? details.version : details),
  }));
  const folders = guideFolders(
    entriesOf(config.parameters).flatMap(([code, values]) =>
      [values].flat().map((one) => ({ code, value: textOf(one) })),
    ),
  );
  const faults = document.errors
    .slice(0, 1)
    .map(({ pos }) => `${file}:${lineAt(text, pos[0])}: This is not valid YAML, so some settings may be lost.`);
  return {
    ...EMPTY_CONFIG,
    fhirVersion,
    identity: id ? { id, version: textOf(config.version), canonical: textOf(config.canonical) } : undefined,
    sushi: sushiSettings(config),
    guideFolders: folders,
    sources: [
      ...outerSources(folders, dirname(file), file, confinedTo),
      ...sourcesOf(dependencies, file, dirname(file)),
    ],
    examples: new Map(entriesOf(config.resources).map(([reference, entry]) => [reference, profilesOfExample(entry)])),
    warnings: [...faults, ...warnings],
  };
};

export const sushiConfigs: readonly ProjectMarker[] = [
  { fileName: 'sushi-config.yaml', read },
  { fileName: 'sushi-config.yml', read },
];
