import { afterAll, beforeAll, vi } from 'vitest';
import { CLINIC } from './clinic';
import { LspClient, PLAIN_CLIENT, type OpenFile } from './lsp-client';

export type Format = 'json' | 'xml' | 'fsh';
export const FORMATS: Format[] = ['json', 'xml', 'fsh'];

/** A language server in the clinic's project, with one document open at a time. */
export function useClinic() {
  vi.setConfig({ testTimeout: 120_000 });
  let client: LspClient;
  let file: OpenFile;
  let count = 0;
  beforeAll(async () => void (client = await LspClient.start(PLAIN_CLIENT, CLINIC)));
  afterAll(() => client.stop());

  async function converted(text: string, languageId: Format, to: Format): Promise<string> {
    return (await client.request('flint/convert', { textDocument: { uri: 'untitled:1', text, languageId }, to })).text;
  }

  async function open(format: Format, content: string | object) {
    await file?.close();
    const text =
      format === 'xml' && typeof content === 'object'
        ? await converted(JSON.stringify(content), 'json', 'xml')
        : content;
    const folder = format === 'fsh' ? 'fsh' : 'examples';
    return (file = client.open(`input/${folder}/own${++count}.${format}`, text, format));
  }
  const ask = (method: string, params = {}) =>
    client.request(method, { textDocument: { uri: file.uri }, position: { line: 0, character: 0 }, ...params });

  async function fixes() {
    const range = { start: file.document.positionAt(0), end: file.document.positionAt(file.text.length) };
    return file.ask('codeAction', { range, context: { diagnostics: [], only: ['quickfix'] } });
  }

  async function fix(title: string) {
    const offered = await fixes();
    const found = offered.find((one: any) => one.title.includes(title));
    if (!found) throw new Error(`No "${title}" among: ${offered.map((one: any) => one.title).join('; ')}`);
    file.apply(found.edit.changes[file.uri]);
  }

  async function accept(place: string, label: string) {
    const { items } = await file.complete(place);
    const found = items.find((one: any) => one.label === label);
    if (!found) throw new Error(`No "${label}" among: ${items.map((one: any) => one.label).join('; ')}`);
    file.apply([found.textEdit, ...(found.additionalTextEdits ?? [])]);
  }

  const rows = async (place: string): Promise<string[]> =>
    (await file.complete(place)).items.map(({ label, detail = '' }: any) =>
      `${label} ${detail.split(' · ')[0]}`.trim(),
    );
  const errorCodes = async () => (await file.errors()).map((error) => error.split(' ')[0]);

  /** The open resource as JSON. */
  async function resource() {
    const { text, document } = file;
    if (document.languageId === 'fsh') return JSON.parse(await ask('flint/fshJson'));
    if (document.languageId === 'json') return JSON.parse(text);
    return JSON.parse(await converted(text, 'xml', 'json'));
  }

  return { open, ask, fixes, fix, accept, rows, errorCodes, resource };
}
