import { homedir } from 'node:os';
import { dirname } from 'node:path';
import { MessageType, type CancellationToken } from 'vscode-languageserver';
import { capitalize, listOf, messageOf, parseFhirVersion, quote } from '../../engine';
import {
  chooseBuildServer,
  DEFINITIONS_FOLDER,
  describeRequest,
  flintJsonEdits,
  GUIDES,
  installPackages,
  installTarget,
  labelOf,
  megabytes,
  parseInstallRequest,
  type InstallRequest,
  type InstallResult,
} from '../../host';
import type { DocumentTask } from '../analysis/task';
import type { DocumentParams } from '../authoring-protocol';
import { offer, pick, tell, withProgress } from '../dialogs';
import { proxyOf, registriesOf } from '../editor-setup';
import type { Feature, Session } from '../feature';
import { configFileOf, editFlintJson } from '../flint-json-file';
import { INSTALL_COMMAND, type InstallParams } from '../project-protocol';
import { fileOf } from '../uris';
import { registryNames } from './install-actions';

interface Use {
  readonly configFile: string | undefined;
  /** The ids of the packages that a document is checked against. */
  readonly loaded: readonly string[];
}

const useTask: DocumentTask<DocumentParams, Use> = {
  name: 'packages in use',
  servesFsh: 'definitions',
  run: (view) => ({
    configFile: configFileOf(view),
    loaded: view.analysis.definitions.packages.flatMap(({ id, origin }) => (origin === 'starter' ? [] : id)),
  }),
};

export const install: Feature = {
  tasks: [useTask],
  register: () => ({}),
  commands: {
    async [INSTALL_COMMAND](session, [argument], token) {
      const params = (argument ?? {}) as InstallParams;
      try {
        const requests = await requestsOf(session, params);
        const result = requests.length > 0 ? await fetchPackages(session, requests, token) : undefined;
        if (result) await putToUse(session, result, params, token);
      } catch (error) {
        tell(session, MessageType.Error, messageOf(error));
      }
    },
  },
};

async function requestsOf(session: Session, params: InstallParams): Promise<InstallRequest[]> {
  const { canonical, fhirVersion = '', uri = '' } = params;
  if (canonical) return [{ canonical, fhirVersion: parseFhirVersion(fhirVersion) }];
  const { workspace, setup } = session.documents;
  const file = fileOf(uri);
  const folders = file ? [dirname(file)] : setup.folders;
  let wanted = params.package;
  if (wanted === undefined) {
    const declared = (await Promise.all(folders.map((folder) => workspace.declaredPackages(folder)))).flat();
    const rows = [
      { label: "The project's packages", description: declared.map(labelOf).join(', '), requests: declared },
      ...GUIDES.map(({ id, version, title }) => ({
        label: labelOf({ id, version }),
        description: title,
        requests: [{ id, version }],
      })),
    ].filter(({ requests }) => requests.length > 0);
    const prompt = `Install from ${registryNames(setup)}: pick a guide, or type ID#VERSION or the address of a .tgz`;
    const answer = await pick(session, prompt, rows, 'Install this');
    if (typeof answer !== 'string') return answer?.requests ?? [];
    wanted = answer;
  }
  const request = parseInstallRequest(wanted.trim(), setup.folders[0] ?? homedir());
  if (!request) throw new Error(`${quote(wanted)} is not a package id, a web address or a .tgz file.`);
  if (!('canonical' in request) || folders[0] === undefined) return [request];
  return [{ ...request, fhirVersion: await workspace.declaredFhirVersion(folders[0]) }];
}

/** Undefined where the user cancels. */
function fetchPackages(
  session: Session,
  requests: readonly InstallRequest[],
  token: CancellationToken,
): Promise<InstallResult | undefined> {
  const settings = session.settings();
  const title = `Installing ${listOf(requests.map(describeRequest), 'and', 3)}`;
  return withProgress(session, title, token, async ({ signal, report }) => {
    try {
      return await installPackages(requests, {
        ...proxyOf(settings),
        registries: registriesOf(settings),
        buildServer: chooseBuildServer(session.documents.setup.registries, process.env),
        ...installTarget(DEFINITIONS_FOLDER),
        signal,
        onProgress({ step, label, receivedBytes, totalBytes }) {
          const size = totalBytes && totalBytes > 1e6 ? ` (${megabytes(totalBytes)})` : '';
          report(`${capitalize(step)} ${label}${size}`, totalBytes && (100 * (receivedBytes ?? 0)) / totalBytes);
        },
      });
    } catch (error) {
      if (signal.aborted) return undefined;
      throw error;
    } finally {
      // A cancelled install may have brought some.
      session.documents.tell({ kind: 'packages' });
    }
  });
}

/** Reports the result, and adds a new package to flint.json, or offers to, where the document does not load it. */
async function putToUse(
  session: Session,
  { packages, failures, warnings }: InstallResult,
  { uri = '', declares }: InstallParams,
  token: CancellationToken,
): Promise<void> {
  if (failures.length > 0) tell(session, MessageType.Error, failures.join(' '));
  if (warnings.length > 0) tell(session, MessageType.Warning, warnings.join(' '));
  const wanted = packages.filter(({ isDependency }) => !isDependency);
  if (wanted.length === 0) return;
  const fetched = packages.filter(({ state }) => state === 'installed').map(labelOf);
  const outcome =
    fetched.length > 0
      ? `Installed ${listOf(fetched, 'and')}.`
      : `This machine has ${listOf(wanted.map(labelOf), 'and')} already.`;

  const use = await session.answer(useTask, { textDocument: { uri } }, token).catch(() => null);
  const unused = wanted.filter(({ id, version }) => version !== undefined && !use?.loaded.includes(id));
  const config = use?.configFile;
  if (!config || unused.length === 0) return tell(session, MessageType.Info, outcome);
  const declare = async (): Promise<void> => {
    for (const each of unused)
      await editFlintJson(session, config, (text) => flintJsonEdits.addPackage(text, labelOf(each)));
  };
  if (declares) {
    await declare();
    return tell(session, MessageType.Info, `${outcome} It is now among the "packages" of ${config}.`);
  }
  // The command must not stay open for as long as the message does.
  offer(session, `${outcome} This file does not use it yet.`, 'Add to flint.json')
    .then((isWanted) => (isWanted ? declare() : undefined))
    .catch((error: unknown) => tell(session, MessageType.Error, messageOf(error)));
}
