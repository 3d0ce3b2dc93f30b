import { watchFile } from 'node:fs';
import { basename } from 'node:path';
import { MessageType, type CancellationToken } from 'vscode-languageserver';
import { listOf, messageOf } from '../../engine';
import {
  AmbiguousImport,
  describeImport,
  importTerminology,
  terminologyFolder,
  type ImportOptions,
  type ImportQuestion,
} from '../../host';
import type { DocumentTask } from '../analysis/task';
import type { DocumentParams } from '../authoring-protocol';
import { pick, tell, withProgress } from '../dialogs';
import type { Feature, Session } from '../feature';
import { CHOOSE_DOWNLOAD_REQUEST, IMPORT_COMMAND, type ChosenDownload, type ImportParams } from '../import-protocol';
import type { PickRow } from '../project-protocol';
import type { ExperimentalCapabilities } from '../protocol';

const POLL_EVERY_MS = 1000;
const COMMON_SYSTEMS: readonly PickRow[] = [
  { label: 'http://hl7.org/fhir/sid/icd-10', description: "WHO's ICD-10" },
  { label: 'http://hl7.org/fhir/sid/icd-10-cm', description: 'ICD-10-CM' },
  { label: 'http://terminology.hl7.org/CodeSystem/icd-o-3', description: 'ICD-O-3' },
];

const partialSystemsTask: DocumentTask<DocumentParams, PickRow[]> = {
  name: 'code systems to import',
  servesFsh: 'instance',
  run: ({ analysis }) =>
    analysis.terminology.partialSystems().map(({ url, title, name }) => ({ label: url, description: title ?? name })),
};

export const importTerminologies: Feature = {
  tasks: [partialSystemsTask],
  register({ documents }) {
    // The command line and other windows import too. Polling works in every editor, and before the folder exists.
    watchFile(terminologyFolder(), { interval: POLL_EVERY_MS, persistent: false }, (now, before) => {
      if (now.mtimeMs !== before.mtimeMs) documents.tell({ kind: 'packages' });
    });
    return {};
  },
  commands: {
    async [IMPORT_COMMAND](session, [argument], token) {
      const { paths, system } = (argument ?? {}) as ImportParams;
      try {
        const download = paths ? { paths } : await chooseDownload(session);
        if (download) await importAsking(session, download, system, token);
      } catch (error) {
        tell(session, MessageType.Error, messageOf(error));
      }
    },
  },
};

async function chooseDownload(session: Session): Promise<ChosenDownload | null> {
  if ((session.client.experimental as ExperimentalCapabilities | undefined)?.flintPick)
    return session.connection.sendRequest<ChosenDownload | null>(CHOOSE_DOWNLOAD_REQUEST);
  tell(session, MessageType.Info, 'Run "flint import PATH" in a terminal. Open files are then checked again.');
  return null;
}

/** Starts again with each answer, until the download can be read in one way only. */
async function importAsking(
  session: Session,
  { paths, uri = '' }: ChosenDownload,
  likelySystem: string | undefined,
  token: CancellationToken,
): Promise<void> {
  let options: ImportOptions = {};
  for (;;) {
    const question = await attempt(session, paths, options, token);
    if (!question) return;
    const isSystem = question.option === 'system';
    const rows = isSystem
      ? await systemRows(session, uri, paths, likelySystem, token)
      : question.choices.map(({ value, example }) => ({ label: value, description: example }));
    const prompt = isSystem ? `${question.prompt} Pick one, or type its URL.` : question.prompt;
    const answer = await pick(session, prompt, rows, isSystem ? 'Use this URL' : undefined);
    if (answer === undefined) return;
    const value = typeof answer === 'string' ? answer.trim() : answer.label;
    options = { ...options, [question.option]: question.option === 'display' ? [value] : value };
  }
}

/** Imports and says so, or gives the question that has to be answered first. */
function attempt(
  session: Session,
  paths: readonly string[],
  options: ImportOptions,
  token: CancellationToken,
): Promise<ImportQuestion | undefined> {
  const title = `Importing ${listOf(
    paths.map((path) => basename(path)),
    'and',
    3,
  )}`;
  return withProgress(session, title, token, async ({ signal, report }) => {
    try {
      const results = await importTerminology(paths, options, {
        folder: terminologyFolder(),
        signal,
        onProgress: ({ step, share }) => report(step, 100 * share),
      });
      session.documents.tell({ kind: 'packages' });
      tell(session, MessageType.Info, results.flatMap(describeImport).join(' '));
    } catch (error) {
      if (error instanceof AmbiguousImport) return error.question;
      if (!signal.aborted) throw error;
    }
    return undefined;
  });
}

/** Those that share the most words with the download's name come first. */
async function systemRows(
  session: Session,
  uri: string,
  paths: readonly string[],
  likely: string | undefined,
  token: CancellationToken,
): Promise<PickRow[]> {
  const partial = await session.answer(partialSystemsTask, { textDocument: { uri } }, token).catch(() => null);
  const rows = [...(likely ? [{ label: likely }] : []), ...COMMON_SYSTEMS, ...(partial ?? [])];
  const wordsOf = (text: string): string[] => text.toLowerCase().match(/\p{L}+|\d+/gu) ?? [];
  const words = wordsOf(basename(paths[0] ?? ''));
  const scoreOf = ({ label, description = '' }: PickRow): number =>
    label === likely
      ? words.length + 1
      : words.filter((word) => wordsOf(`${label} ${description}`).includes(word)).length;
  return [...new Map(rows.map((row) => [row.label, row])).values()].sort((a, b) => scoreOf(b) - scoreOf(a));
}
