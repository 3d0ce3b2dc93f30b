import { listOf, quote } from '../../engine';
import {
  canonicalOfImport,
  describeImport,
  importTerminology,
  SetupError,
  terminologyFolder,
  TerminologyStore,
} from '../../host';
import { EXIT, UsageError, type Command } from '../command';
import type { Arguments } from '../flags';
import { printable, showStatus } from '../output';
import { warnOnce } from '../workspace-flags';

export const command: Command = {
  usage: '[FLAGS] PATH...',
  details:
    'A PATH is a zip, folder or file of SNOMED CT (RF2), LOINC, RxNorm, ClaML or ICD-10-CM,\n' +
    'or a table of codes in CSV, TSV or .xlsx. Every project then uses it, offline.\n' +
    'FLINT_TERMINOLOGY_DIR names another folder to keep imports in.',
  flags: {
    system: { value: 'URL', help: 'The code system of a table or a ClaML file' },
    version: { value: 'VERSION', help: 'Its version, in place of the one that the download gives' },
    code: { value: 'COLUMN', help: "A table's column of codes, by header or number" },
    display: { value: 'COLUMN', repeats: true, help: 'A column of names; the first one gives the display' },
    sheet: { value: 'NAME', help: 'The sheet of a workbook' },
    encoding: { value: 'NAME', help: 'The encoding of a table, such as big5' },
    list: { help: 'List what is imported' },
    remove: { help: 'Remove the imports named in place of PATH, as URL or URL|VERSION' },
  },
  async run(args, output) {
    const lines = args.has('list') ? list(args) : args.has('remove') ? remove(args) : await add(args);
    for (const line of lines) output.write(`${printable(line)}\n`);
    return EXIT.ok;
  },
};

async function add(args: Arguments): Promise<string[]> {
  if (args.positionals.length === 0) throw new UsageError('Name a download to import, or use --list or --remove.');
  const [system, version, code, sheet, encoding] = ['system', 'version', 'code', 'sheet', 'encoding'].map((flag) =>
    args.value(flag),
  );
  const options = { system, version, code, sheet, encoding, display: args.all('display') };
  const interruption = new AbortController();
  const cancel = (): void => interruption.abort(new SetupError('Cancelled. Earlier imports are as they were.'));
  process.once('SIGINT', cancel).once('SIGTERM', cancel);
  const results = await importTerminology(args.positionals, options, {
    folder: terminologyFolder(),
    signal: interruption.signal,
    onProgress: ({ step, share }) => showStatus(`${Math.floor(100 * share)}% ${step}`),
  }).finally(() => showStatus(''));
  return results.flatMap(describeImport);
}

function openStore(): TerminologyStore {
  const store = new TerminologyStore(terminologyFolder());
  warnOnce(store.warnings);
  return store;
}

function list(args: Arguments): string[] {
  if (args.positionals.length > 0 || args.has('remove')) throw new UsageError('--list goes by itself.');
  const { imports, folder } = openStore();
  if (imports.length === 0) return [`Nothing is imported in ${folder}.`];
  const lines = imports.map(({ header }) => {
    const kind = header.isExtension ? ', an extension' : header.isPartial ? ', a subset' : '';
    const codes = `${header.count.toLocaleString('en')} ${header.count === 1 ? 'code' : 'codes'}`;
    return `${canonicalOfImport(header)}  ${codes}${kind}, imported ${header.importedAt.slice(0, 10)}`;
  });
  return [...lines.sort(), `Kept in ${folder}.`];
}

function remove(args: Arguments): string[] {
  const named = [...args.positionals, ...args.all('system')];
  if (named.length === 0) throw new UsageError('Name what to remove: flint import --remove URL, or "URL|VERSION".');
  const store = openStore();
  const wanted = named.map((canonical) => {
    const [url = '', version = args.value('version')] = canonical.split(/\|(.*)/s);
    if (store.importsOf(url).some(({ header }) => version === undefined || header.version === version))
      return { url, version };
    const present = listOf(
      store.imports.map(({ header }) => canonicalOfImport(header)),
      'and',
    );
    const missing = quote(version === undefined ? url : `${url}|${version}`, 200);
    throw new SetupError(`${missing} is not imported.${store.imports.length > 0 ? ` Imported: ${present}.` : ''}`);
  });
  return wanted
    .flatMap(({ url, version }) => store.remove(url, version))
    .map(({ header }) => `Removed ${canonicalOfImport(header)}.`);
}
