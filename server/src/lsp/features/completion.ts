import {
  CompletionItemKind,
  type CancellationToken,
  type ClientCapabilities,
  type CompletionItem,
  type CompletionList,
  type CompletionParams,
  type MarkupContent,
  type Position,
  type TextDocumentIdentifier,
} from 'vscode-languageserver';
import { complete, isOtherToolsFile, type Completion, type CompletionKind, type Completions } from '../../engine';
import { fshCompleterAt } from '../../host';
import type { FshFile } from '../analysis/fsh-file';
import type { DocumentTask, DocumentView } from '../analysis/task';
import { HAS_CHOICES_REQUEST, type HasChoicesParams } from '../authoring-protocol';
import type { ConceptsOf, Listing } from '../analysis/terminology-server';
import { inserterFor } from '../completion-edits';
import type { Feature } from '../feature';
import { markupFor } from '../markup';
import type { OpenDocuments } from '../open-documents';
import { AWAIT_SEARCH_REQUEST, SEARCH_PENDING_NOTIFICATION, type SearchParams } from '../project-protocol';
import { fileOf } from '../uris';

const KINDS: Readonly<Record<CompletionKind, CompletionItemKind>> = {
  property: CompletionItemKind.Property,
  slice: CompletionItemKind.Class,
  extension: CompletionItemKind.Module,
  code: CompletionItemKind.EnumMember,
  value: CompletionItemKind.Value,
  reference: CompletionItemKind.Reference,
  profile: CompletionItemKind.Interface,
  question: CompletionItemKind.Field,
  notice: CompletionItemKind.Text,
};

/** The characters that open the list in one language alone. */
const OWN_TRIGGERS: Readonly<Record<string, string>> = {
  '<': 'xml',
  '.': 'fsh',
  '[': 'fsh',
  '#': 'fsh',
  '(': 'fsh',
  $: 'fsh',
};

/** Where an item's documentation is to be found again. */
interface ItemData {
  readonly textDocument: TextDocumentIdentifier;
  readonly list: number;
  readonly index: number;
}

/** The list that this thread made last, which is the only one that a client still shows. */
let latest: { readonly list: number; readonly uri: string; readonly items: readonly Completion[] } | undefined;

async function completionsAt(view: DocumentView, position: Position): Promise<Listing<Completions>> {
  const { text, analysis, workspace, terminologyServer } = view;
  if (!analysis.root && isOtherToolsFile(text.uri)) return { list: { items: [], isIncomplete: false } };
  const offset = text.offsetAt(position);
  // Listing the project reads its files, so a first try finds out whether a reference is due here.
  let needsProject = false;
  const listWith = (concepts?: ConceptsOf): Completions =>
    complete(analysis, offset, {
      concepts,
      get references() {
        needsProject = true;
        return [];
      },
    });
  const own = terminologyServer ? await terminologyServer.listWith(analysis, listWith) : { list: listWith() };
  const file = needsProject ? fileOf(text.uri) : undefined;
  if (!file) return own;
  const references = (await workspace.projectResources(file)).filter((resource) => resource.file !== file);
  return { list: complete(analysis, offset, { references }) };
}

async function fshCompletionsAt({ source, editor }: FshFile, position: Position): Promise<Listing<Completions>> {
  const completer = await fshCompleterAt(source, editor.text.offsetAt(position));
  if (!completer) return { list: { items: [], isIncomplete: false } };
  const listWith = (concepts?: ConceptsOf): Completions => completer.complete({ concepts });
  return editor.terminologyServer?.listWith(completer.analysis, listWith) ?? { list: listWith() };
}

const hasChoices = ({ list, isPending = false }: Listing<Completions>): boolean =>
  isPending || list.items.some(({ kind }) => ['code', 'reference', 'question'].includes(kind));

const choicesTask: DocumentTask<HasChoicesParams, Promise<boolean>> = {
  name: 'has choices',
  run: async (view, { position }) => hasChoices(await completionsAt(view, position)),
  runOnFsh: async (fsh, { position }) => hasChoices(await fshCompletionsAt(fsh, position)),
};

const awaitSearchTask: DocumentTask<SearchParams, Promise<boolean>> = {
  name: 'await a search',
  run: async (view, { position }) => (await completionsAt(view, position)).isPending ?? false,
  runOnFsh: async (fsh, { position }) => (await fshCompletionsAt(fsh, position)).isPending ?? false,
};

const completeTask: DocumentTask<CompletionParams, Promise<CompletionList & { isPending?: boolean }>> = {
  name: 'completion',
  servesUndecided: true,
  run: async (view, params) => listOf(await completionsAt(view, params.position), view, params),
  runOnFsh: async (fsh, params) => listOf(await fshCompletionsAt(fsh, params.position), fsh.editor, params),
};

type Editor = Pick<DocumentView, 'text' | 'client'>;

function listOf(
  { list: found, isPending, notice }: Listing<Completions>,
  view: Editor,
  { textDocument, position }: CompletionParams,
): CompletionList & { isPending?: boolean } {
  const { items, isIncomplete } = found;
  const list = (latest?.list ?? 0) + 1;
  latest = { list, uri: textDocument.uri, items };
  const digits = String(items.length).length;
  const insertionOf = inserterFor(view.text, view.client);
  const isLazy = resolvesDocumentation(view.client);
  const offered: CompletionList = {
    isIncomplete,
    items: items.map((item, index) => ({
      ...labelOf(item, view.client),
      ...insertionOf(item),
      // Sorts our items before those of the editor's own JSON support, whose labels begin with a quote.
      sortText: `!${String(index).padStart(digits, '0')}`,
      ...(isLazy
        ? item.documentation && { data: { textDocument, list, index } satisfies ItemData }
        : { documentation: documentationOf(item, view.client) }),
    })),
  };
  return notice ? { isIncomplete: true, items: [...offered.items, noticeItem(notice, position)], isPending } : offered;
}

/** A last row that writes nothing. Its range is empty, so that no typed text filters it out. */
function noticeItem(label: string, position: Position): CompletionItem {
  const textEdit = { range: { start: position, end: position }, newText: '' };
  return { label, kind: CompletionItemKind.Event, sortText: '!~', textEdit };
}

const resolveTask: DocumentTask<ItemData, MarkupContent | undefined> = {
  name: 'completion documentation',
  servesFsh: 'definitions',
  servesUndecided: true,
  run({ client }, { textDocument, list, index }) {
    const item = latest?.list === list && latest.uri === textDocument.uri ? latest.items[index] : undefined;
    return item && documentationOf(item, client);
  },
};

export const completion: Feature = {
  tasks: [completeTask, resolveTask, choicesTask, awaitSearchTask],
  register({ connection, client, documents, answer }) {
    connection.onCompletion(async (params, token) => {
      const result = isIdleTrigger(documents, params) ? null : await answer(completeTask, params, token);
      if (!result) return null;
      const { isPending, ...list } = result;
      const search: SearchParams = { textDocument: params.textDocument, position: params.position };
      if (isPending && !token.isCancellationRequested)
        void connection.sendNotification(SEARCH_PENDING_NOTIFICATION, search);
      return list;
    });
    connection.onRequest(AWAIT_SEARCH_REQUEST, (params: SearchParams, token: CancellationToken) =>
      answer(awaitSearchTask, params, token),
    );
    connection.onRequest(HAS_CHOICES_REQUEST, (params: HasChoicesParams, token: CancellationToken) =>
      answer(choicesTask, params, token),
    );
    connection.onCompletionResolve(async (item, token) => {
      const documentation = item.data ? await answer(resolveTask, item.data as ItemData, token) : undefined;
      return documentation ? { ...item, documentation } : item;
    });
    return {
      completionProvider: {
        triggerCharacters: ['"', ':', ' ', ...Object.keys(OWN_TRIGGERS)],
        resolveProvider: resolvesDocumentation(client),
      },
    };
  },
};

function isIdleTrigger(documents: OpenDocuments, params: CompletionParams): boolean {
  const character = params.context?.triggerCharacter ?? '';
  // VS Code does not ask again at a new word, so a search of several words would go on with an old list.
  const languageId = documents.get(params.textDocument.uri)?.languageId;
  if (character === ' ') return languageId !== 'fsh' && !isInString(documents, params);
  const language = OWN_TRIGGERS[character];
  return language !== undefined && language !== languageId;
}

function isInString(documents: OpenDocuments, { textDocument, position }: CompletionParams): boolean {
  const line = documents.get(textDocument.uri)?.getText({ start: { ...position, character: 0 }, end: position }) ?? '';
  return line.replace(/\\./g, '').split('"').length % 2 === 0;
}

function resolvesDocumentation({ textDocument }: ClientCapabilities): boolean {
  return textDocument?.completion?.completionItem?.resolveSupport?.properties.includes('documentation') ?? false;
}

function documentationOf({ documentation }: Completion, client: ClientCapabilities): MarkupContent | undefined {
  const markdown = documentation?.();
  const formats = client.textDocument?.completion?.completionItem?.documentationFormat;
  return markdown ? markupFor(formats, markdown) : undefined;
}

function labelOf(
  { label, kind, detail, description, filterText }: Completion,
  client: ClientCapabilities,
): CompletionItem {
  const item = { label, kind: KINDS[kind], filterText };
  if (client.textDocument?.completion?.completionItem?.labelDetailsSupport) {
    // Editors put `detail` right against the label.
    return { ...item, labelDetails: { detail: detail && ` ${detail.trimStart()}`, description } };
  }
  return { ...item, detail: [detail, description].filter(Boolean).join(' · ') || undefined };
}
