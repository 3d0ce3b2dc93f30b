import {
  SymbolKind,
  type DocumentSymbol,
  type DocumentSymbolParams,
  type SymbolInformation,
} from 'vscode-languageserver';
import { outline, type OutlineSymbol } from '../../engine/service';
import { rangeOf, type DocumentTask } from '../analysis/task';
import type { Feature } from '../feature';

const KINDS: Readonly<Record<OutlineSymbol['kind'], SymbolKind>> = {
  resource: SymbolKind.Class,
  element: SymbolKind.Struct,
  extension: SymbolKind.Module,
  reference: SymbolKind.Interface,
  value: SymbolKind.Field,
};

const symbolsTask: DocumentTask<DocumentSymbolParams, DocumentSymbol[] | SymbolInformation[]> = {
  name: 'symbols',
  run({ text, analysis, client }) {
    const nested = (symbol: OutlineSymbol): DocumentSymbol => ({
      name: symbol.name,
      detail: symbol.detail,
      kind: KINDS[symbol.kind],
      range: rangeOf(text, symbol),
      selectionRange: rangeOf(text, symbol.selection),
      children: symbol.children.map(nested),
    });
    const flat = (symbol: OutlineSymbol, containerName?: string): SymbolInformation[] => [
      {
        name: symbol.name,
        kind: KINDS[symbol.kind],
        location: { uri: text.uri, range: rangeOf(text, symbol) },
        containerName,
      },
      ...symbol.children.flatMap((child) => flat(child, symbol.name)),
    ];
    const symbols = outline(analysis);
    return client.textDocument?.documentSymbol?.hierarchicalDocumentSymbolSupport
      ? symbols.map(nested)
      : symbols.flatMap((symbol) => flat(symbol));
  },
};

export const symbols: Feature = {
  tasks: [symbolsTask],
  register({ connection, answer }) {
    connection.onDocumentSymbol((params, token) => answer(symbolsTask, params, token));
    return { documentSymbolProvider: { label: 'FHIR' } };
  },
};
