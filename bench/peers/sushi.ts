// Usage: sushi.js PROJECT  One whole compile by SUSHI as it is published, with its packages loaded by Flint.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fhirdefs, sushiExport, sushiImport, utils } from 'fsh-sushi';
import { remember } from '../../server/src/engine';
import { listFiles, Workspace } from '../../server/src/host';

async function main(project = ''): Promise<void> {
  const workspace = new Workspace({ definitionsFolder: resolve('dist/definitions') });
  const { dependencies } = (await workspace.fshViewOf(join(project, 'none.fsh'), '')).build.setup;
  const matches = (item: string, types: string[]): ReturnType<typeof dependencies.matches> =>
    dependencies
      .matches(item ?? '')
      .filter(({ type }) => types.length === 0 || types.includes('Instance') || types.includes(type))
      .sort((a, b) => Number(/Resource|Type/.test(b.type)) - Number(/Resource|Type/.test(a.type)));
  const read = new Map<number, unknown>();
  const definitions = {
    fishForFHIR(item: string, ...types: string[]): unknown {
      const [match] = matches(item, types);
      if (!match) return fhirdefs.R5_DEFINITIONS_NEEDED_IN_R4.find(({ id, url }) => item === id || item === url);
      return remember(read, match.handle, (handle) => dependencies.definition(handle));
    },
    fishForMetadata: (item: string, ...types: string[]) => matches(item, types)[0]?.metadata,
    fishForMetadatas: (item: string, ...types: string[]) => matches(item, types).map(({ metadata }) => metadata),
    fishForPredefinedResource: () => undefined,
    fishForPredefinedResourceMetadata: () => undefined,
    fishForPredefinedResourceMetadatas: () => [],
  };
  utils.logger.level = 'error';
  const folder = join(project, 'input/fsh');
  const files = listFiles(folder).filter((name) => name.endsWith('.fsh'));
  const raw = files.map((name) => new sushiImport.RawFSH(readFileSync(join(folder, name), 'utf8'), name));
  const config = sushiImport.importConfiguration(readFileSync(join(project, 'sushi-config.yaml'), 'utf8'), '');
  const tank = new sushiImport.FSHTank(sushiImport.importText(raw), config);
  const { instances } = sushiExport.exportFHIR(tank, definitions as unknown as fhirdefs.FHIRDefinitions);
  if (instances.length < tank.getAllInstances().length) throw new Error('SUSHI did not compile every Instance.');
}

void main(process.argv[2]);
