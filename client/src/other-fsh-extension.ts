import {
  commands,
  CompletionItemKind,
  CompletionList,
  CompletionTriggerKind,
  extensions,
  type CompletionContext,
  type CompletionItem,
  type Position,
  type ProviderResult,
  type TextDocument,
} from 'vscode';

type Listing = CompletionItem[] | CompletionList | null | undefined;

interface Manifest {
  readonly contributes?: { readonly languages?: readonly { readonly id?: string }[] };
}

const labelOf = ({ label }: CompletionItem): string => (typeof label === 'string' ? label : label.label);

/** HL7's FSH extension also lists profiles and elements, and VS Code shows both lists as one. */
export class OtherFshExtension {
  /** The places at which VS Code is being asked for the others' lists. It asks Flint too. */
  private readonly asking = new Set<string>();
  /** The others' rows in the list that is open. VS Code keeps them while it asks Flint again at each key. */
  private shown: Promise<ReadonlySet<string>> | undefined;

  constructor(private readonly ownId: string) {}

  /** `complete` gives Flint's list, and `withoutDoubles` leaves out of it what another extension offers. */
  async complete(
    document: TextDocument,
    position: Position,
    { triggerKind, triggerCharacter }: CompletionContext,
    complete: (withoutDoubles: (list: ProviderResult<Listing>) => ProviderResult<Listing>) => Promise<Listing>,
  ): Promise<Listing> {
    if (document.languageId !== 'fsh' || !this.isActive()) return complete((list) => list);
    const place = `${document.uri.toString()} ${position.line} ${position.character}`;
    if (this.asking.has(place)) return undefined;
    // A character opens the lists of only those that asked for it, and HL7's extension asks for the full stop.
    if (triggerKind === CompletionTriggerKind.Invoke || triggerCharacter === '.') {
      this.asking.add(place);
      this.shown = this.labelsAt(document, position).finally(() => this.asking.delete(place));
    } else if (triggerKind === CompletionTriggerKind.TriggerCharacter) this.shown = undefined;
    const { shown } = this;
    return complete(async (list) => without(await list, (await shown) ?? new Set()));
  }

  private isActive(): boolean {
    return extensions.all.some(
      ({ id, isActive, packageJSON }) =>
        isActive &&
        id !== this.ownId &&
        (packageJSON as Manifest).contributes?.languages?.some(({ id }) => id === 'fsh'),
    );
  }

  private async labelsAt({ uri }: TextDocument, position: Position): Promise<Set<string>> {
    const list = await commands
      .executeCommand<CompletionList | undefined>('vscode.executeCompletionItemProvider', uri, position)
      .then(undefined, () => undefined);
    // The document's own words come only where no extension offers anything.
    const offered = list?.items.filter(
      ({ kind }) => kind !== CompletionItemKind.Text && kind !== CompletionItemKind.Snippet,
    );
    return new Set(offered?.map(labelOf));
  }
}

function without(list: Listing, labels: ReadonlySet<string>): Listing {
  const items = (Array.isArray(list) ? list : list?.items) ?? [];
  const kept = items.filter((item) => !labels.has(labelOf(item)));
  if (kept.length === items.length) return list;
  // Flint's rows go first, and the best one may now be the other's. So VS Code ranks both by their labels.
  for (const item of kept) Object.assign(item, { filterText: undefined, sortText: undefined });
  return new CompletionList(kept, true);
}
