// The tree of every syntax. It has the structure of FHIR's JSON, and offsets into the text that was really written.

/** `missing` stands where a value was due and none was typed yet. */
export type JsonKind = 'object' | 'array' | 'string' | 'number' | 'boolean' | 'null' | 'missing';

/** Offsets into the document's text, in UTF-16 units; `end` is exclusive. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface TextEdit extends Span {
  readonly text: string;
}

const NO_CHILDREN: JsonNode[] = [];

/** A value with its place in the text. A property is its value with `key` set. */
export class JsonNode implements Span {
  /** A string's decoded content; a number, boolean or null as written. */
  text = '';
  key: string | undefined = undefined;
  /** The key's span, quotes included. */
  keyStart = -1;
  keyEnd = -1;
  /** A syntax error lies in this value, or directly in this container, so its content may not be what was meant. */
  damaged = false;
  private listed: JsonNode[] | undefined = undefined;

  constructor(
    readonly kind: JsonKind,
    readonly start: number,
    public end: number,
    public parent: JsonNode | undefined,
  ) {}

  /** An array's items, or an object's properties in the order written, duplicates kept. */
  get children(): JsonNode[] {
    return this.kind === 'object' || this.kind === 'array' ? (this.listed ??= this.listChildren()) : NO_CHILDREN;
  }

  set children(children: JsonNode[]) {
    this.listed = children;
  }

  protected listChildren(): JsonNode[] {
    return [];
  }

  /** The first property with this key. */
  get(key: string): JsonNode | undefined {
    for (const child of this.children) if (child.key === key) return child;
    return undefined;
  }

  /** The text of a property that is a string. */
  string(key: string): string | undefined {
    const child = this.get(key);
    return child?.kind === 'string' ? child.text : undefined;
  }
}

export interface SyntaxFix {
  readonly title: string;
  readonly edits: readonly TextEdit[];
}

export interface SyntaxFault extends Span {
  readonly message: string;
  /** The innermost object or array around the fault. */
  readonly container: JsonNode | undefined;
  /** The likeliest repair. */
  readonly fix?: SyntaxFix;
  /** The text can be read in another way, so the repair is a guess. */
  readonly isAmbiguous?: boolean;
  /** The repairs for the other readings. */
  readonly otherFixes?: readonly SyntaxFix[];
  /**
   * Set where the text is well-formed, so that the tree is no guess. A `whole` tree has all that was written, and a
   * `partial` one lacks what is at fault.
   */
  readonly tree?: 'whole' | 'partial';
  /** A bare value that does not suit `container`, but may be converted to its type. */
  readonly misfit?: JsonNode;
  /** The document is past a limit, and was not read. */
  readonly isRefusal?: boolean;
}

export interface ParsedDocument {
  readonly format: 'json' | 'xml' | 'fsh' | 'turtle';
  readonly text: string;
  /** Undefined where the text holds no value. */
  readonly root: JsonNode | undefined;
  readonly faults: readonly SyntaxFault[];
  readonly comments: readonly Span[];
}
