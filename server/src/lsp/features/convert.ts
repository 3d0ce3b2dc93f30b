import { ConversionError, convert, FORMATS, LineMap, parseDocument } from '../../engine';
import type { WorkspaceTask } from '../analysis/task';
import {
  CONVERT_REQUEST,
  CONVERTED_NOTIFICATION,
  type Converted,
  type ConvertedParams,
  type ConvertParams,
} from '../data-protocol';
import type { Feature } from '../feature';
import { fileOf } from '../uris';

type Conversion = ConvertParams['textDocument'] & Pick<ConvertParams, 'to'> & { readonly folder: string | undefined };

const convertTask: WorkspaceTask<Conversion, Converted> = {
  name: 'convert',
  async runOnWorkspace(workspace, { uri, languageId, text, to, folder }) {
    const document = parseDocument(text, { languageId });
    const { service } = await workspace.contextFor(fileOf(uri), document, folder, uri);
    try {
      return { text: convert(document, service, to), dropsComments: document.comments.length > 0 };
    } catch (error) {
      if (!(error instanceof ConversionError)) throw error;
      return { refusal: error.message, position: new LineMap(text).positionAt(error.offset) };
    }
  },
};

export const conversion: Feature = {
  tasks: [],
  workspaceTasks: [convertTask],
  register({ connection, documents }) {
    connection.onRequest(CONVERT_REQUEST, ({ textDocument, to }: ConvertParams) => {
      if (!FORMATS.includes(to)) throw new Error(`"to" must be one of ${FORMATS.join(', ')}.`);
      return documents.runOnText(convertTask, { ...textDocument, to, folder: documents.setup.folders[0] });
    });
    connection.onNotification(CONVERTED_NOTIFICATION, ({ uri, source }: ConvertedParams) => {
      const { workspace } = documents;
      documents.tell({ kind: 'origin', uri, file: source && (fileOf(source) ?? workspace.originOf(source)) });
      documents.tell({ kind: 'choice', uri, canonical: source && workspace.chosenProfile(source) });
    });
    return {};
  },
};
