import type { CancellationToken } from 'vscode-languageserver';
import {
  DEFAULT_LAYOUT,
  isMadeUpUrl,
  listStartingPoints,
  newInstance,
  type NewInstance,
  type ProfileListing,
  type Refusal,
} from '../../engine';
import type { DocumentTask } from '../analysis/task';
import {
  NEW_INSTANCE_REQUEST,
  PROFILES_REQUEST,
  type DocumentParams,
  type NewInstanceParams,
} from '../authoring-protocol';
import type { Feature } from '../feature';

const profilesTask: DocumentTask<DocumentParams, ProfileListing[]> = {
  name: 'list profiles',
  servesFsh: 'definitions',
  servesUndecided: true,
  run: ({ analysis }) => listStartingPoints(analysis),
};

const instanceTask: DocumentTask<NewInstanceParams, NewInstance | Refusal> = {
  name: 'new instance',
  servesFsh: 'definitions',
  servesUndecided: true,
  run: ({ analysis, context: { catalogue } }, { profile, indent = DEFAULT_LAYOUT.indent }) =>
    newInstance(analysis, profile, { ...DEFAULT_LAYOUT, indent, catalogue }, analysis.document.format),
};

export const newInstances: Feature = {
  tasks: [profilesTask, instanceTask],
  register({ connection, documents, answer }) {
    connection.onRequest(PROFILES_REQUEST, (params: DocumentParams, token: CancellationToken) =>
      answer(profilesTask, params, token),
    );
    connection.onRequest(NEW_INSTANCE_REQUEST, async (params: NewInstanceParams, token: CancellationToken) => {
      const instance = await answer(instanceTask, params, token);
      // Such an instance does not name its profile, so it would go unchecked.
      if (instance && 'url' in instance && isMadeUpUrl(instance.url)) {
        documents.tell({ kind: 'choice', uri: params.textDocument.uri, canonical: instance.url });
      }
      return instance;
    });
    return {};
  },
};
