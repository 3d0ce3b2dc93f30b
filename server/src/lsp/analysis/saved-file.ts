import type { Diagnostic } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { parseXml } from '../../engine/syntax/xml/parse';
import { fhirRootOf, isXml } from '../../engine/syntax/xml/sniff';
import { decodeText, type DecodedText } from '../../engine/syntax/decode';
import { parseJson } from '../../engine/syntax/json/parse';
import { readLimited, statOf } from '../../host/packages/files';
import { LINE_FORMAT, readDocuments } from '../../host/workspace/input/documents';
import { foundInput } from '../../host/workspace/input/input';
import type { Workspace } from '../../host/workspace/workspace';
import { diagnosticOf, diagnosticOfFailure } from '../diagnostic';
import { claimedType, standingOf } from './standing';

/** As many as VS Code shows for one file. */
const MOST_PROBLEMS = 1000;

/** The problems of a file as it is on disk. None where it is gone, excluded or not FHIR. */
export async function checkSavedFile(workspace: Workspace, file: string, uri: string): Promise<Diagnostic[]> {
  if (!statOf(file)?.isFile()) return [];
  const diagnostics = await (LINE_FORMAT.test(file) ? checkLines : checkWhole)(workspace, file, uri);
  keepGravest(diagnostics);
  return diagnostics;
}

async function checkWhole(workspace: Workspace, file: string, uri: string): Promise<Diagnostic[]> {
  let decoded: DecodedText;
  try {
    decoded = decodeText(readLimited(file));
  } catch (error) {
    return [diagnosticOfFailure(error)];
  }
  const { text, fault } = decoded;
  const whole = TextDocument.create(uri, '', 0, text);
  if (fault) {
    const { offset, message } = fault;
    return [diagnosticOf(whole, { start: offset, end: offset + 1, severity: 'error', code: 'encoding', message })];
  }
  const isMarkup = !/json.?$/i.test(file) && isXml(text);
  if (isMarkup ? !fhirRootOf(text) : !text.includes('resourceType')) return [];
  const document = isMarkup ? parseXml(text) : parseJson(text, { allowComments: /\.jsonc$/i.test(file) });
  const type = isMarkup ? '' : claimedType(document, true);
  if (type === undefined) return [];
  const { service, settings, isExcluded } = await workspace.contextFor(file, document, undefined, uri);
  if (isExcluded || standingOf(type, service.definitions, true) !== 'fhir') return [];
  return service.analyze(document, settings).problems.map((problem) => diagnosticOf(whole, problem));
}

/** One line of FHIR makes every line count, as on the command line. */
async function checkLines(workspace: Workspace, file: string, uri: string): Promise<Diagnostic[]> {
  const diagnostics: Diagnostic[] = [];
  const failures: Diagnostic[] = [];
  let isFhir = false;
  const lines = readDocuments(foundInput(file), (why) => failures.push(diagnosticOfFailure(why)));
  for await (const { document, firstLine, problem } of lines) {
    const { service, settings, isExcluded } = await workspace.contextFor(file, document, undefined, uri);
    if (isExcluded) return [];
    const type = problem ? '' : claimedType(document, true);
    isFhir ||= type !== undefined && standingOf(type, service.definitions, true) === 'fhir';
    const line = TextDocument.create(uri, '', 0, document.text);
    for (const one of problem ? [problem] : service.analyze(document, settings).problems) {
      diagnostics.push(movedDown(diagnosticOf(line, one), firstLine));
    }
    if (diagnostics.length > 2 * MOST_PROBLEMS) keepGravest(diagnostics);
  }
  return isFhir ? [...failures, ...diagnostics] : failures;
}

function movedDown(diagnostic: Diagnostic, lines: number): Diagnostic {
  const related = diagnostic.relatedInformation ?? [];
  for (const { start, end } of [diagnostic.range, ...related.map(({ location }) => location.range)]) {
    start.line += lines;
    end.line += lines;
  }
  return diagnostic;
}

function keepGravest(diagnostics: Diagnostic[]): void {
  diagnostics.sort((a, b) => (a.severity ?? 0) - (b.severity ?? 0)).splice(MOST_PROBLEMS);
}
