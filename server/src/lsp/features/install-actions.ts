// The "Install" quick fixes. Each says what it fetches and from where, since it is the one fix that uses the network.
import { CodeActionKind, type CodeAction, type Diagnostic } from 'vscode-languageserver';
import { guideBase, listOf, type Problem, type Span } from '../../engine';
import {
  chooseBuildServer,
  isBuild,
  unmetDependenciesAt,
  missingCanonicalOf,
  missingPackages,
  parseWebAddress,
  replaceableStartersAt,
} from '../../host';
import type { Setup } from '../analysis/changes';
import type { DocumentView } from '../analysis/task';
import { diagnosticOf } from '../diagnostic';
import { configFileOf } from '../flint-json-file';
import { INSTALL_COMMAND, type InstallParams } from '../project-protocol';

/** Hosts alone, since an address may hold a password. */
export function registryNames({ registries }: Setup): string {
  return listOf([...new Set(registries.map((url) => parseWebAddress(url)?.host ?? url))]);
}

function sourceNames(params: InstallParams, setup: Setup): string {
  if (!isBuild(params.package?.split('#')[1])) return registryNames(setup);
  return parseWebAddress(chooseBuildServer(setup.registries, process.env) ?? '')?.host ?? 'its CI build';
}

export function installAction(params: InstallParams, setup: Setup, diagnostics: Diagnostic[], ending = ''): CodeAction {
  const what = params.package ?? `the package of ${guideBase(params.canonical ?? '')}`;
  const declaring = params.declares ? ', and add it to flint.json' : '';
  const title = `Install ${what} from ${sourceNames(params, setup)}${ending}${declaring}`;
  const command = { title, command: INSTALL_COMMAND, arguments: [params] };
  return { title, kind: CodeActionKind.QuickFix, diagnostics, command };
}

export function installActions(view: DocumentView, span: Span, problems: readonly Problem[]): CodeAction[] {
  const { analysis, setup } = view;
  const actions = new Map<string, CodeAction>();
  const add = (canonical: string, diagnostics: Diagnostic[], ending?: string): void => {
    for (const { mustBeDeclared, ...missing } of missingPackages(analysis, canonical)) {
      const declares = mustBeDeclared && configFileOf(view) !== undefined;
      const params = { uri: view.text.uri, ...missing, declares };
      const key = params.package ?? guideBase(canonical);
      const earlier = actions.get(key)?.diagnostics ?? [];
      actions.set(key, installAction(params, setup, [...earlier, ...diagnostics], ending));
    }
  };
  for (const problem of problems) {
    const canonical = missingCanonicalOf(problem);
    if (canonical) add(canonical, [diagnosticOf(view.text, problem)]);
  }
  for (const url of replaceableStartersAt(analysis, span)) add(url, [], ' in place of the starter');
  for (const label of unmetDependenciesAt(analysis, span)) {
    if (!actions.has(label)) actions.set(label, installAction({ uri: view.text.uri, package: label }, setup, []));
  }
  return [...actions.values()];
}
