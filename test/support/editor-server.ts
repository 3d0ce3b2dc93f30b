import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { CODE_SERVER } from './editor-programs';
import type { Sandbox } from './lsp-folder';

/** No network, no welcome pages, and nothing that moves or types by itself. */
const QUIET_SETTINGS = {
  'update.mode': 'none',
  'telemetry.telemetryLevel': 'off',
  'extensions.autoCheckUpdates': false,
  'extensions.autoUpdate': false,
  'extensions.ignoreRecommendations': true,
  'json.schemaDownload.enable': false,
  'npm.fetchOnlinePackageInfo': false,
  'git.enabled': false,
  'chat.disableAIFeatures': true,
  'workbench.enableExperiments': false,
  'workbench.startupEditor': 'none',
  'workbench.tips.enabled': false,
  'workbench.reduceMotion': 'on',
  'workbench.editor.enablePreviewFromQuickOpen': false,
  'workbench.editor.languageDetection': false,
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'files.autoSave': 'off',
  'files.hotExit': 'off',
  'editor.minimap.enabled': false,
  'editor.stickyScroll.enabled': false,
  'editor.cursorBlinking': 'solid',
};

const FLAGS = [
  ...['--bind-addr', '127.0.0.1:0', '--auth', 'none', '--disable-telemetry', '--disable-update-check'],
  ...['--disable-workspace-trust', '--disable-getting-started-override', '--disable-proxy'],
];

/** Starts code-server on a free loopback port. */
export async function startCodeServer(sandbox: Sandbox, extensionsFolder: string, settings: object) {
  sandbox.write('../data/User/settings.json', { ...QUIET_SETTINGS, ...settings });
  const [program, ...entry] = CODE_SERVER;
  const folders = ['--user-data-dir', join(sandbox.root, 'data'), '--extensions-dir', extensionsFolder];
  const child = spawn(program, [...entry, ...folders, ...FLAGS], {
    env: { ...sandbox.env, EXTENSIONS_GALLERY: '{}' },
    // A process group of its own, so that the extension host and the language server end with it.
    detached: true,
  });
  const exited = once(child, 'exit');
  const kill = () => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid!, 'SIGKILL');
  };
  // An interrupted run's signal does not reach that group.
  const interrupt = (signal: NodeJS.Signals) => {
    kill();
    process.kill(process.pid, signal);
  };
  process.once('exit', kill).once('SIGINT', interrupt).once('SIGTERM', interrupt);

  let output = '';
  const host = await new Promise<string>((resolve, reject) => {
    const read = (chunk: Buffer) => {
      output += chunk;
      const address = /listening on http:\/\/(127\.0\.0\.1:\d+)\//.exec(output);
      if (address) resolve(address[1]);
    };
    child.stdout.on('data', read);
    child.stderr.on('data', read);
    exited.then(() => reject(new Error(`code-server ended:\n${output}`)), reject);
  });
  return {
    host,
    async stop() {
      process.off('exit', kill).off('SIGINT', interrupt).off('SIGTERM', interrupt);
      kill();
      await exited;
    },
  };
}
