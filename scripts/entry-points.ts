// Through engine/index.ts or host/index.ts, esbuild would bundle and start every module that they list, whichever
// one a command needs. So each import of an entry point is replaced by imports of the modules that it leads to.
import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Plugin } from 'esbuild';

const EXPORT = /^export \{([^}]*)\} from '([^']*)';/gm;
const STATIC_IMPORT = /^(import|export) \{([^}]*)\} from '(\.[^']*)';/gm;
const DYNAMIC_IMPORT = /const \{ (\w+) \} = await import\('(\.[^']*)'\)/g;

/** The items of `{ a, b as c, type D }` that are values. */
function valuesIn(list: string): string[] {
  return list
    .split(',')
    .map((item) => item.trim())
    .filter((item) => item !== '' && !item.startsWith('type '));
}

/** The module of each value that a folder's index.ts exports. */
function modulesByName(folder: string): Map<string, string> {
  const statements = [...readFileSync(join(folder, 'index.ts'), 'utf8').matchAll(EXPORT)];
  return new Map(
    statements.flatMap(([, list = '', from = '']) => valuesIn(list).map((name) => [name, join(folder, from)])),
  );
}

export function bypassEntryPoints(root: string): Plugin {
  const folders = ['engine', 'host'].map((name) => resolve(root, 'server/src', name));
  const entryPoints = new Map(folders.map((folder) => [folder, modulesByName(folder)]));

  function rewrite(source: string, file: string): string {
    const entryPointAt = (from: string): Map<string, string> | undefined =>
      entryPoints.get(resolve(dirname(file), from.replace(/\/index$/, '')));
    const moduleOf = (item: string, from: string): string => {
      const [name = ''] = item.split(' ');
      const module = entryPointAt(from)?.get(name);
      if (!module) throw new Error(`${from} has no "export { ${name} } from". For a type, write "type ${name}".`);
      return JSON.stringify(module);
    };
    return source
      .replace(STATIC_IMPORT, (whole, keyword: string, list: string, from: string) => {
        if (!entryPointAt(from)) return whole;
        const statements = valuesIn(list).map((item) => `${keyword} { ${item} } from ${moduleOf(item, from)};`);
        // The line breaks stay, so that an error names the right line.
        return statements.join(' ') + whole.replace(/[^\n]/g, '');
      })
      .replace(DYNAMIC_IMPORT, (whole, name: string, from: string) =>
        entryPointAt(from) ? `const { ${name} } = await import(${moduleOf(name, from)})` : whole,
      );
  }

  return {
    name: 'bypass-entry-points',
    setup(bundler) {
      bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
        contents: rewrite(readFileSync(path, 'utf8'), path),
        loader: 'ts',
      }));
    },
  };
}
