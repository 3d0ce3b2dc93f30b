import { MarkdownString } from 'vscode';
import { INSTALL_COMMAND, USE_TERMINOLOGY_SERVER_COMMAND } from '../../server/src/lsp/project-protocol';

const REMEDIES: Readonly<Record<string, string>> = {
  'flint.importTerminology': 'Import a download',
  [USE_TERMINOLOGY_SERVER_COMMAND]: 'Use a terminology server',
  [INSTALL_COMMAND]: 'Install a package',
};

/** The details, what is absent, and a link for each remedy. Text from a document or a package stays text. */
export function tooltipWithRemedies(details: readonly string[], absences: readonly string[]): MarkdownString {
  const links = Object.entries(REMEDIES).map(([command, title]) => `[${title}](command:${command})`);
  const tooltip = new MarkdownString(
    [
      '**Some codes could not be checked**',
      absences.map((reason) => `- ${escaped(reason)}`).join('\n'),
      links.join(' · '),
      '---',
      ...details.map(escaped),
    ].join('\n\n'),
  );
  tooltip.isTrusted = { enabledCommands: Object.keys(REMEDIES) };
  return tooltip;
}

/** The details, under a link that installs the packages that they name. */
export function tooltipWithInstall(details: readonly string[]): MarkdownString {
  const link = `[Install missing packages](command:${INSTALL_COMMAND})`;
  const tooltip = new MarkdownString([link, '---', ...details.map(escaped)].join('\n\n'));
  tooltip.isTrusted = { enabledCommands: [INSTALL_COMMAND] };
  return tooltip;
}

/** `appendText` would make every space one that does not break. */
function escaped(text: string): string {
  return text.replace(/\s+/g, ' ').replace(/[!-/:-@[-`{-~]/g, '\\$&');
}
