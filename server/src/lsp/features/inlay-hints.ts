import { InlayHintKind, type InlayHint, type InlayHintParams } from 'vscode-languageserver';
import { inlayHints } from '../../engine';
import type { DocumentTask } from '../analysis/task';
import type { Feature } from '../feature';
import type { EditorSettings } from '../protocol';

const hintsTask: DocumentTask<InlayHintParams & { shown: EditorSettings['inlayHints'] }, InlayHint[]> = {
  name: 'inlay hints',
  run: ({ text, analysis }, { range, shown }) =>
    inlayHints(analysis, { start: text.offsetAt(range.start), end: text.offsetAt(range.end) })
      .filter(({ kind }) => (kind === 'slice' ? shown?.slices : shown?.displays) !== false)
      .map(({ offset, label }) => ({
        position: text.positionAt(offset),
        label,
        kind: InlayHintKind.Type,
        paddingLeft: true,
      })),
};

export const hints: Feature = {
  tasks: [hintsTask],
  register({ connection, client, documents, settings, answer, logFailure }) {
    const { inlayHint } = connection.languages;
    inlayHint.on((params, token) => answer(hintsTask, { ...params, shown: settings().inlayHints }, token));
    if (client.workspace?.inlayHint?.refreshSupport) {
      documents.onDidInvalidate(() => inlayHint.refresh().catch((error: unknown) => logFailure(hintsTask.name, error)));
    }
    return { inlayHintProvider: true };
  },
};
