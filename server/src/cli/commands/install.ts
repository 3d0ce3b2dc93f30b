import { capitalize, quote } from '../../engine';
import {
  chooseBuildServer,
  chooseRegistries,
  DEFINITIONS_FOLDER,
  installPackages,
  installTarget,
  labelOf,
  parseInstallRequest,
  SetupError,
  type InstalledPackage,
  type InstallProgress,
  type InstallRequest,
} from '../../host';
import { EXIT, UsageError, type Command } from '../command';
import type { Arguments } from '../flags';
import { printable, showStatus, tell } from '../output';
import { openWorkspace, warnOnce } from '../workspace-flags';

const STATES: Readonly<Record<InstalledPackage['state'], string>> = {
  installed: 'installed',
  cached: 'in the cache already',
  bundled: 'ships with Flint',
};

export const command: Command = {
  usage: '[FLAGS] [PACKAGE...]',
  details:
    'A PACKAGE is ID, ID#VERSION, a canonical URL, or the address or path of a .tgz.\n' +
    'With none, those that the project in the current folder declares are installed.',
  flags: {
    registry: { value: 'URL', repeats: true, help: 'Use this in place of the public registries; "default" names them' },
    proxy: { value: 'URL', help: 'Use this in place of HTTPS_PROXY and HTTP_PROXY' },
    'fhir-version': { value: 'V', help: "Take a canonical URL's package in the edition for this FHIR version" },
    'as-current': { help: 'Store the named tarballs as the version "current"' },
    force: { help: 'Replace the named packages, though they are in the cache' },
  },
  async run(args, output) {
    const requests = await requestsOf(args);
    if (requests.length === 0) {
      output.write(
        'Nothing to install: no project here declares a package. Name one, as in: flint install ID#VERSION\n',
      );
      return EXIT.ok;
    }
    const interruption = new AbortController();
    const cancel = (): void => interruption.abort(new SetupError('Cancelled. The cache holds whole packages only.'));
    process.once('SIGINT', cancel).once('SIGTERM', cancel);
    const registries = chooseRegistries(args.all('registry'), process.env);
    const { packages, failures, warnings } = await installPackages(requests, {
      registries,
      buildServer: chooseBuildServer(
        registries.map(({ url }) => url),
        process.env,
      ),
      asCurrent: args.has('as-current'),
      ...installTarget(DEFINITIONS_FOLDER),
      proxy: args.value('proxy'),
      force: args.has('force'),
      flags: { asCurrent: '--as-current', force: '--force' },
      signal: interruption.signal,
      onProgress: showProgress,
    }).finally(() => showStatus(''));
    for (const each of packages) output.write(`${printable(labelOf(each))}: ${STATES[each.state]}\n`);
    await output.flush();
    warnOnce(warnings);
    for (const failure of failures) tell(failure);
    return failures.length > 0 ? EXIT.failure : EXIT.ok;
  },
};

async function requestsOf(args: Arguments): Promise<InstallRequest[]> {
  const requests = args.positionals.map((text) => {
    const request = parseInstallRequest(text, process.cwd());
    if (!request) throw new UsageError(`${quote(text)} is not a package id, a web address or a .tgz file.`);
    return request;
  });
  if (args.has('as-current') && (requests.length === 0 || !requests.every((one) => 'file' in one || 'url' in one))) {
    throw new UsageError('--as-current takes the address or path of a .tgz.');
  }
  const workspace = openWorkspace(args);
  if (requests.length === 0) return workspace.declaredPackages(process.cwd());
  const fhirVersion = await workspace.declaredFhirVersion(process.cwd());
  return requests.map((request) => ('canonical' in request ? { ...request, fhirVersion } : request));
}

function showProgress({ step, label, receivedBytes, totalBytes }: InstallProgress): void {
  const share = receivedBytes && totalBytes ? ` ${Math.floor((100 * receivedBytes) / totalBytes)}%` : '';
  showStatus(`${capitalize(step)}${share} ${label}`);
}
