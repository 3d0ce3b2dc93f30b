import { extensions, languages, workspace, type TextDocument } from 'vscode';

interface Association {
  readonly fileMatch?: unknown;
}

interface Manifest {
  readonly contributes?: { readonly jsonValidation?: unknown };
}

/** Whether an extension or the setting `json.schemas` gives this file a JSON schema. */
export function hasJsonSchema(document: TextDocument): boolean {
  if (!document.languageId.startsWith('json')) return false;
  const contributed = extensions.all.map(({ packageJSON }) => (packageJSON as Manifest).contributes?.jsonValidation);
  // VS Code's JSON support adds up the scopes of this setting.
  const set = workspace.getConfiguration('json', document.uri).inspect('schemas');
  return [...contributed, set?.globalValue, set?.workspaceValue, set?.workspaceFolderValue]
    .flat()
    .some((association) => applies(association as Association | undefined, document));
}

/** A pattern matches the end of the path. The last one that matches decides, and `!` excludes. */
function applies(association: Association | undefined, document: TextDocument): boolean {
  const patterns = [association?.fileMatch].flat().filter((pattern) => typeof pattern === 'string');
  const last = patterns.findLast(
    (pattern) => languages.match({ pattern: `**/${pattern.replace(/^!?\/?/, '')}` }, document) > 0,
  );
  return last !== undefined && !last.startsWith('!');
}
