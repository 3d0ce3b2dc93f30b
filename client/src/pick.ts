import { window, type Disposable, type QuickPickItem } from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { PICK_REQUEST, type PickParams } from '../../server/src/lsp/project-protocol';
import { plainLabel } from './plain-label';

interface Item extends QuickPickItem {
  readonly answer: number | string;
}

/** Shows the server's questions as quick picks. */
export function registerPick(client: LanguageClient): Disposable {
  return client.onRequest(PICK_REQUEST, ({ prompt, rows, typed }: PickParams) => {
    const items = rows.map(({ label, description, detail }, answer): Item => ({
      answer,
      label: plainLabel(label),
      description: description && plainLabel(description),
      detail: detail && plainLabel(detail),
    }));
    const list = window.createQuickPick<Item>();
    list.placeholder = prompt;
    list.items = items;
    list.matchOnDescription = list.matchOnDetail = true;
    list.onDidChangeValue((value) => {
      if (typed === undefined) return;
      // An id, a path and an address all have a dot or a scheme, and a word that searches the list has neither.
      const isWhole = /(\.|:\/\/)\S/.test(value) && !items.some(({ label }) => label.startsWith(value));
      const own = { answer: value, label: plainLabel(value), description: typed, alwaysShow: true };
      list.items = isWhole ? [own, ...items] : items;
    });
    return new Promise<number | string | null>((resolve) => {
      list.onDidAccept(() => {
        const [picked] = list.selectedItems;
        if (!picked) return;
        resolve(picked.answer);
        list.hide();
      });
      list.onDidHide(() => {
        resolve(null);
        list.dispose();
      });
      list.show();
    });
  });
}
