import type { Definitions } from './definitions';
import { ElementRule } from './element-rule';
import { snapshotTreeOf, type SnapshotTree, type ProfileHeader } from './snapshot-tree';
import type { DefinitionPackage } from './package';
import {
  CORE_DEFINITIONS,
  choiceOf,
  extensionsOf,
  type ElementDefinition,
  type StructureDefinition,
} from './resources';

/** A compiled StructureDefinition: a base type, a profile or an extension. */
export class Profile {
  readonly url: string;
  /** What messages call it. */
  readonly name: string;
  readonly type: string;
  /** False for the specification's own definition of a type. */
  readonly isConstraint: boolean;
  /** The profiles that whatever meets this one must meet too. */
  readonly imposed: readonly string[];
  readonly root: ElementRule;
  readonly tree: SnapshotTree;
  private readonly snapshot: readonly ElementDefinition[] | undefined;
  private knownLineage: readonly Profile[] | undefined = undefined;

  constructor(
    readonly definitions: Definitions,
    readonly source: DefinitionPackage,
    readonly definition: ProfileHeader,
    snapshot: readonly ElementDefinition[] | SnapshotTree,
    /** Why parts of the differential are not in a generated snapshot, as clauses. */
    readonly omissions: readonly string[],
    private readonly readWhole?: () => StructureDefinition | undefined,
  ) {
    this.url = definition.url;
    this.name = nameOf(definition);
    this.type = definition.type;
    this.isConstraint = definition.derivation === 'constraint' || !definition.url.endsWith(`/${definition.type}`);
    this.imposed = extensionsOf(definition, `${CORE_DEFINITIONS}structuredefinition-imposeProfile`).map((extension) =>
      String(choiceOf(extension, 'value')?.value),
    );
    this.tree = 'root' in snapshot ? snapshot : snapshotTreeOf(snapshot);
    this.snapshot = 'root' in snapshot ? undefined : snapshot;
    this.root = new ElementRule(this, undefined, this.tree.root);
  }

  /** The whole definition, with the texts that validation does without. */
  get prose(): Partial<StructureDefinition> {
    return this.readWhole?.() ?? this.definition;
  }

  /** The whole snapshot, as published or generated. */
  get elements(): readonly ElementDefinition[] {
    return this.snapshot ?? this.prose.snapshot?.element ?? [];
  }

  get base(): Profile | undefined {
    const { baseDefinition } = this.definition;
    return baseDefinition ? this.resolve(baseDefinition) : undefined;
  }

  /** This profile, then its ancestors as far as they are available. */
  get lineage(): readonly Profile[] {
    if (this.knownLineage) return this.knownLineage;
    const lineage = new Set<Profile>([this]);
    for (const { base } of lineage) if (base) lineage.add(base);
    return (this.knownLineage = [...lineage]);
  }

  /** A profile that this one refers to. */
  resolve(canonical: string): Profile | undefined {
    const { definitions, definition, source } = this;
    if (!canonical.startsWith('#')) return definitions.profileNamedBy(definition, canonical, source);
    // An element that is inherited means the contained resource of the profile that it came from.
    const holders = definition.baseDefinition?.startsWith('#') ? [this] : this.lineage;
    for (const holder of holders) {
      const found = definitions.profileNamedBy(holder.definition, canonical, holder.source);
      if (found) return found;
    }
    return undefined;
  }

  /** The element with this id, or failing that the first with this path. */
  rule(id: string): ElementRule | undefined {
    const { root } = this;
    return (
      findRule(root, (rule) => rule.id === id, id.split('.').slice(1)) ??
      findRule(root, (rule) => rule.id === id) ??
      findRule(root, (rule) => rule.path === id)
    );
  }
}

/** With `steps`, only the elements that have those names are read. */
function findRule(
  rule: ElementRule,
  isWanted: (rule: ElementRule) => boolean,
  steps?: readonly string[],
): ElementRule | undefined {
  if (!steps?.length && isWanted(rule)) return rule;
  for (const child of steps?.length === 0 ? [] : rule.children) {
    const found = !steps || steps[0]?.startsWith(child.name) ? findRule(child, isWanted, steps?.slice(1)) : undefined;
    if (found) return found;
  }
  for (const slice of rule.slices) {
    const found = findRule(slice, isWanted, steps);
    if (found) return found;
  }
  return undefined;
}

/** Some profiles have an id for a name, such as `observation-bodytemp`, and then the title says more. */
function nameOf({ name, title, kind, id, url }: ProfileHeader): string {
  const isMereId = kind === 'resource' && url.startsWith(CORE_DEFINITIONS) && name?.includes('-');
  return (isMereId && typeof title === 'string' ? title : name) ?? id ?? url;
}
