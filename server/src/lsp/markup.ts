import { MarkupKind, type MarkupContent } from 'vscode-languageserver';

/** What engine/features/markdown.ts writes: an escaped character, a code span, a link, and emphasis. */
const MARKDOWN = /\\([!-/:-@[-`{-~])|(`+) ?(.+?) ?\2|\[((?:\\.|[^\\[\]\n])*)\]\(([^\s()]*)\)|\*+/g;

/** Markdown for a client that reads it, and the same words as plain text for one that does not. */
export function markupFor(formats: readonly MarkupKind[] | undefined, markdown: string): MarkupContent {
  return formats?.includes(MarkupKind.Markdown)
    ? { kind: MarkupKind.Markdown, value: markdown }
    : { kind: MarkupKind.PlainText, value: plainText(markdown) };
}

function plainText(markdown: string): string {
  return markdown.replace(MARKDOWN, (_, ...groups: (string | undefined)[]) => {
    const [escaped, , code, label, url] = groups;
    if (label === undefined) return escaped ?? code ?? '';
    return plainText(label) === url ? url : `${plainText(label)} (${url})`;
  });
}
