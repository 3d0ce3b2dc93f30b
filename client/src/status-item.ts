import { Disposable, StatusBarAlignment, ThemeColor, window } from 'vscode';
import { CHOOSE_PROFILE_COMMAND } from '../../server/src/lsp/project-protocol';
import { describeStatus, type StatusText } from './status-text';
import { tooltipWithInstall, tooltipWithRemedies } from './status-tooltip';
import type { Statuses } from './statuses';

const LOOKS: Readonly<Record<StatusText['level'], { icon: string; background?: string }>> = {
  fine: { icon: 'list-tree' },
  off: { icon: 'circle-slash' },
  warning: { icon: 'warning', background: 'statusBarItem.warningBackground' },
  error: { icon: 'error', background: 'statusBarItem.errorBackground' },
};

/** Shows what the active document is checked against, or why it is not. */
export function registerStatusItem(statuses: Statuses): Disposable {
  const item = window.createStatusBarItem('status', StatusBarAlignment.Right, 101);
  item.name = 'Flint';

  const show = (): void => {
    const status = statuses.of(window.activeTextEditor?.document);
    const text = status && describeStatus(status);
    if (!text) return item.hide();
    const { icon, background } = LOOKS[text.level];
    item.text = `$(${icon}) ${text.label}`;
    const isChecked = status.state === 'checked';
    // In FSH, `InstanceOf` chooses the profile.
    const mayChoose = isChecked && window.activeTextEditor?.document.languageId !== 'fsh';
    item.command = mayChoose ? CHOOSE_PROFILE_COMMAND : 'flint.showOutput';
    const details = [...text.details, mayChoose ? 'Click to choose a profile.' : 'Click for the log.'];
    if (text.absences?.length) item.tooltip = tooltipWithRemedies(details, text.absences);
    else item.tooltip = isChecked && status.lacksPackages ? tooltipWithInstall(details) : details.join('\n');
    item.backgroundColor = background ? new ThemeColor(background) : undefined;
    item.show();
  };

  return Disposable.from(item, window.onDidChangeActiveTextEditor(show), statuses.onDidChange(show));
}
