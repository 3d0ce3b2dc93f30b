import type { CancellationToken, TextDocumentPositionParams } from 'vscode-languageserver';
import { jsonOfFshAt } from '../../host';
import type { DocumentTask } from '../analysis/task';
import { FSH_JSON_REQUEST } from '../authoring-protocol';
import type { Feature } from '../feature';

const jsonTask: DocumentTask<TextDocumentPositionParams, string | undefined> = {
  name: 'JSON of FSH',
  run: () => undefined,
  runOnFsh: async (fsh, { position }) => jsonOfFshAt(await fsh.checked(), fsh.editor.text.offsetAt(position)),
};

export const fshPreview: Feature = {
  tasks: [jsonTask],
  register({ connection, answer }) {
    connection.onRequest(FSH_JSON_REQUEST, (params: TextDocumentPositionParams, token: CancellationToken) =>
      answer(jsonTask, params, token),
    );
    return {};
  },
};
