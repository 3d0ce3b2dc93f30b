// The one place that decides a text's format, whether it may have comments, and whether it is FHIR.
import { distance } from 'fastest-levenshtein';
import type { Definitions } from './definitions/definitions';
import { FHIR_VERSIONS } from './definitions/package';
import { parseJson } from './syntax/json/parse';
import type { ParsedDocument } from './syntax/tree';
import { parseTurtle } from './syntax/turtle/parse';
import { guessTurtleType, hasTreeRoot, isTurtle } from './syntax/turtle/sniff';
import { parseXml } from './syntax/xml/parse';
import { fhirRootOf, isUnstartedXml, isXml } from './syntax/xml/sniff';
import { nearestWords } from './util/text';

/** Also the language ids of LSP. `jsonc` is JSON that may have comments. NDJSON is parsed a line at a time. */
export type TextFormat = 'json' | 'jsonc' | 'ndjson' | 'xml' | 'turtle';

/** What is known of a text besides its content. */
export interface TextOrigin {
  /** A file name, path or URI. */
  readonly name?: string;
  /** The editor's, which wins over the name. */
  readonly languageId?: string;
}

interface FormatRules {
  readonly fileName: RegExp;
  /** The text says outright that it is FHIR, so an unknown resource type is a fault and no sign of another tool. */
  readonly declaresFhir?: boolean;
  parse(text: string, definitions?: Definitions): ParsedDocument;
  /** Without a parse. False only where the text is surely not FHIR. */
  mayBeFhir(text: string): boolean;
  /** Without a parse, so the text may be broken or only a file's start. */
  guessType(text: string): string | undefined;
  /** An open document that is empty, or has only the first letters of a resource. */
  isUnstarted(text: string): boolean;
}

const TYPE_KEY = 'resourceType';
/** Takes the usual slips: other quotes or none, and no colon. */
const TYPE_PROPERTY = /\bresourceType(?:["'’”]\s*[:=]?|\s*[:=])\s*["'‘“]?(\w+)(?![\w./:-])/;

const JSON_RULES = {
  parse: (text) => parseJson(text),
  mayBeFhir: (text) => text.includes(TYPE_KEY),
  guessType: (text) => TYPE_PROPERTY.exec(text)?.[1],
  isUnstarted: isUnstartedJson,
} satisfies Partial<FormatRules>;

/** To add a format, add its row here. If its content alone can show it, add a line to `formatOf` too. */
const FORMATS: Readonly<Record<TextFormat, FormatRules>> = {
  json: { ...JSON_RULES, fileName: /\.json$/i },
  jsonc: { ...JSON_RULES, fileName: /\.jsonc$/i, parse: (text) => parseJson(text, { allowComments: true }) },
  ndjson: { ...JSON_RULES, fileName: /\.(ndjson|jsonl)$/i },
  xml: {
    fileName: /\.xml$/i,
    declaresFhir: true,
    parse: parseXml,
    mayBeFhir: (text) => fhirRootOf(text) !== undefined,
    guessType: fhirRootOf,
    isUnstarted: isUnstartedXml,
  },
  turtle: {
    fileName: /\.ttl$/i,
    declaresFhir: true,
    parse: parseTurtle,
    mayBeFhir: hasTreeRoot,
    guessType: guessTurtleType,
    isUnstarted: () => false,
  },
};
const FORMAT_NAMES = Object.keys(FORMATS) as TextFormat[];

/** Undefined where the name tells nothing. */
export function formatOfName(name: string): TextFormat | undefined {
  return FORMAT_NAMES.find((format) => FORMATS[format].fileName.test(name));
}

export function isNdjson(name: string): boolean {
  return formatOfName(name) === 'ndjson';
}

/** FSH is in no row of the table: a file holds many resources, and only SUSHI, in the host, can make their trees. */
export function isFsh(name: string): boolean {
  return name.endsWith('.fsh');
}

/** For an open document, whose language wins over its name. */
export function isEditedAsFsh({ name = '', languageId }: TextOrigin): boolean {
  return languageId === 'fsh' || (isFsh(name) && !FORMAT_NAMES.some((format) => format === languageId));
}

/** A text that is declared to be JSON is JSON, whatever it holds. Otherwise its content decides. */
export function formatOf(text: string, { name = '', languageId }: TextOrigin = {}): TextFormat {
  const declared = FORMAT_NAMES.find((format) => format === languageId) ?? formatOfName(name);
  if (declared && declared !== 'xml' && declared !== 'turtle') return declared;
  const isNamedTurtle = declared === 'turtle' && !/^\s*\{/.test(text) && fhirRootOf(text) === undefined;
  if (isNamedTurtle || (!declared && isTurtle(text))) return 'turtle';
  return isXml(text) || (languageId === 'xml' && !/^\s*\{/.test(text)) ? 'xml' : 'json';
}

/** Never throws. XML and Turtle have no types until `analyze` or `convert` reads them with definitions. */
export function parseDocument(text: string, origin?: TextOrigin): ParsedDocument {
  return parseAs(text, formatOf(text, origin));
}

export function parseAs(text: string, format: TextFormat): ParsedDocument {
  return FORMATS[format].parse(text);
}

/** For a file that is only consulted, such as the target of a reference: its name is ignored, and comments pass. */
export function parseLeniently(text: string, definitions?: Definitions): ParsedDocument {
  const format = formatOf(text);
  return FORMATS[format === 'json' ? 'jsonc' : format].parse(text, definitions);
}

// Whether a text is FHIR is decided in three steps, each dearer than the last: by its text (`mayBeFhir`), by its
// tree (`isOtherJson`), and by the definitions (`isForeignType`).

/** False only where the text is surely not FHIR. It costs no parse. */
export function mayBeFhir(text: string, format = formatOf(text)): boolean {
  return FORMATS[format].mayBeFhir(text);
}

/** The first resource type that a text names, which may be a contained resource's. It costs no parse. */
export function guessResourceType(text: string): string | undefined {
  return FORMATS[formatOf(text)].guessType(text);
}

/** Well-formed, and with no `resourceType` at the root, or one such as `Microsoft.Web/sites`. */
export function isOtherJson({ root, faults }: ParsedDocument): boolean {
  const declared = root?.get(TYPE_KEY);
  return declared ? /[./:]/.test(declared.text) && !declared.damaged : faults.length === 0;
}

const OTHER_TOOLS_FILES =
  /(?:^|[\\/])(?:(?:package(?:-lock|-list)?|[tj]sconfig(?:[.-][^\\/]*)?|flint(?:-baseline)?|composer|deno|\.\w+rc|[^\\/]+\.(?:schema|config)|\.vscode[\\/][^\\/]+)\.jsonc?|(?:pom|build|web)\.xml)$/;

/** By its name alone, a file that is not meant to become a resource, such as package.json. */
export function isOtherToolsFile(name: string): boolean {
  return OTHER_TOOLS_FILES.test(name);
}

/** Whether a `resourceType` is another tool's, such as `s3_bucket`: not written like FHIR's, and no slip of one. */
export function isForeignType(name: string, definitions: Definitions): boolean {
  if (!/^[a-z]/.test(name)) return false;
  const letters = name.toLowerCase().replace(/[^a-z]/g, '');
  const mostSlips = letters.length < 7 ? 1 : 2;
  return ![...definitions.resourceTypes()].some((type) => distance(letters, type.toLowerCase()) <= mostSlips);
}

/** The test before a file is rewritten. It is stricter than for a check: another tool's broken JSON is not ours to mend. */
export function isSurelyFhir(document: ParsedDocument): boolean {
  const { root, text, format } = document;
  if (format === 'xml') return declaresFhir(document);
  if (!root) return isRefused(document) && format !== 'fsh' && mayBeFhir(text, format);
  return root.get(TYPE_KEY) !== undefined && !isOtherJson(document);
}

/** Past a limit, so that it has no tree. */
const isRefused = ({ faults }: ParsedDocument): boolean => faults.some(({ isRefusal }) => isRefusal);

// An open document differs from a saved one in that it may be half typed. `wasFhir` says that an earlier version of it
// was FHIR, so that it keeps its marks while its `resourceType` is being edited.

/** An `undecided` document has only the start of a `resourceType`: it gets completion, and no marks. */
export type DocumentKind = 'fhir' | 'undecided' | 'other';

/** Rules out `AWS::S3::Bucket` and `Microsoft.Web/sites` before any definition is read. */
const TYPE_NAME = /^[\w ]{0,64}$/;
const OPENING_TYPE = /^\s*\{\s*"resourceType"\s*:\s*"(\w{1,64})"/;
const AT_MOST_ONE_WORD = /^(?:\{\s*"?(\w*)"?\s*\}?)?$/;

/** An empty document, or an object with no more in it than the first letters of `resourceType`. */
function isUnstartedJson(text: string): boolean {
  const match = text.length < 100 && AT_MOST_ONE_WORD.exec(text.trim());
  return !!match && TYPE_KEY.startsWith(match[1] ?? '');
}

const isUnstarted = ({ text, format }: ParsedDocument): boolean =>
  format !== 'fsh' && FORMATS[format].isUnstarted(text);

const declaresFhir = ({ text, format }: ParsedDocument): boolean =>
  format !== 'fsh' && FORMATS[format].declaresFhir === true && mayBeFhir(text, format);

/** As `mayBeFhir`, for an open document. */
export function mayBeEditedAsFhir(text: string, origin: TextOrigin, wasFhir: boolean): boolean {
  if (isEditedAsFsh(origin)) return true;
  const format = formatOf(text, origin);
  return wasFhir || mayBeFhir(text, format) || FORMATS[format].isUnstarted(text);
}

/** False where an open document is `other` under any definitions, so that none need be loaded for it. */
export function mayBecomeFhir(document: ParsedDocument, wasFhir: boolean): boolean {
  if (declaresFhir(document)) return true;
  return isUnstarted(document) || hasTypeAlone(document) || typeSoFar(document, wasFhir) !== undefined;
}

export function kindOfOpenDocument(document: ParsedDocument, definitions: Definitions, wasFhir: boolean): DocumentKind {
  if (isUnstarted(document)) return 'undecided';
  if (declaresFhir(document) && !hasTypeAlone(document)) return 'fhir';
  const type = typeSoFar(document, wasFhir);
  const kind = type === undefined ? 'other' : kindOfType(type, definitions, wasFhir);
  return kind === 'other' && hasTypeAlone(document) ? 'undecided' : kind;
}

/** A `resourceType` with nothing beside it may hold the words by which the user searches for a profile. */
function hasTypeAlone({ root }: ParsedDocument): boolean {
  return root?.children.length === 1 && root.children[0]?.key === TYPE_KEY;
}

/** The root's `resourceType`: empty where it is yet to be typed, undefined where the document is surely not FHIR. */
function typeSoFar(document: ParsedDocument, wasFhir: boolean): string | undefined {
  const { text, root, faults } = document;
  if (isRefused(document)) return OPENING_TYPE.exec(text)?.[1] ?? (wasFhir ? '' : undefined);
  if (!root) return undefined;
  const type = root.kind === 'object' ? root.get(TYPE_KEY) : undefined;
  if (type?.kind === 'string' && TYPE_NAME.test(type.text)) return type.text;
  if (type?.kind === 'missing') return '';
  if (!wasFhir) return undefined;
  const keys = root.children.map(({ key }) => key ?? '');
  const isKeyMistyped = !type && nearestWords(TYPE_KEY, keys).length > 0;
  return faults.length > 0 || isKeyMistyped ? '' : undefined;
}

function kindOfType(type: string, definitions: Definitions, wasFhir: boolean): DocumentKind {
  const names = definitions.resourceTypes();
  if (names.includes(type) || nearestWords(type, names).length > 0) return 'fhir';
  const typed = type.toLowerCase();
  if (names.some((name) => name.toLowerCase().startsWith(typed))) return wasFhir ? 'fhir' : 'undecided';
  const isOfOtherVersion = FHIR_VERSIONS.some(
    (version) =>
      version !== definitions.fhirVersion && definitions.otherVersion(version)?.resourceTypes().includes(type),
  );
  return isOfOtherVersion ? 'fhir' : 'other';
}
