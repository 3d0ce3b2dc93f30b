import { join, resolve } from 'node:path';
import type { CancellationToken } from 'vscode-languageserver';
import type { Refusal } from '../../engine';
import { bundleInstance, bundleResource, type Bundled } from '../../host';
import type { DocumentTask } from '../analysis/task';
import { BUNDLE_REQUEST, type BundleParams } from '../data-protocol';
import type { Feature } from '../feature';
import { fileOf } from '../uris';

const bundleTask: DocumentTask<BundleParams, Promise<Bundled | Refusal>> = {
  name: 'bundle',
  run({ text, analysis: { document, definitions }, workspace, folder = resolve() }, { method }) {
    const file = fileOf(text.uri) ?? workspace.originOf(text.uri) ?? join(folder, 'untitled');
    return bundleResource(workspace, { file, document, definitions }, { method, format: document.format });
  },
  async runOnFsh(fsh, { method, position }) {
    const { workspace, text } = fsh.editor;
    return bundleInstance(workspace, await fsh.checked(), text.offsetAt(position), { method, format: 'fsh' });
  },
};

export const bundling: Feature = {
  tasks: [bundleTask],
  register({ connection, answer }) {
    connection.onRequest(BUNDLE_REQUEST, (params: BundleParams, token: CancellationToken) => {
      if (![undefined, 'POST', 'PUT'].includes(params.method)) throw new Error('"method" must be POST or PUT.');
      return answer(bundleTask, params, token);
    });
    return {};
  },
};
