import { dirname, relative } from 'node:path';
import { MessageType, type WorkspaceEdit } from 'vscode-languageserver';
import {
  declaredProfiles,
  declareProfile,
  isMadeUpUrl,
  listProfiles,
  type ProfileListing,
  type TextEdit,
} from '../../engine';
import { flintJsonEdits, keepsProfileFor } from '../../host';
import type { DocumentTask } from '../analysis/task';
import type { DocumentParams } from '../authoring-protocol';
import { pick, tell } from '../dialogs';
import { workspaceEditOf } from '../edits';
import type { Feature } from '../feature';
import { configFileOf, editFlintJson, textOfFlintJson } from '../flint-json-file';
import { CHOOSE_PROFILE_COMMAND, type ChooseProfileParams, type PickRow } from '../project-protocol';
import { fileOf } from '../uris';

interface Candidates {
  readonly resourceType: string;
  readonly profiles: readonly ProfileListing[];
  readonly hasDeclared: boolean;
  readonly hasChoice: boolean;
  readonly configFile: string | undefined;
}

interface DeclareParams extends DocumentParams {
  readonly url: string;
  readonly replaces: boolean;
}

interface Way extends PickRow {
  take(): unknown;
}

const candidatesTask: DocumentTask<DocumentParams, Candidates | undefined> = {
  name: 'profiles to choose from',
  run(view) {
    const { root } = view.analysis;
    if (!root) return undefined;
    return {
      resourceType: root.type.name,
      profiles: listProfiles(view.analysis).filter((one) => !one.isBaseType && one.resourceType === root.type.name),
      hasDeclared: declaredProfiles(root).length > 0,
      hasChoice: view.context.assignedProfiles.some(({ origin }) => origin === 'choice'),
      configFile: configFileOf(view),
    };
  },
};

const declareTask: DocumentTask<DeclareParams, WorkspaceEdit | undefined> = {
  name: 'declare a profile',
  run({ text, analysis, client }, { url, replaces }) {
    const edits = declareProfile(analysis.document, url, replaces);
    return edits && workspaceEditOf(text, edits, client);
  },
};

export const chooseProfile: Feature = {
  tasks: [candidatesTask, declareTask],
  register({ documents }) {
    // The next untitled document may get the same name.
    documents.onDidClose(({ document: { uri } }) => {
      if (uri.startsWith('untitled:')) documents.tell({ kind: 'choice', uri, canonical: undefined });
    });
    return {};
  },
  commands: {
    async [CHOOSE_PROFILE_COMMAND](session, [argument], token) {
      const { connection, documents, answer } = session;
      const uri = (argument as ChooseProfileParams | undefined)?.uri ?? '';
      const textDocument = { uri };
      const found = await answer(candidatesTask, { textDocument }, token);
      if (!found) return tell(session, MessageType.Warning, 'Open a FHIR resource first, to choose a profile for it.');
      const { resourceType, profiles, hasDeclared, hasChoice, configFile } = found;
      const choose = (canonical?: string): void => documents.tell({ kind: 'choice', uri, canonical });
      const file = fileOf(uri);
      const path = file && configFile && relative(dirname(configFile), file);
      const editSettings = async (edit: (text: string, path: string) => TextEdit[] | undefined): Promise<void> => {
        if (path && configFile) await editFlintJson(session, configFile, (text) => edit(text, path));
      };
      const isKept = path && configFile ? keepsProfileFor(textOfFlintJson(session, configFile), path) : false;

      const rows = [
        ...(hasChoice ? [{ label: 'Forget the chosen profile', take: () => choose() }] : []),
        ...(isKept
          ? [{ label: 'Forget the profile kept in flint.json', take: () => editSettings(flintJsonEdits.forgetProfile) }]
          : []),
        ...profiles.map(rowOf),
      ];
      if (rows.length === 0) {
        return tell(session, MessageType.Info, `No package that is loaded has a profile of ${resourceType}.`);
      }
      const picked = await pick(session, `A profile of ${resourceType}, by name or title`, rows);
      if (typeof picked !== 'object') return;
      if ('take' in picked) return picked.take();
      const { url, label } = picked;

      const declare = async (replaces: boolean): Promise<void> => {
        const edit = await answer(declareTask, { textDocument, url, replaces }, token);
        if (edit) await connection.workspace.applyEdit(edit);
        else tell(session, MessageType.Error, 'Mend "meta" and the syntax of this file first.');
      };
      const ways: Way[] = [];
      if (!isMadeUpUrl(url)) {
        ways.push({ label: 'Write it into meta.profile', take: () => declare(false) });
        if (hasDeclared) ways.push({ label: 'Replace meta.profile with it', take: () => declare(true) });
      }
      if (path) {
        ways.push({
          label: isKept ? 'Replace the profile kept in flint.json' : 'Keep it for this file, in flint.json',
          description: 'The command line uses it too',
          take: () => editSettings((text) => flintJsonEdits.assignProfile(text, path, url)),
        });
      }
      const forNow: Way = {
        label: 'Keep it for this file, for now',
        description: 'Nothing is written',
        take: () => choose(url),
      };
      const way = await pick(session, `Check against ${label}`, [...ways, forNow]);
      if (typeof way !== 'object') return;
      if (hasChoice && way !== forNow) choose();
      await way.take();
    },
  },
};

function rowOf({ url, name, title, package: source, isStarter }: ProfileListing): PickRow & { url: string } {
  const detail = `${source}${isStarter ? ' (starter)' : ''} · ${url}`;
  return { url, label: name, description: title === name ? undefined : title, detail };
}
