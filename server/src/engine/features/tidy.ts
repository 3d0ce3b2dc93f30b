import type { Definitions } from '../definitions/definitions';
import type { Shape } from '../definitions/shape';
import { syntaxOf } from '../syntax';
import { applyEdits, trimEdits } from '../syntax/edits';
import { LineMap } from '../syntax/lines';
import { startOf } from '../syntax/locate';
import type { Arrangement } from '../syntax/syntax';
import type { JsonNode, ParsedDocument, TextEdit } from '../syntax/tree';
import { isEmpty, lossyFault, twinOf } from '../syntax/tree-queries';
import { quote } from '../util/text';
import type { Analysis } from '../validation/analysis';
import type { Refusal, TextChange } from './results';

export interface Tidied {
  readonly text: string;
  /** Against the original text; none where it is tidy already. */
  readonly edits: readonly TextEdit[];
  /** What was removed, in the order of the original text. A property that only moved is not listed. */
  readonly changes: readonly TextChange[];
}

/** Puts properties in the specification's order, and removes nulls and empties. All else stays as it was written. */
export function tidy({ document, definitions }: Pick<Analysis, 'document' | 'definitions'>): Tidied | Refusal {
  const { text, root } = document;
  const syntax = syntaxOf(document);
  if (!syntax.rearrange) return { refusal: `${document.format.toUpperCase()} cannot be tidied.` };
  const fault = lossyFault(document);
  if (fault) {
    const refusal = fault.isRefusal ? fault.message : `Mend the syntax first. ${fault.message}`;
    return { refusal, offset: fault.start };
  }
  const shape = root && resourceShape(root, definitions);
  if (!root || !shape)
    return {
      refusal: `This is not a FHIR resource: it has no known ${document.format === 'json' ? '"resourceType"' : 'type'}.`,
    };
  const duplicate = firstDuplicate(root);
  if (duplicate) {
    return { refusal: `${quote(duplicate.key ?? '')} is written twice. Remove one first.`, offset: duplicate.keyStart };
  }
  const tidier = new Tidier(document, definitions);
  const edits = trimEdits(
    text,
    syntax.rearrange(document, { json: root, members: tidier.members(root, shape, shape.type.name) }),
  );
  return { text: applyEdits(text, edits), edits, changes: tidier.changes };
}

function resourceShape(json: JsonNode, definitions: Definitions): Shape | undefined {
  const type = definitions.type(json.string('resourceType') ?? '');
  return type?.isResource && !type.isAbstract ? type.shape : undefined;
}

function firstDuplicate({ kind, children }: JsonNode): JsonNode | undefined {
  const keys = kind === 'object' && children.length > 1 ? new Set<string | undefined>() : undefined;
  for (const child of children) {
    const found = keys && keys.size === keys.add(child.key).size ? child : firstDuplicate(child);
    if (found) return found;
  }
  return undefined;
}

const UNKNOWN_PLACE = Number.MAX_SAFE_INTEGER;

class Tidier {
  readonly changes: TextChange[] = [];
  private readonly lines: LineMap;

  constructor(
    private readonly document: ParsedDocument,
    private readonly definitions: Definitions,
  ) {
    this.lines = new LineMap(document.text);
  }

  /** Those that stay, in their new order. Undefined for a scalar, and for a resource of an unknown type. */
  members(json: JsonNode, declared: Shape, path: string): Arrangement[] | undefined {
    if (json.kind === 'array') return this.items(json, declared, undefined, path);
    if (json.kind !== 'object') return undefined;
    const shape = declared.type.isResource ? resourceShape(json, this.definitions) : declared;
    if (!shape) return undefined;
    const kept = json.children.flatMap((member) => this.property(member, shape, `${path}.${member.key}`) ?? []);
    // Two types of one choice share a place, and each keeps its `_name` beside it.
    kept.sort((a, b) => a.place - b.place || compare(a.tieBreak, b.tieBreak));
    return kept;
  }

  /** Undefined where the property goes. */
  private property(
    json: JsonNode,
    owner: Shape,
    path: string,
  ): (Arrangement & { place: number; tieBreak: string }) | undefined {
    const { key = '' } = json;
    const isUnderscored = key.startsWith('_');
    const name = isUnderscored ? key.slice(1) : key;
    const property = owner.properties.get(name);
    const shape = property?.slot.shape(property.typeName);
    if (!property || !shape || (isUnderscored && !shape.type.isPrimitive)) {
      // What FHIR does not know has no order, and a null inside it may mean something.
      const place = key === 'resourceType' && owner.type.isResource ? -1 : UNKNOWN_PLACE;
      return isEmpty(json) ? this.remove(json, path) : { json, place, tieBreak: '' };
    }
    const order = { place: property.slot.index, tieBreak: isUnderscored ? `${name} _` : name };
    if (json.kind !== 'array') {
      return isEmpty(json) ? this.remove(json, path) : { json, members: this.members(json, shape, path), ...order };
    }
    const listed = this.changes.length;
    const items = this.items(json, shape, shape.type.isPrimitive ? twinOf(json) : undefined, path);
    if (items.length === 0 || (isUnderscored && isEmpty(json))) {
      // The whole array goes, so its items are not listed one by one.
      this.changes.length = listed;
      return this.remove(json, path);
    }
    return { json, members: items, ...order };
  }

  /** An empty item stays, as a null, where the parallel array has something in its place. */
  private items(array: JsonNode, shape: Shape, twin: JsonNode | undefined, path: string): Arrangement[] {
    const parallel = twin?.kind === 'array' ? twin.children : [twin];
    return array.children.flatMap((json, index): Arrangement | [] => {
      const itemPath = `${path}[${index}]`;
      if (!isEmpty(json)) return { json, members: this.members(json, shape, itemPath) };
      const other = parallel[index];
      if (!other || isEmpty(other)) return this.remove(json, itemPath) ?? [];
      const becomesNull = json.kind !== 'null';
      if (becomesNull) this.remove(json, itemPath, 'null');
      return { json, becomesNull };
    });
  }

  private remove(json: JsonNode, path: string, newText = ''): undefined {
    const start = startOf(json);
    const oldText = this.document.text.slice(start, json.end);
    this.changes.push({ title: `Remove ${path}`, path, position: this.lines.positionAt(start), oldText, newText });
  }
}

function compare(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}
