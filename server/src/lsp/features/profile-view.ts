import type { CancellationToken, WorkspaceEdit } from 'vscode-languageserver';
import { insertAt, profileTree, type ProfileNode } from '../../engine';
import { rangeOf, type DocumentTask } from '../analysis/task';
import {
  INSERT_REQUEST,
  PROFILE_TREE_REQUEST,
  type InsertParams,
  type ProfileRow,
  type ProfileTreeParams,
} from '../authoring-protocol';
import { workspaceEditOf } from '../edits';
import type { Feature } from '../feature';

const treeTask: DocumentTask<ProfileTreeParams, ProfileRow | undefined> = {
  name: 'profile tree',
  servesFsh: 'instance',
  run({ text, analysis }, { nodeId }) {
    const rowOf = ({ span, children, ...row }: ProfileNode): ProfileRow => ({
      ...row,
      range: span && rangeOf(text, span),
      children: children?.map(rowOf),
    });
    const node = profileTree(analysis, { nodeId });
    return node && rowOf(node);
  },
};

const insertTask: DocumentTask<InsertParams, WorkspaceEdit | undefined> = {
  name: 'insert element',
  servesFsh: 'instance',
  run({ text, analysis, client }, { nodeId, typeName }) {
    const edits = insertAt(analysis, nodeId, typeName);
    return edits.length > 0 ? workspaceEditOf(text, edits, client) : undefined;
  },
};

export const profileView: Feature = {
  tasks: [treeTask, insertTask],
  register({ connection, answer }) {
    connection.onRequest(PROFILE_TREE_REQUEST, (params: ProfileTreeParams, token: CancellationToken) =>
      answer(treeTask, params, token),
    );
    connection.onRequest(INSERT_REQUEST, (params: InsertParams, token: CancellationToken) =>
      answer(insertTask, params, token),
    );
    return {};
  },
};
