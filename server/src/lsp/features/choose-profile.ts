import { dirname, relative } from 'node:path';
import { MessageType, type WorkspaceEdit } from 'vscode-languageserver';
import { declaredProfiles, declareProfile, listProfiles, type ProfileListing } from '../../engine';
import { flintJsonEdits } from '../../host';
import type { DocumentTask } from '../analysis/task';
import type { DocumentParams } from '../authoring-protocol';
import { pick, tell } from '../dialogs';
import { workspaceEditOf } from '../edits';
import type { Feature } from '../feature';
import { configFileOf, editFlintJson } from '../flint-json-file';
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

      const rows = [
        ...(hasChoice ? [{ label: 'Forget the chosen profile', url: undefined }] : []),
        ...profiles.map(rowOf),
      ];
      if (rows.length === 0) {
        return tell(session, MessageType.Info, `No package that is loaded has a profile of ${resourceType}.`);
      }
      const picked = await pick(session, `A profile of ${resourceType}, by name or title`, rows);
      if (typeof picked !== 'object') return;
      const { url, label } = picked;
      if (url === undefined) return choose();

      const declare = async (replaces: boolean): Promise<void> => {
        const edit = await answer(declareTask, { textDocument, url, replaces }, token);
        if (edit) await connection.workspace.applyEdit(edit);
        else tell(session, MessageType.Error, 'Mend "meta" and the syntax of this file first.');
      };
      const file = fileOf(uri);
      const ways: Way[] = [{ label: 'Write it into meta.profile', take: () => declare(false) }];
      if (hasDeclared) ways.push({ label: 'Replace meta.profile with it', take: () => declare(true) });
      if (file && configFile) {
        const path = relative(dirname(configFile), file);
        ways.push({
          label: 'Keep it for this file, in flint.json',
          description: 'The command line uses it too',
          take: () => editFlintJson(session, configFile, (text) => flintJsonEdits.assignProfile(text, path, url)),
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
