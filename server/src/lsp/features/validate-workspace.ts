import { MessageType } from 'vscode-languageserver';
import { counted } from '../../engine';
import { tell, withProgress } from '../dialogs';
import type { Feature, Session } from '../feature';
import { CLEAR_WORKSPACE_COMMAND, VALIDATE_WORKSPACE_COMMAND } from '../project-protocol';
import { WORKSPACE_TASKS, WorkspaceProblems } from '../workspace-problems';

const problemsOf = new WeakMap<Session, WorkspaceProblems>();

export const validateWorkspace: Feature = {
  tasks: [],
  workspaceTasks: WORKSPACE_TASKS,
  register(session) {
    problemsOf.set(session, new WorkspaceProblems(session));
    return {};
  },
  commands: {
    async [VALIDATE_WORKSPACE_COMMAND](session, _, token) {
      if (session.documents.setup.folders.length === 0) {
        return tell(
          session,
          MessageType.Warning,
          'There is no workspace to validate. Open a folder that is on a disk.',
        );
      }
      const totals = await withProgress(session, 'Validating the workspace', token, async (progress) =>
        problemsOf.get(session)?.validate(progress),
      );
      if (!totals) return undefined;
      const { files, errors, warnings } = totals;
      const found = `${counted(errors, 'error')} and ${counted(warnings, 'warning')} in ${counted(files, 'saved file')}.`;
      tell(session, MessageType.Info, files + errors + warnings > 0 ? found : 'The workspace has no FHIR resource.');
      if (totals.serverFailure) tell(session, MessageType.Warning, totals.serverFailure);
      return totals;
    },
    [CLEAR_WORKSPACE_COMMAND]: async (session) => problemsOf.get(session)?.clear(),
  },
};
