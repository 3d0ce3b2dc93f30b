import type { Definitions } from '../definitions/definitions';
import { CORE_DEFINITIONS } from '../definitions/resources';
import { FhirPathError, compileFhirPath, type Items } from '../fhirpath/compile';
import { CONTEXT_VARIABLES, checkNames, checkTypeNames, usesVariable } from '../fhirpath/names';
import type { JsonNode, ParsedDocument, Span } from '../syntax/tree';
import { listOf, quote } from '../util/text';
import { likelyWords } from '../util/typos';
import { jsonKeyMark, jsonValueMark } from '../validation/marks';
import { didYouMean } from '../validation/wording';
import { CONSTANT_READERS } from './constants';
import { KEY_FUNCTION_NAMES } from './keys';
import { PathFollower, focusOnType, type Focus } from './unknown-elements';
import { ITERATIONS, ROW_INDEX, type Column, type Notice, type Selection, type View, type ViewPath } from './view';
import { ViewJson } from './view-json';

const SQL_NAME = /^[A-Za-z][A-Za-z0-9_]*$/;
const VIEW_KEYS = `resourceType resource constant select where fhirVersion profile $schema resourceDefinition meta
  implicitRules language text contained url identifier version versionAlgorithmString versionAlgorithmCoding name title
  status experimental date publisher contact description useContext jurisdiction purpose copyright copyrightLabel
  approvalDate lastReviewDate effectivePeriod topic author editor reviewer endorser relatedArtifact`.split(/\s+/);
const SELECT_KEYS = ['column', 'select', 'unionAll', ...ITERATIONS];
const COLUMN_KEYS = ['name', 'path', 'description', 'collection', 'type', 'tag', 'tags'];

export interface ViewReading {
  /** Undefined where a notice is an error. */
  readonly view: View | undefined;
  /** In the order of the text. */
  readonly notices: readonly Notice[];
}

/** A view need not have a `resourceType`. */
export function isViewDefinition({ root }: ParsedDocument): boolean {
  const declared = root?.string('resourceType');
  if (declared !== undefined) return /(?:^|\/)ViewDefinition$/.test(declared);
  return root?.string('resource') !== undefined && root.get('select')?.kind === 'array';
}

export function readView(document: ParsedDocument, definitions: Definitions): ViewReading {
  const { root, faults, text } = document;
  const json = new ViewJson();
  let view: View | undefined;
  if (faults.length > 0) {
    for (const fault of faults) json.note(fault, fault.message);
  } else if (root?.kind !== 'object') {
    json.note({ start: 0, end: 0 }, 'A view is an object with "resource" and "select".');
  } else if (root.get('resourceType') && !isViewDefinition(document)) {
    const declared = root.get('resourceType') ?? root;
    json.note(jsonValueMark(declared), `A view is a ViewDefinition, and this is ${quote(declared.text)}.`);
  } else {
    view = new ViewReader(json, text, definitions).read(root);
  }
  return { view: json.hasErrors ? undefined : view, notices: json.notices.sort((a, b) => a.start - b.start) };
}

class ViewReader {
  private readonly constants: Record<string, Items> = {};

  constructor(
    private readonly json: ViewJson,
    private readonly text: string,
    private readonly definitions: Definitions,
  ) {}

  read(root: JsonNode): View {
    const { json, constants } = this;
    json.checkKeys(root, VIEW_KEYS, 'A view', true);
    this.checkVersion(root);
    const resource = this.resource(root);
    const focus = focusOnType(resource, this.definitions);
    for (const constant of json.list(root, 'constant')) this.constant(constant);
    const where = json.list(root, 'where').flatMap((condition, index) => {
      json.checkKeys(condition, ['path', 'description'], 'A "where"');
      const path = json.required(condition, 'path', 'string', 'A "where"');
      return this.path(path, `The condition where[${index}]`, focus) ?? [];
    });
    const list = json.required(root, 'select', 'array', 'A view');
    const taken = new Set<string>();
    const selects = list ? json.list(root, 'select').map((select) => this.selection(select, taken, focus)) : [];
    if (list && taken.size === 0 && !json.hasErrors) json.note(jsonKeyMark(list), 'The view has no column.');
    const allColumns = selects.flatMap((select) => select.allColumns);
    const selection = { iteration: undefined, paths: [], columns: [], selects, unionAll: [], allColumns };
    return { resource, columns: namesOf(selection), constants, where, selection };
  }

  private checkVersion(root: JsonNode): void {
    const { fhirVersion } = this.definitions;
    const versions = this.json.list(root, 'fhirVersion', 'string');
    const [first] = versions;
    if (!first || versions.some(({ text }) => text.slice(0, 3) === fhirVersion.slice(0, 3))) return;
    const meant = listOf(versions.map(({ text }) => quote(text)));
    this.json.note(first, `The view is for FHIR ${meant}, and the data is read as ${fhirVersion}.`, 'warning');
  }

  private resource(root: JsonNode): string {
    const { json, definitions } = this;
    const given = json.required(root, 'resource', 'string', 'A view');
    if (!given) return '';
    const type = definitions.type(given.text);
    if (!type?.isResource) {
      const hint = didYouMean(likelyWords(given.text, definitions.resourceTypes()));
      json.note(given, `${quote(given.text)} is not a resource type of FHIR ${definitions.fhirVersion}.${hint}`);
    }
    return given.text;
  }

  private constant(object: JsonNode): void {
    const { json, constants } = this;
    json.checkKeys(object, ['name', ...CONSTANT_READERS.keys()], 'A constant');
    const values = object.children.filter(({ key = '' }) => CONSTANT_READERS.has(key));
    const [given] = values;
    const value = given && CONSTANT_READERS.get(given.key ?? '')?.(given);
    if (!given || values.length > 1) {
      json.note(jsonValueMark(object), 'A constant needs exactly one value, such as "valueString".');
    } else if (value === undefined) {
      json.note(jsonValueMark(given), `This is not a valid ${quote(given.key ?? '')}.`);
    }
    const name = this.name(object, 'A constant');
    if (!name) return;
    if (Object.hasOwn(constants, name.text) || [ROW_INDEX, ...CONTEXT_VARIABLES].includes(name.text)) {
      json.note(name, `%${name.text} is already defined.`);
    }
    constants[name.text] = value === undefined ? [] : [value];
  }

  /** `taken` holds the names of the columns so far, and gains those of this selection. */
  private selection(object: JsonNode, taken: Set<string>, outer: Focus): Selection {
    const { json } = this;
    json.checkKeys(object, SELECT_KEYS, 'A select');
    const [iteration, second] = ITERATIONS.filter((key) => object.get(key));
    if (second) {
      json.note(jsonKeyMark(object.get(second) ?? object), `A select cannot have both "${iteration}" and "${second}".`);
    }
    const written =
      iteration === 'repeat'
        ? json.list(object, iteration, 'string')
        : [iteration && json.optional(object, iteration, 'string')];
    // The paths of a repeat also start from each other's results.
    const start = iteration === 'repeat' ? undefined : outer;
    const paths = written.flatMap(
      (path) => this.path(path, `The ${iteration} ${quote(path?.text ?? '')}`, start) ?? [],
    );
    const focus = !iteration ? outer : start && paths[0]?.leadsTo;
    const columns = json.list(object, 'column').flatMap((column) => this.column(column, taken, focus) ?? []);
    const selects = json.list(object, 'select').map((select) => this.selection(select, taken, focus));
    const unionAll = this.union(json.list(object, 'unionAll'), taken, focus);
    const inner = [...selects, ...unionAll.slice(0, 1)].flatMap((select) => select.allColumns);
    return { iteration, paths, columns, selects, unionAll, allColumns: [...columns, ...inner] };
  }

  private union(objects: readonly JsonNode[], taken: Set<string>, focus: Focus): Selection[] {
    const before = [...taken];
    let wanted: string | undefined;
    return objects.map((object, index) => {
      const own = index === 0 ? taken : new Set(before);
      const branch = this.selection(object, own, focus);
      const names = [...own].slice(before.length).join(', ') || 'none';
      if (names !== (wanted ??= names)) {
        const rule = 'Each part of a "unionAll" needs the same columns in the same order.';
        this.json.note(jsonValueMark(object), `${rule} The first has ${wanted}, and this has ${names}.`);
      }
      return branch;
    });
  }

  private column(object: JsonNode, taken: Set<string>, focus: Focus): Column | undefined {
    const { json } = this;
    json.checkKeys(object, COLUMN_KEYS, 'A column');
    const name = this.name(object, 'A column');
    if (name && taken.has(name.text)) json.note(name, `There is already a column ${quote(name.text)}.`);
    if (name) taken.add(name.text);
    const path = this.path(json.required(object, 'path', 'string', 'A column'), `The column "${name?.text}"`, focus);
    const isCollection = json.optional(object, 'collection', 'boolean')?.text === 'true';
    const type = this.type(json.optional(object, 'type', 'string'));
    if (!name || !path) return undefined;
    return { ...path, name: name.text, isCollection, type, usesRowIndex: usesVariable(path.expression.ast, ROW_INDEX) };
  }

  private type(given: JsonNode | undefined): string | undefined {
    if (!given) return undefined;
    const name = given.text.replace(CORE_DEFINITIONS, '');
    // The type of a column may be integer64 before R5, too.
    if (!/[./:]/.test(name) && name !== 'integer64' && !this.definitions.type(name)) {
      this.json.note(given, `${quote(name)} is not a FHIR type, such as string, decimal or dateTime.`);
    }
    return name;
  }

  private name(object: JsonNode, owner: string): JsonNode | undefined {
    const name = this.json.required(object, 'name', 'string', owner);
    if (!name || SQL_NAME.test(name.text)) return name;
    this.json.note(name, `A name begins with a letter from A to Z, and has only those, digits and underscores.`);
    return undefined;
  }

  private path(given: JsonNode | undefined, label: string, focus: Focus): ViewPath | undefined {
    if (!given) return undefined;
    try {
      const expression = compileFhirPath(given.text);
      checkNames(expression.ast, [ROW_INDEX, ...Object.keys(this.constants)], KEY_FUNCTION_NAMES);
      checkTypeNames(expression.ast, this.definitions);
      const follower = new PathFollower(this.definitions);
      const leadsTo = follower.follow(expression.ast, focus);
      for (const { offset, message } of follower.unknown) {
        this.json.note(this.placeInString(given, offset), message, 'warning');
      }
      return { expression, label, leadsTo };
    } catch (error) {
      if (!(error instanceof FhirPathError)) throw error;
      this.json.note(this.placeInString(given, error.offset ?? 0), `${error.message}.`);
      return undefined;
    }
  }

  /** From an offset in a string's content to the string's end. Escapes are longer than what they stand for. */
  private placeInString({ start, end }: JsonNode, offset: number): Span {
    const { text } = this;
    let at = start + 1;
    for (let count = 0; count < offset; count++) at += text[at] !== '\\' ? 1 : text[at + 1] === 'u' ? 6 : 2;
    return { start: Math.min(at, end - 1), end };
  }
}

function namesOf({ allColumns }: Selection): string[] {
  return allColumns.map(({ name }) => name);
}
