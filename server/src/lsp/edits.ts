import type { ClientCapabilities, SnippetTextEdit, TextEdit, WorkspaceEdit } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { escapeSnippet, type SnippetEdit, type TextEdit as OffsetEdit } from '../engine';
import { rangeOf } from './analysis/task';

/** A list of choices is passed over whole, since a `$` in it is not escaped. */
const ESCAPE_OR_STOP = /\\.|(?<=\$\{\d+)\|(?:\\.|[^\\|])*\||(\$\{?)[1-9]\d*/g;

export function textEditOf(text: TextDocument, edit: OffsetEdit): TextEdit {
  return { range: rangeOf(text, edit), newText: edit.text };
}

/** Tied to the document's version and with tab stops, each as far as the client can take it. */
export function workspaceEditOf(
  text: TextDocument,
  edits: readonly SnippetEdit[],
  client: ClientCapabilities,
): WorkspaceEdit {
  const { uri, version } = text;
  const offered = client.workspace?.workspaceEdit;
  const plain = edits.map((edit) => textEditOf(text, edit));
  if (!offered?.documentChanges) return { changes: { [uri]: plain } };
  const hasTabStops = offered.snippetEditSupport && edits.some(({ snippet }) => snippet !== undefined);
  return {
    documentChanges: [{ textDocument: { uri, version }, edits: hasTabStops ? [oneSnippet(text, edits)] : plain }],
  };
}

/** The white space that opens the line, as far as it lies before the offset. */
export function indentBefore(text: TextDocument, offset: number): string {
  const lineStart = offset - text.positionAt(offset).character;
  return /^[ \t]*/.exec(text.getText().slice(lineStart, offset))?.[0] ?? '';
}

/**
 * Editors add the indentation before a snippet to each of its lines, and VS Code does so to the plain edits beside it
 * too. Ours are indented already, so they go as one snippet that starts where there is no indentation to add.
 */
function oneSnippet(text: TextDocument, edits: readonly SnippetEdit[]): SnippetTextEdit {
  const ordered = edits.toSorted((a, b) => a.start - b.start);
  const first = ordered[0]?.start ?? 0;
  const start = indentBefore(text, first) === '' ? first : first - text.positionAt(first).character;
  let end = start;
  let value = '';
  let stops = 0;
  // Stops with one number would mirror each other's text.
  const renumbered = (snippet: string): string =>
    snippet.replace(ESCAPE_OR_STOP, (whole, opening?: string) => (opening ? `${opening}${++stops}` : whole));
  for (const edit of ordered) {
    value += escapeSnippet(text.getText().slice(end, edit.start));
    value += edit.snippet === undefined ? escapeSnippet(edit.text) : renumbered(edit.snippet);
    end = edit.end;
  }
  return { range: rangeOf(text, { start, end }), snippet: { kind: 'snippet', value } };
}
