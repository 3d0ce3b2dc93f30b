import type { CancellationToken, WorkspaceEdit } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import { addElement, isNdjson, outermost } from '../../engine';
import { foundInput, measureCoverage } from '../../host';
import { BackgroundAnalyzer } from '../analysis/background-analyzer';
import type { DocumentTask, WorkspaceTask } from '../analysis/task';
import { workspaceEditOf } from '../edits';
import { ADD_ELEMENT_REQUEST, COVERAGE_DONE_NOTIFICATION, COVERAGE_REQUEST } from '../examples-protocol';
import type { AddElementParams, CoverageReport } from '../examples-protocol';
import type { Feature } from '../feature';
import { WORKER_FILE } from '../installation';
import { openTexts, type FileText } from '../project-texts';

const JOB = 'flint:coverage';

const coverageTask: WorkspaceTask<{ folders: readonly string[]; open: readonly FileText[] }, CoverageReport> = {
  name: 'coverage',
  async runOnWorkspace(workspace, { folders, open }) {
    const uriOf = (file: string): string => open.find((one) => one.file === file)?.uri ?? URI.file(file).toString();
    const files = new Set((await Promise.all(folders.map((folder) => workspace.filesToCheck(folder)))).flat());
    const inputs = [...files].map((file) => ({ ...foundInput(file), uri: uriOf(file) }));
    const unsaved = new Map(open.filter(({ file }) => !isNdjson(file)).map(({ file, text }) => [file, text]));
    const { profiles, note, failures } = await measureCoverage(workspace, inputs, { unsaved });
    const rows = profiles.map(({ examples, missing, ...profile }) => ({
      ...profile,
      examples: examples.map(({ file, ...example }) => ({ ...example, uri: uriOf(file) })),
      shown: profile.mustSupport - missing.length,
      missing: outermost(missing),
    }));
    return { profiles: rows, notes: [...(note ? [note] : []), ...failures.slice(0, 1)] };
  },
};

const addTask: DocumentTask<AddElementParams, WorkspaceEdit | undefined> = {
  name: 'add element',
  run({ text, analysis, client }, params) {
    const edits = addElement(analysis, params);
    return edits.length > 0 ? workspaceEditOf(text, edits, client) : undefined;
  },
  async runOnFsh(file, params) {
    const { entities } = await file.checked();
    const start = entities.find(({ entity }) => entity.name === params.instance)?.entity.start;
    const view =
      start === undefined ? undefined : await file.instanceAt({ position: file.editor.text.positionAt(start) });
    return view && addTask.run(view, params);
  },
};

export const coverage: Feature = {
  tasks: [addTask],
  workspaceTasks: [coverageTask],
  register({ connection, client, documents, answer }) {
    // It reads every file, so it has a thread of its own, which starts with the first request.
    const analyzer = new BackgroundAnalyzer(WORKER_FILE, { client });
    documents.onDidTell((change) => analyzer.tell(change));
    connection.onRequest(COVERAGE_REQUEST, () =>
      analyzer.runOnWorkspace(coverageTask, { folders: documents.setup.folders, open: openTexts(documents) }, JOB),
    );
    connection.onNotification(COVERAGE_DONE_NOTIFICATION, () => analyzer.forget(JOB));
    connection.onRequest(ADD_ELEMENT_REQUEST, (params: AddElementParams, token: CancellationToken) =>
      answer(addTask, params, token),
    );
    return {};
  },
};
