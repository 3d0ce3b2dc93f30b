// How a request names a value set: by its URL, or by as much of its definition as the question needs.
import { createHash } from 'node:crypto';
import { splitCanonical } from '../../../engine/definitions/canonical';
import { implicitValueSet } from '../../../engine/terminology/implicit-value-sets';
import { objectsOf, type ConceptSet, type ValueSetResource } from '../../../engine/terminology/resources';
import { given, type Parameter } from './operations';

export interface NamedValueSet {
  /** Changes with the definition. */
  readonly key: string;
  readonly parameters: readonly Parameter[];
}

const some = <Item>(items: Item[]): Item[] | undefined => (items.length > 0 ? items : undefined);
const importsOf = ({ valueSet }: ConceptSet): string[] => [valueSet ?? []].flat().map(String);

/** A server knows the value sets that a code system's rules define. Any other may be unknown to it. */
const needsDefinition = ({ url, compose }: ValueSetResource): boolean =>
  compose !== undefined && !(typeof url === 'string' && implicitValueSet(url));

/** With a `system`, the parts about other systems are left out: Snowstorm refuses a set that has any system it lacks. */
export function nameValueSet(
  valueSet: ValueSetResource,
  imports: readonly ValueSetResource[],
  system?: string,
): NamedValueSet {
  const parameters = needsDefinition(valueSet)
    ? (new Rules(imports, system).parametersOf(valueSet) ?? new Rules(imports).parametersOf(valueSet))
    : undefined;
  const named = parameters ?? [
    ...given('url', 'Uri', valueSet.url),
    ...given('valueSetVersion', 'String', valueSet.version),
  ];
  return { key: createHash('sha256').update(JSON.stringify(named)).digest('base64'), parameters: named };
}

/** Value sets cut down to what decides membership: no narrative, description, display or extension. */
class Rules {
  private readonly written = new Map<ValueSetResource, ValueSetResource | undefined>();

  constructor(
    private readonly imports: readonly ValueSetResource[],
    private readonly system?: string,
  ) {}

  /** Undefined where the value set includes nothing of the system. */
  parametersOf(valueSet: ValueSetResource): Parameter[] | undefined {
    const own = this.definitionOf(valueSet);
    if (!own?.compose?.include) return undefined;
    const reached = new Set([own]);
    const contained = new Set<ValueSetResource>();
    for (const { compose } of reached) {
      for (const reference of [...(compose?.include ?? []), ...(compose?.exclude ?? [])].flatMap(importsOf)) {
        const imported = this.imported(reference);
        if (imported) (reference.startsWith('#') ? reached.add(imported) && contained : reached).add(imported);
      }
    }
    const others = [...reached].slice(1).filter(({ url }) => url);
    return [
      { name: 'valueSet', resource: { ...own, contained: some([...contained]) } },
      ...others.map((resource) => ({ name: 'tx-resource', resource })),
    ];
  }

  /** Undefined where the server has to know the value set, and for one that imports itself while it is being written. */
  private imported(reference: string): ValueSetResource | undefined {
    const { url, version } = splitCanonical(reference);
    const named = this.imports.filter((each) => each.url === url || `#${each.id}` === url);
    const valueSet = named.find((each) => each.version === version) ?? named[0];
    return valueSet && needsDefinition(valueSet) ? this.definitionOf(valueSet) : undefined;
  }

  private definitionOf(valueSet: ValueSetResource): ValueSetResource | undefined {
    if (this.written.has(valueSet)) return this.written.get(valueSet);
    this.written.set(valueSet, undefined);
    const { id, url, version, compose } = valueSet;
    const [include, exclude] = [compose?.include, compose?.exclude].map((sets) =>
      some(objectsOf(sets).flatMap((set) => this.partsFor(set))),
    );
    const rules = { inactive: compose?.inactive, include, exclude };
    const definition = { resourceType: 'ValueSet', id, url, version, status: 'active', compose: rules };
    this.written.set(valueSet, definition);
    return definition;
  }

  private partsFor(set: ConceptSet): readonly ConceptSet[] {
    const isOther = (system: unknown): boolean => ![undefined, this.system ?? system].includes(system);
    const references = importsOf(set);
    const imported = references.map((reference) => this.imported(reference));
    const isEmpty = (reference: string, at: number): boolean =>
      imported[at]
        ? this.system !== undefined && !imported[at].compose?.include
        : isOther(implicitValueSet(reference)?.compose?.include?.[0]?.system);
    // A part has only the codes that its system and all its imports share.
    if (isOther(set.system) || references.some(isEmpty)) return [];
    // Older servers ignore `tx-resource`, so an import is written in place wherever that means the same.
    const only = set.system === undefined && imported.length === 1 ? imported[0]?.compose : undefined;
    if (only?.include && !only.exclude && only.inactive !== false) return only.include;
    return [
      {
        system: set.system,
        version: set.version,
        concept: some(objectsOf(set.concept).map(({ code }) => ({ code }))),
        filter: some(objectsOf(set.filter).map(({ property, op, value }) => ({ property, op, value }))),
        valueSet: some(references),
      },
    ];
  }
}
