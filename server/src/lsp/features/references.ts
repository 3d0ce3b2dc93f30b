import { basename } from 'node:path';
import {
  LSPErrorCodes,
  ResponseError,
  type Location,
  type Range,
  type ReferenceParams,
  type RenameParams,
  type TextDocumentEdit,
  type TextDocumentPositionParams,
  type WorkspaceEdit,
} from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import {
  isNdjson,
  parseLeniently,
  referencesTo,
  renameId,
  resourceAt,
  type Analysis,
  type FoundResource,
  type Refusal,
  type ResourceTarget,
} from '../../engine';
import { fshNameAt, fshUsesOf } from '../../host';
import { rangeOf, type DocumentTask, type DocumentView } from '../analysis/task';
import { textEditOf } from '../edits';
import type { Feature } from '../feature';
import { plainNotice } from '../plain-notice';
import { linesOf, openTexts, savedText, type FileText } from '../project-texts';
import { fileOf } from '../uris';

interface WithOpen {
  readonly open: readonly FileText[];
}

/** A document that may hold a resource, or point to it. */
interface Mention {
  readonly text: TextDocument;
  readonly version: number | null;
  readonly analysis: Analysis;
  readonly target: ResourceTarget;
  /** The resource is in this document. */
  readonly isHome: boolean;
}

const referencesTask: DocumentTask<ReferenceParams & WithOpen, Promise<Location[]>> = {
  name: 'references',
  async run(view, { position, context, open }) {
    const found = resourceAt(view.analysis, view.text.offsetAt(position));
    return (found ? await mentionsOf(found, view, open) : []).flatMap(({ text, analysis, target, isHome }) => {
      const id = target === found ? found.declaration : analysis.root?.child('id')?.json;
      const declarations = context.includeDeclaration && isHome && id ? [id] : [];
      return [...declarations, ...referencesTo(analysis, target)].map((span) => ({
        uri: text.uri,
        range: rangeOf(text, span),
      }));
    });
  },
  async runOnFsh({ source: { workspace, file, text }, editor }, { position, context }) {
    const project = await workspace.fshViewOf(file, text);
    const use = fshNameAt(project, file, editor.text.offsetAt(position));
    return (use ? fshUsesOf(project, use.target) : [])
      .filter(({ isDeclaration }) => context.includeDeclaration || !isDeclaration)
      .map((found) => {
        const lines = found.file === file ? editor.text : linesOf(savedText(found.file, project.textOf(found.file)));
        return { uri: lines.uri, range: rangeOf(lines, found) };
      });
  },
};

const prepareTask: DocumentTask<TextDocumentPositionParams, { range: Range; placeholder: string } | undefined> = {
  name: 'prepare rename',
  run({ text, analysis }, { position }) {
    const found = resourceAt(analysis, text.offsetAt(position));
    return found?.id === undefined ? undefined : { range: rangeOf(text, found.origin), placeholder: found.id };
  },
};

const renameTask: DocumentTask<RenameParams & WithOpen, Promise<WorkspaceEdit | Refusal | undefined>> = {
  name: 'rename',
  async run(view, { position, newName, open }) {
    const found = resourceAt(view.analysis, view.text.offsetAt(position));
    if (!found) return undefined;
    const mentions = await mentionsOf(found, view, open);
    const home = mentions.find(({ isHome }) => isHome);
    if (!home) return { refusal: `${found.type}/${found.id} is in neither this file nor one file of its project.` };
    const from = isShared(found, view) && newName !== found.id && fileOf(home.text.uri);
    const rival = from && (await view.workspace.locateResource(from, `${found.type}/${newName}`));
    if (rival) return { refusal: `${basename(rival)} holds ${found.type}/${newName} already.` };

    const changes: TextDocumentEdit[] = [];
    const plain: NonNullable<WorkspaceEdit['changes']> = {};
    for (const { text, version, analysis, target } of mentions) {
      const { uri } = text;
      const result = renameId(analysis, target, newName);
      if ('refusal' in result) {
        return text === view.text ? result : { refusal: `${basename(fileOf(uri) ?? uri)}: ${result.refusal}` };
      }
      if (result.edits.length === 0) continue;
      // The editor would open it as UTF-8 too, and save it without those characters.
      if (version === null && text.getText().includes('\uFFFD')) {
        const name = basename(fileOf(uri) ?? uri);
        return { refusal: `${name} seems not to be UTF-8. Open it in its own encoding, and then rename.` };
      }
      const edits = result.edits.map((edit) => textEditOf(text, edit));
      changes.push({ textDocument: { uri, version }, edits });
      plain[uri] = edits;
    }
    return view.client.workspace?.workspaceEdit?.documentChanges ? { documentChanges: changes } : { changes: plain };
  },
};

export const references: Feature = {
  tasks: [referencesTask, prepareTask, renameTask],
  register({ connection, client, documents, answer }) {
    connection.onReferences((params, token) =>
      answer(referencesTask, { ...params, open: openTexts(documents) }, token),
    );
    connection.onPrepareRename((params, token) => answer(prepareTask, params, token));
    connection.onRenameRequest(async (params, token) => {
      const result = await answer(renameTask, { ...params, open: openTexts(documents) }, token);
      return result && 'refusal' in result
        ? new ResponseError(LSPErrorCodes.RequestFailed, plainNotice(result.refusal))
        : result;
    });
    return {
      referencesProvider: true,
      renameProvider: client.textDocument?.rename?.prepareSupport ? { prepareProvider: true } : true,
    };
  },
};

/** Other files can point only to a file's own resource, not to one that is contained or in a Bundle. */
function isShared({ offset }: FoundResource, { analysis }: DocumentView): boolean {
  return offset === undefined || offset === analysis.root?.json?.start;
}

/** This document, then each file of its project in which the resource's `Type/id` means the same resource. */
async function mentionsOf(found: FoundResource, view: DocumentView, open: readonly FileText[]): Promise<Mention[]> {
  const { text, analysis, workspace, context } = view;
  const isHere = found.offset !== undefined;
  const mentions: Mention[] = [{ text, version: text.version, analysis, target: found, isHome: isHere }];
  const { name } = found;
  const id = name?.id;
  const from = fileOf(text.uri);
  if (!name || !id || !from || !context.project || !isShared(found, view)) return mentions;

  const reference = `${name.type}/${id}`;
  const home = isHere ? from : await workspace.locateResource(from, reference);
  const saved = (await workspace.filesMentioning(from, id)).map((one) => savedText(one.file, one.text));
  for (const other of new Map([...saved, ...open].map((one) => [one.file, one])).values()) {
    const { file, version } = other;
    if (file === from || isNdjson(file) || !other.text.includes(id)) continue;
    if (file !== home && (await workspace.locateResource(file, reference)) !== home) continue;
    const document = parseLeniently(other.text);
    const { service, settings, project, isExcluded } = await workspace.contextFor(file, document);
    if (isExcluded || project?.root !== context.project.root) continue;
    const own = service.analyze(document, settings);
    mentions.push({ text: linesOf(other), version, analysis: own, target: name, isHome: file === home });
  }
  return mentions;
}
