import { afterAll } from 'vitest';
import { analyzeFsh, Workspace } from '../../server/src/host';
import { bundled } from '../support/engine';
import { DIST, Sandbox } from '../support/lsp-folder';

export const CONFIG = 'id: ward\ncanonical: http://ward.test/fhir\nversion: 0.1.0\nfhirVersion: 4.0.1\n';

const sandboxes: Sandbox[] = [];
afterAll(() => sandboxes.forEach((sandbox) => sandbox.remove()));

/** A SUSHI project on disk, and a workspace over it. */
export function openProject(files: Record<string, unknown> = {}, sources: string[] = []) {
  const sandbox = new Sandbox({ 'sushi-config.yaml': CONFIG, ...files });
  sandboxes.push(sandbox);
  const open = () => new Workspace({ definitionsFolder: `${DIST}/definitions`, bundled, home: sandbox.home, sources });
  const workspace = open();
  const analyze = (text: string, name = 'input/fsh/a.fsh') => analyzeFsh(workspace, sandbox.path(name), text);
  /** Each error and warning as `code marked-text`, then the text of each related place. */
  const marks = async (text: string, name?: string) => {
    const { problems, view } = await analyze(text, name);
    return problems
      .filter(({ severity }) => severity !== 'information')
      .map(({ severity, code, start, end, related = [] }) =>
        [
          `${severity === 'warning' ? 'warning ' : ''}${code} ${text.slice(start, end)}`,
          ...related.map((other) => (other.file ? view.textOf(other.file)! : text).slice(other.start, other.end)),
        ].join(' <- '),
      );
  };
  return { sandbox, workspace, open, analyze, marks };
}
