import type { DefinitionParams, LocationLink } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import {
  definitionAt,
  isFsh,
  parseLeniently,
  placeInDefinition,
  renderDefinition,
  type DefinitionAddress,
  type DefinitionTarget,
  type Span,
} from '../../engine';
import { fshNameAt, offsetInFsh, storeRendering } from '../../host';
import { rangeOf, type DocumentTask, type DocumentView } from '../analysis/task';
import type { Feature } from '../feature';
import { currentText, linesOf, openTexts, savedText, type FileText } from '../project-texts';
import { fileOf } from '../uris';

interface Place {
  readonly text: TextDocument;
  readonly span: Span;
}

const definitionTask: DocumentTask<DefinitionParams & { open: FileText[] }, Promise<LocationLink | undefined>> = {
  name: 'definition',
  async run(view, { position, open }) {
    const target = definitionAt(view.analysis, view.text.offsetAt(position));
    const place = target && (await placeOf(target, view, open));
    if (!place) return undefined;
    const range = rangeOf(place.text, place.span);
    const originSelectionRange = rangeOf(view.text, target.origin);
    return { originSelectionRange, targetUri: place.text.uri, targetRange: range, targetSelectionRange: range };
  },
  async runOnFsh(fsh, params) {
    const { workspace, file, text } = fsh.source;
    const project = await workspace.fshViewOf(file, text);
    const use = fshNameAt(project, file, fsh.editor.text.offsetAt(params.position));
    if (!use) {
      const view = await fsh.instanceAt(params);
      return view && definitionTask.run(view, params);
    }
    const { file: home, start } = use.target;
    const target = home === file ? fsh.editor.text : linesOf(savedText(home, project.textOf(home)));
    const range = rangeOf(target, { start, end: start });
    const originSelectionRange = rangeOf(fsh.editor.text, use);
    return { originSelectionRange, targetUri: target.uri, targetRange: range, targetSelectionRange: range };
  },
};

export const definitions: Feature = {
  tasks: [definitionTask],
  register({ connection, client, documents, answer }) {
    connection.onDefinition(async (params, token) => {
      const link = await answer(definitionTask, { ...params, open: openTexts(documents) }, token);
      if (!link) return null;
      return client.textDocument?.definition?.linkSupport ? [link] : { uri: link.targetUri, range: link.targetRange };
    });
    return { definitionProvider: true };
  },
};

async function placeOf(target: DefinitionTarget, view: DocumentView, open: FileText[]): Promise<Place | undefined> {
  if (target.kind === 'local') return { text: view.text, span: target.target };
  if (target.kind === 'definition') return placeOfDefinition(target.address, view, open);
  const from = fileOf(view.text.uri);
  const file = from && (await view.workspace.locateResource(from, target.reference.replace(/\/_history\/[^/]+$/, '')));
  if (!file) return undefined;
  const found = currentText(file, open);
  if (isFsh(file)) return placeInFsh(found, target.reference, view);
  const { root } = parseLeniently(found.text);
  return { text: linesOf(found), span: root?.get('id') ?? root?.get('url') ?? { start: 0, end: 0 } };
}

async function placeInFsh(
  found: FileText,
  name: string,
  { workspace }: DocumentView,
  part?: DefinitionAddress,
): Promise<Place> {
  const start = await offsetInFsh({ workspace, ...found }, name, part);
  return { text: linesOf(found), span: { start, end: start } };
}

async function placeOfDefinition(
  address: DefinitionAddress,
  view: DocumentView,
  open: FileText[],
): Promise<Place | undefined> {
  const file = address.uri && fileOf(address.uri);
  if (file) {
    const found = currentText(file, open);
    if (isFsh(file)) return placeInFsh(found, address.url, view, address);
    return { text: linesOf(found), span: placeInDefinition(parseLeniently(found.text), address) };
  }
  const rendered = renderDefinition(view.analysis, address);
  if (!rendered) return undefined;
  return { text: linesOf(savedText(storeRendering(address, rendered.text), rendered.text)), span: rendered.target };
}
