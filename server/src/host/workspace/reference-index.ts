import { parseLeniently } from '../../engine/document';
import { splitCanonical } from '../../engine/definitions/canonical';
import type { Definitions } from '../../engine/definitions/definitions';
import type { FhirVersion } from '../../engine/definitions/package';
import type { JsonNode, ParsedDocument } from '../../engine/syntax/tree';
import type { FhirNode } from '../../engine/model/fhir-node';
import { readResource } from '../../engine/model/read-resource';
import { remember } from '../../engine/util/memo';
import { RecentMap } from '../../engine/util/recent-map';
import { nearestWords } from '../../engine/util/text';
import { declaredProfiles } from './declared-profiles';
import { textOf } from './markers/config-text';
import { nearestFile } from './nearest-file';
import type { FileChange, ProjectFiles } from './project-files';
import { textOfFile, type ResourceFile } from './resource-file';

const MOST_TREES = 64;
const MOST_QUESTIONS = 20_000;
const RELATIVE_REFERENCE = /^([A-Z][A-Za-z]+)\/[^/?#]+$/;
/** Past this many ids of one type, only those that begin or end like the missing one are compared with it. */
const MOST_COMPARED = 1000;
const SEVERAL = '';
const LONGEST_LABEL = 80;
const LABEL_KEYS = ['title', 'name', 'code', 'description', 'type'];

export interface ProjectResource {
  /** `Type/id`. */
  readonly reference: string;
  readonly resourceType: string;
  /** Its name, title or code in words, else its id. */
  readonly label: string;
  readonly file: string;
}

interface Details {
  readonly id?: string;
  readonly url?: string;
  readonly label?: string;
  /** The `Type/id` of each entry of a Bundle. */
  readonly members?: readonly string[];
}

type Table = Map<string, ResourceFile[]>;

const idsByTable = new WeakMap<Table, string[]>();

function parse(known: ResourceFile, definitions?: Definitions): ParsedDocument {
  return parseLeniently(textOfFile(known) ?? '', definitions);
}

/** A project's resources by `Type/id` and by canonical URL. Each part is built when it is first asked for. */
export class ReferenceIndex {
  private readonly details = new WeakMap<ResourceFile, Details>();
  private readonly byId = new Map<string, Table>();
  private readonly byUrl = new Map<string, Table>();
  private readonly trees = new WeakMap<Definitions, RecentMap<ResourceFile, FhirNode | undefined>>();
  /** Which file's check asked for each reference. */
  private readonly askers = new Map<string, string>();
  private byType: Table | undefined;
  /** Once a reference has found no file, the entries of Bundles matter too. */
  private hasMissed = false;
  private bundled: ReadonlySet<string> | undefined;

  constructor(private readonly files: Pick<ProjectFiles, 'all' | 'definitions'>) {}

  find(from: string, reference: string): ResourceFile | undefined {
    const type = RELATIVE_REFERENCE.exec(reference)?.[1];
    if (type)
      return nearestFile(this.table(this.byId, type, (known) => this.referenceTo(known))?.get(reference) ?? [], from);
    const { url } = splitCanonical(reference);
    if (!/^(https?|urn):/.test(url)) return undefined;
    // Reading every instance would be slow, so only the definitions and the type that the URL names are read.
    const named = /\/([A-Z][A-Za-z]+)\/[^/]+$/.exec(url)?.[1];
    const withUrl = (type: string | undefined): ResourceFile[] | undefined =>
      type === undefined ? undefined : this.table(this.byUrl, type, (known) => this.urlOf(known))?.get(url);
    const [defined] = this.files.definitions().source?.find(url) ?? [];
    return nearestFile(withUrl(defined?.resourceType) ?? withUrl(named) ?? [], from);
  }

  /** For one check of one document. `versionOf` gives the FHIR version of a resource that declares these profiles. */
  resolver(
    from: string,
    definitions: Definitions,
    versionOf: (profiles: readonly string[]) => FhirVersion,
  ): (reference: string) => FhirNode | undefined {
    const read = (known: ResourceFile): FhirNode | undefined => {
      const { root, faults } = parse(known, definitions);
      if (!root || faults.length > 0 || versionOf([...declaredProfiles(root)]) !== definitions.fhirVersion)
        return undefined;
      return readResource(root, definitions).root;
    };
    // A check must meet the same node each time, or it would follow a circle of references for ever.
    const met = new Map<ResourceFile, FhirNode | undefined>();
    return (reference) => {
      if (!reference.startsWith('#')) this.noteQuestion(splitCanonical(reference).url, from);
      const known = this.find(from, reference);
      const trees = remember(this.trees, definitions, () => new RecentMap(MOST_TREES));
      return known && remember(met, known, () => remember(trees, known, read));
    };
  }

  /** The ids nearest to one that no file has. Undefined where a file has it, also as an entry of a Bundle. */
  idsNear(from: string, type: string, id: string): string[] | undefined {
    const reference = `${type}/${id}`;
    this.noteQuestion(reference, from);
    const table = this.table(this.byId, type, (known) => this.referenceTo(known));
    if (table?.has(reference)) return undefined;
    this.hasMissed = true;
    this.bundled ??= new Set(this.byType?.get('Bundle')?.flatMap((known) => this.detailsOf(known).members ?? []));
    if (this.bundled.has(reference)) return undefined;
    const ids = table
      ? remember(idsByTable, table, () => [...table.keys()].map((key) => key.slice(type.length + 1)).sort())
      : [];
    if (ids.length <= MOST_COMPARED) return nearestWords(id, ids);
    const [start, end] = [id.slice(0, id.length / 2), id.slice(id.length / 2 + 1)];
    return nearestWords(
      id,
      ids.filter((other) => other.startsWith(start) || other.endsWith(end)).slice(0, MOST_COMPARED),
    );
  }

  /** Those that a reference in `from` would lead to. */
  resources(from: string): ProjectResource[] {
    return this.files.all().flatMap((known) => {
      const reference = this.referenceTo(known);
      if (!reference || this.find(from, reference) !== known) return [];
      const { id = '', label = id } = this.detailsOf(known);
      return { reference, resourceType: known.resourceType, label, file: known.file };
    });
  }

  /** True if the check of another file asked for the resource, as it was or as it is. */
  note({ before, after }: FileChange): boolean {
    const versions = [before, after].filter((known) => known !== undefined);
    this.byType = undefined;
    for (const { resourceType } of versions) for (const tables of [this.byId, this.byUrl]) tables.delete(resourceType);
    if (versions.some(({ resourceType }) => resourceType === 'Bundle')) this.bundled = undefined;
    if (this.askers.size === 0) return false;
    if (this.askers.size >= MOST_QUESTIONS) return true;
    // The earlier text is gone, so only the details that were kept from it can be compared.
    const past = before && { ...before, ...this.details.get(before) };
    const names = [past?.id && `${past.resourceType}/${past.id}`, past?.url, ...(past?.members ?? [])];
    if (after) names.push(this.referenceTo(after), this.urlOf(after));
    const members = after?.resourceType === 'Bundle' && this.hasMissed ? (this.detailsOf(after).members ?? []) : [];
    const file = versions[0]?.file;
    return [...names, ...members].some((name) => name && (this.askers.get(name) ?? file) !== file);
  }

  private noteQuestion(reference: string, from: string): void {
    if (this.askers.size >= MOST_QUESTIONS) return;
    this.askers.set(reference, (this.askers.get(reference) ?? from) === from ? from : SEVERAL);
  }

  private table(
    tables: Map<string, Table>,
    type: string,
    keyOf: (known: ResourceFile) => string | undefined,
  ): Table | undefined {
    this.byType ??= groupBy(this.files.all(), ({ resourceType }) => resourceType);
    const files = this.byType.get(type);
    return files && remember(tables, type, () => groupBy(files, keyOf));
  }

  private referenceTo(known: ResourceFile): string | undefined {
    const id = known.id ?? this.detailsOf(known).id;
    return id && `${known.resourceType}/${id}`;
  }

  private urlOf(known: ResourceFile): string | undefined {
    if (known.resourceType === 'Bundle') return undefined;
    return known.definitions[0]?.summary.url ?? this.detailsOf(known).url;
  }

  private detailsOf(known: ResourceFile): Details {
    if (known.details) return known.details;
    return remember(this.details, known, () => {
      const summary = known.resourceType === 'Bundle' ? undefined : known.definitions[0]?.summary;
      if (summary) return { id: known.id ?? textOf(summary.id), label: textOf(summary.title) ?? textOf(summary.name) };
      const { root } = parse(known);
      // A slice of a text keeps all of it in memory, and a copy does not.
      return structuredClone({
        id: root?.string('id'),
        url: root?.string('url'),
        label: root && labelOfResource(root),
        members: known.resourceType === 'Bundle' ? membersOf(root) : undefined,
      });
    });
  }
}

function groupBy(files: readonly ResourceFile[], keyOf: (known: ResourceFile) => string | undefined): Table {
  const table: Table = new Map();
  for (const known of files) {
    const key = keyOf(known);
    if (key !== undefined) remember(table, key, (): ResourceFile[] => []).push(known);
  }
  return table;
}

function membersOf(bundle: JsonNode | undefined): string[] {
  // XML that is read without definitions does not know that a single entry is a list.
  const entry = bundle?.get('entry');
  return (entry?.kind === 'object' ? [entry] : (entry?.children ?? [])).flatMap((one) => {
    const resource = one.get('resource');
    const id = resource?.string('id');
    return id ? `${resource?.string('resourceType')}/${id}` : [];
  });
}

function wordsOf(node: JsonNode | undefined): string | undefined {
  if (node?.kind === 'array') return wordsOf(node.children[0]);
  if (node?.kind !== 'object') return node?.kind === 'string' ? node.text : undefined;
  const personal = [wordsOf(node.get('given')), node.string('family')].filter(Boolean).join(' ');
  return node.string('text') ?? node.string('display') ?? (personal || wordsOf(node.get('coding')));
}

/** A few words by which people tell a resource from others of its type. */
function labelOfResource(root: JsonNode): string | undefined {
  const words = LABEL_KEYS.map((key) => wordsOf(root.get(key))).find(Boolean);
  return words?.replace(/\s+/g, ' ').slice(0, LONGEST_LABEL);
}
