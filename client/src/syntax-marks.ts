// VS Code marks JSON's syntax itself, and that cannot be turned off for one document. So Flint leaves out its own mark
// on a slip that VS Code has marked, and offers its fix at VS Code's mark.
import {
  CodeAction,
  Disposable,
  languages,
  TabInputText,
  window,
  workspace,
  type Command,
  type Diagnostic,
  type DiagnosticCollection,
  type ProviderResult,
  type Range,
  type Tab,
  type TextDocument,
  type Uri,
} from 'vscode';
import { State, type LanguageClient } from 'vscode-languageclient/node';
import { faultsBehind, type Offsets } from './slip-marks';

type Actions = (Command | CodeAction)[];

interface Held {
  readonly document: TextDocument;
  readonly faults: readonly Diagnostic[];
  /** Runs while VS Code may still be checking the text. */
  timer?: NodeJS.Timeout;
  shown: readonly Diagnostic[];
}

const JSON_LANGUAGES = ['json', 'jsonc'];
/** VS Code's check comes later than Flint's, and a mark that only flashes up would distract. */
const PATIENCE_MS = 1000;
const MOST_FAULTS_AT_CURSOR = 5;

/** The error codes of vscode-json-languageservice's scanner and parser. The others are about schemas. */
const CODES = { first: 0x101, last: 0x2ff, textAfterEnd: 0, duplicateKey: 0x208 };

function isVsCodesSyntaxMark({ source = '', code }: Diagnostic): boolean {
  if (!JSON_LANGUAGES.includes(source) || typeof code !== 'number') return false;
  return code === CODES.textAfterEnd || (code >= CODES.first && code <= CODES.last && code !== CODES.duplicateKey);
}

const isSyntaxFault = ({ code }: Diagnostic): boolean => (typeof code === 'object' ? code.value : code) === 'syntax';

const urisIn = (tabs: readonly Tab[]): Uri[] =>
  tabs.flatMap(({ input }) => (input instanceof TabInputText ? input.uri : []));

export class SyntaxMarks {
  private readonly byUri = new Map<string, Held>();
  /** For the slips that VS Code does not mark. */
  private readonly collection: DiagnosticCollection = languages.createDiagnosticCollection('flint-syntax');

  register(client: LanguageClient): Disposable {
    const forgetAll = (): void => [...this.byUri.values()].forEach(({ document }) => this.forget(document.uri));
    return Disposable.from(
      { dispose: forgetAll },
      this.collection,
      languages.onDidChangeDiagnostics(({ uris }) => uris.forEach((uri) => this.show(uri))),
      workspace.onDidCloseTextDocument(({ uri }) => this.forget(uri)),
      // A document can outlive its last tab, where its other marks go.
      window.tabGroups.onDidChangeTabs(({ closed }) => {
        const open = new Set(window.tabGroups.all.flatMap(({ tabs }) => urisIn(tabs)).map(String));
        for (const uri of urisIn(closed)) if (!open.has(String(uri))) this.forget(uri);
      }),
      client.onDidChangeState(({ newState }) => newState === State.Stopped && forgetAll()),
    );
  }

  /** Takes the syntax faults of an open JSON document into its care, and returns the other diagnostics. */
  hold(uri: Uri, diagnostics: Diagnostic[]): Diagnostic[] {
    const wasShowing = (this.byUri.get(uri.toString())?.shown.length ?? 0) > 0;
    this.forget(uri);
    const document = workspace.textDocuments.find((open) => open.uri.toString() === uri.toString());
    const faults = diagnostics.filter(isSyntaxFault);
    if (!document || faults.length === 0 || !JSON_LANGUAGES.includes(document.languageId)) return diagnostics;
    if (!workspace.getConfiguration('json').get<boolean>('validate.enable')) return diagnostics;
    const held: Held = { document, faults, shown: [] };
    this.byUri.set(uri.toString(), held);
    if (wasShowing) this.show(uri);
    else {
      held.timer = setTimeout(() => {
        held.timer = undefined;
        this.show(uri);
      }, PATIENCE_MS);
    }
    return diagnostics.filter((diagnostic) => !isSyntaxFault(diagnostic));
  }

  /** The actions for a range, led by the fixes for the slips that VS Code marks there and Flint finds elsewhere. */
  async actionsAt(uri: Uri, range: Range, actionsFor: (range: Range) => ProviderResult<Actions>): Promise<Actions> {
    const held = this.byUri.get(uri.toString());
    const elsewhere = (held ? pairsIn(held) : [])
      .filter(({ mark, fault }) => mark.range.intersection(range) && !fault.range.intersection(range))
      .map(({ fault }) => fault);
    const fixesOf = async (fault: Diagnostic): Promise<Actions> => {
      const isThis = (other: Diagnostic): boolean => isSyntaxFault(other) && other.range.isEqual(fault.range);
      const actions = (await actionsFor(fault.range)) ?? [];
      return actions.filter((action) => action instanceof CodeAction && action.diagnostics?.some(isThis));
    };
    const faults = [...new Set(elsewhere)].slice(0, MOST_FAULTS_AT_CURSOR);
    return (await Promise.all([...faults.map(fixesOf), actionsFor(range)])).flatMap((actions) => actions ?? []);
  }

  private show(uri: Uri): void {
    const held = this.byUri.get(uri.toString());
    if (!held || held.timer) return;
    const marked = new Set(pairsIn(held).map(({ fault }) => fault));
    const unmarked = held.faults.filter((fault) => !marked.has(fault));
    // Setting them is itself a change of diagnostics.
    if (unmarked.length === held.shown.length && unmarked.every((fault, at) => fault === held.shown[at])) return;
    held.shown = unmarked;
    this.collection.set(uri, unmarked);
  }

  private forget(uri: Uri): void {
    clearTimeout(this.byUri.get(uri.toString())?.timer);
    if (this.byUri.delete(uri.toString())) this.collection.delete(uri);
  }
}

function pairsIn({ document, faults }: Held): { mark: Diagnostic; fault: Diagnostic }[] {
  const offsetsOf = ({ range }: Diagnostic): Offsets => ({
    start: document.offsetAt(range.start),
    end: document.offsetAt(range.end),
  });
  const marks = languages.getDiagnostics(document.uri).filter(isVsCodesSyntaxMark);
  const indices = faultsBehind(marks.map(offsetsOf), faults.map(offsetsOf), document.getText());
  return marks.map((mark, at) => ({ mark, fault: faults[indices[at] ?? 0] as Diagnostic }));
}
