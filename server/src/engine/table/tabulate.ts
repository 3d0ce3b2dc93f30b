import { runawayGuard } from '../fhirpath/guard';
import type { ParsedDocument, Span } from '../syntax/tree';
import type { FhirNode } from '../model/fhir-node';
import { keyMark } from '../validation/marks';
import type { ValidationSettings } from '../validation/settings';
import type { Row } from './cells';
import { keyFunctions } from './keys';
import { isViewDefinition } from './read-view';
import { describeDoubt, hostFor, readDocument, type Engine } from './reading';
import { rowsOf } from './rows';
import { RowError, type Notice, type View } from './view';

const SECONDS_FOR_A_RESOURCE = 30;
const KEYLESS = 'getReferenceKey() gives nothing here: this is not Type/id, and its target is not in the document.';

export interface Tabulation {
  readonly rows: readonly Row[];
  /** Places in the document. An error means that rows may be missing. */
  readonly notices: readonly Notice[];
}

export interface TabulateOptions {
  readonly settings?: ValidationSettings;
  /** How long one resource may take. */
  readonly seconds?: number;
}

/** The rows of one document: a resource, or a Bundle with its entries. */
export function tabulate(
  view: View,
  document: ParsedDocument,
  engine: Engine,
  options: TabulateOptions = {},
): Tabulation {
  if (isUnrelated(view, document, engine)) return { rows: [], notices: [] };
  const { settings = {}, seconds = SECONDS_FOR_A_RESOURCE } = options;
  const { root, notices } = readDocument(document, engine);
  const note = ({ start, end }: Span, severity: Notice['severity'], message: string): void => {
    notices.push({ start, end, severity, message });
  };
  const host = hostFor(engine, settings);
  const functions = keyFunctions((reference) => note(keyMark(reference), 'warning', KEYLESS));
  const rows: Row[] = [];
  for (const resource of root ? resourcesIn(root) : []) {
    if (!resource.type.is(view.resource)) continue;
    try {
      for (const row of rowsOf(view, resource, { host, functions, guard: runawayGuard(seconds) })) rows.push(row);
    } catch (error) {
      if (!(error instanceof RowError)) throw error;
      note(keyMark(resource), 'error', error.message);
    }
    for (const doubt of new Set(host.doubts.splice(0))) note(keyMark(resource), 'warning', describeDoubt(doubt));
  }
  return { rows, notices };
}

/** Sound JSON of another resource type need not be read. Nor need a view that lies among the data. */
function isUnrelated(view: View, document: ParsedDocument, { definitions }: Engine): boolean {
  if (document.faults.length > 0) return false;
  const type = definitions.type(document.root?.string('resourceType') ?? '');
  if (!type) return isViewDefinition(document);
  return type.isResource && !type.isAbstract && type.name !== 'Bundle' && !type.is(view.resource);
}

function resourcesIn(resource: FhirNode): FhirNode[] {
  if (resource.isMalformed) return [];
  if (resource.type.name !== 'Bundle') return [resource];
  return [resource, ...resource.all('entry').flatMap((entry) => entry.all('resource').flatMap(resourcesIn))];
}
