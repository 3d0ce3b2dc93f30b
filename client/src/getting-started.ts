import { commands, Disposable, ExtensionMode, Uri, ViewColumn, window, workspace, type ExtensionContext } from 'vscode';
import type { PreviewOptions } from './table-preview';

/** The commands of the walkthrough. A narrow editor hides a step's media, so its description in package.json explains it. */
export function registerGettingStarted({ extensionUri, extensionMode }: ExtensionContext): Disposable {
  const openSample = async (name: string): Promise<void> => {
    // VS Code puts an unsaved document in the active group, unless it is shown at once.
    if (columnForNewEditor() === ViewColumn.Beside)
      await commands.executeCommand('workbench.action.focusSecondEditorGroup');
    const column = columnForNewEditor();
    const bytes = await workspace.fs.readFile(Uri.joinPath(extensionUri, 'media/walkthrough', name));
    const sample = await workspace.openTextDocument({ language: 'json', content: new TextDecoder().decode(bytes) });
    await window.showTextDocument(sample, column);
  };
  // Packaging keeps the README under this name, and rewrites README.md for the extension's page.
  const manual = extensionMode === ExtensionMode.Production ? 'MANUAL.md' : 'README.md';
  return Disposable.from(
    commands.registerCommand('flint.openSample', () => openSample('faulty-patient.json')),
    commands.registerCommand('flint.openSampleView', async () => {
      await openSample('patients-view.json');
      const options: PreviewOptions = {
        folder: Uri.joinPath(extensionUri, 'media/walkthrough/patients'),
        isBelow: true,
      };
      await commands.executeCommand('flint.previewTable', options);
    }),
    commands.registerCommand('flint.openManual', () =>
      commands.executeCommand(
        columnForNewEditor() === ViewColumn.Beside ? 'markdown.showPreviewToSide' : 'markdown.showPreview',
        Uri.joinPath(extensionUri, manual),
      ),
    ),
  );
}

/** Beside a page such as the walkthrough, so that it stays in view. */
export function columnForNewEditor(): ViewColumn {
  const { activeTab } = window.tabGroups.activeTabGroup;
  return activeTab && activeTab.input === undefined ? ViewColumn.Beside : ViewColumn.Active;
}
