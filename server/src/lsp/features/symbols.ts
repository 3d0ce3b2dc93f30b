import {
  SymbolKind,
  type DocumentSymbol,
  type DocumentSymbolParams,
  type SymbolInformation,
} from 'vscode-languageserver';
import { documentSymbols, type ElementSymbol } from '../../engine';
import { rangeOf, type DocumentTask } from '../analysis/task';
import type { Feature } from '../feature';

const KINDS: Readonly<Record<ElementSymbol['kind'], SymbolKind>> = {
  resource: SymbolKind.Class,
  element: SymbolKind.Struct,
  extension: SymbolKind.Module,
  reference: SymbolKind.Interface,
  value: SymbolKind.Field,
};

const symbolsTask: DocumentTask<DocumentSymbolParams, DocumentSymbol[] | SymbolInformation[]> = {
  name: 'symbols',
  run({ text, analysis, client }) {
    const nested = (symbol: ElementSymbol): DocumentSymbol => ({
      name: symbol.name,
      detail: symbol.detail,
      kind: KINDS[symbol.kind],
      range: rangeOf(text, symbol),
      selectionRange: rangeOf(text, symbol.selection),
      children: symbol.children.map(nested),
    });
    const flat = (symbol: ElementSymbol, containerName?: string): SymbolInformation[] => [
      {
        name: symbol.name,
        kind: KINDS[symbol.kind],
        location: { uri: text.uri, range: rangeOf(text, symbol) },
        containerName,
      },
      ...symbol.children.flatMap((child) => flat(child, symbol.name)),
    ];
    const symbols = documentSymbols(analysis);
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
