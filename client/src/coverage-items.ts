import { Range, ThemeColor, ThemeIcon, TreeItem, TreeItemCollapsibleState, Uri, workspace } from 'vscode';
import type { CoverageRow, ExampleRow } from '../../server/src/lsp/examples-protocol';
import { NEW_SAMPLE_COMMAND } from './new-instance';

export const ADD_COMMAND = 'flint.coverageView.add';

export type CoverageEntry =
  | { readonly kind: 'profile' | 'no-example'; readonly profile: CoverageRow }
  | { readonly kind: 'example'; readonly profile: CoverageRow; readonly example: ExampleRow }
  | MissingEntry;

export interface MissingEntry {
  readonly kind: 'missing';
  readonly profile: CoverageRow;
  readonly element: string;
}

/** What is missing comes first, since a profile may have many examples. */
export function entriesIn(profile: CoverageRow): CoverageEntry[] {
  if (profile.examples.length === 0) return [{ kind: 'no-example', profile }];
  return [
    ...profile.missing.map((element) => ({ kind: 'missing', profile, element }) as const),
    ...profile.examples.map((example) => ({ kind: 'example', profile, example }) as const),
  ];
}

export const withoutType = (id: string): string => id.slice(id.indexOf('.') + 1);

export function namesOf({ uri, instance, path }: ExampleRow): { label: string; description?: string } {
  const file = workspace.asRelativePath(Uri.parse(uri));
  const [name = '', ...folders] = file.split('/').reverse();
  if (instance) return { label: instance, description: file };
  return { label: name, description: path.includes('.') ? withoutType(path) : folders.reverse().join('/') };
}

export function treeItemOf(entry: CoverageEntry): TreeItem {
  const { url, name, shown, mustSupport, examples } = entry.profile;
  if (entry.kind === 'missing') {
    return {
      label: withoutType(entry.element),
      tooltip: `No example shows ${entry.element}. Click to add it.`,
      iconPath: new ThemeIcon('add'),
      command: { title: 'Add', command: ADD_COMMAND, arguments: [entry] },
    };
  }
  if (entry.kind === 'example') {
    const { uri, line } = entry.example;
    const selection = new Range(line, 0, line, 0);
    return {
      ...namesOf(entry.example),
      iconPath: new ThemeIcon('file'),
      command: { title: 'Open', command: 'vscode.open', arguments: [Uri.parse(uri), { selection }] },
    };
  }
  if (entry.kind === 'no-example') {
    return {
      label: 'New example with sample data…',
      iconPath: new ThemeIcon('beaker'),
      command: { title: 'New example', command: NEW_SAMPLE_COMMAND, arguments: [url] },
    };
  }
  const item = new TreeItem(name, TreeItemCollapsibleState.Collapsed);
  const count = examples.length === 0 ? 'no example' : `${examples.length} example${examples.length > 1 ? 's' : ''}`;
  item.id = url;
  item.description = `${shown} of ${mustSupport} · ${count}`;
  item.tooltip = `${url}\nIts examples show ${shown} of its ${mustSupport} must-support elements.`;
  item.iconPath =
    examples.length > 0 && shown === mustSupport
      ? new ThemeIcon('pass', new ThemeColor('testing.iconPassed'))
      : new ThemeIcon(examples.length > 0 ? 'pie-chart' : 'circle-large', new ThemeColor('list.warningForeground'));
  return item;
}
