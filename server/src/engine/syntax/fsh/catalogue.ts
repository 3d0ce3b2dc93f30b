import { remember } from '../../util/memo';
import { metadataOf, type FshEntity, type FshKind } from './outline';

const STRUCTURES: readonly (FshKind | undefined)[] = ['Profile', 'Extension', 'Logical', 'Resource'];
const HEADER_KEYWORDS = ['Parent', 'Id', 'InstanceOf', 'Usage', 'Characteristics'];
const FACTS = 'id|url|name|version|title|derivation|type|kind|baseDefinition|content|supplements|valueSet|abstract';
const FACT_RULE = new RegExp(`^\\*\\s+(\\^?)(${FACTS})\\s+=\\s+("[^"]*"|\\S+)`);
/** These say which profiles are imposed, and what a logical model may be used for. */
const EXTENSION_RULE = /^\*\s+\^extension\b[^]*=\s+(?:#[\w-]+|true|"http\S+"|Canonical\(.*\))$/;
const INSERT = /^\*(\s+\S+)*?\s+insert\s+([^\s(]+)\s*(?:\(([^]*)\))?/;
const ARGUMENT = /\s*(?:\[\[([^]*?)\]\]\s*|((?:\\.|[^,\\])*))(?:,|$)/g;
const MOST_INSERTS = 5000;

/** What an entity is known by, and what others need of it without its rules. */
export interface FshHeader {
  readonly entity: FshEntity;
  readonly id: string;
  /** An Instance has one only if it sets one. */
  readonly url: string | undefined;
  /** The `Parent` or `InstanceOf`, with an alias resolved. */
  readonly base: string | undefined;
  readonly usage: string | undefined;
  /** The values of root rules such as `* ^version = "1"`, without quotes or `#`. */
  readonly facts: Readonly<Record<string, string | undefined>>;
  /** Its name, id and URL. */
  readonly names: readonly string[];
  /** FSH that declares no more than all this. */
  readonly stub: string;
  /** The rule sets that it inserts, at any depth, and their rules with the arguments filled in. */
  readonly ruleSets: readonly FshEntity[];
  readonly insertedRules: readonly string[];
}

export const isStructure = ({ kind }: FshEntity): boolean => STRUCTURES.includes(kind);

/** The type of resource that a Profile, ValueSet or the like becomes. */
export function definitionTypeOf(entity: FshEntity): string | undefined {
  if (isStructure(entity)) return 'StructureDefinition';
  return entity.kind === 'ValueSet' || entity.kind === 'CodeSystem' ? entity.kind : undefined;
}

/** Headers that depend on no rule set outlive a catalogue. */
const keptHeaders = new WeakMap<FshEntity, { readonly context: string; readonly header: FshHeader }>();

/** The names that a set of FSH files declares. Immutable, and made without SUSHI, so it is there at once. */
export class FshCatalogue {
  readonly entities: readonly FshEntity[];
  readonly aliases = new Map<string, string>();
  private readonly ruleSets = new Map<string, FshEntity>();
  private readonly headers = new Map<FshEntity, FshHeader>();
  private readonly byName = new Map<string, FshEntity[]>();

  constructor(
    readonly files: ReadonlyMap<string, readonly FshEntity[]>,
    readonly canonical: string,
  ) {
    this.entities = [...files.values()].flat();
    for (const entity of this.entities) {
      const { kind, name } = entity;
      const value = kind === 'Alias' && aliasValueOf(entity);
      if (value && !this.aliases.has(name)) this.aliases.set(name, value);
      if (kind === 'RuleSet' && !this.ruleSets.has(name)) this.ruleSets.set(name, entity);
    }
    const context = JSON.stringify([canonical, ...this.aliases]);
    for (const entity of this.entities) {
      const kept = keptHeaders.get(entity);
      const header = kept?.context === context ? kept.header : this.readHeader(entity);
      if (kept?.header === header || !entity.text.includes('insert')) keptHeaders.set(entity, { context, header });
      this.headers.set(entity, header);
      if (entity.kind === 'Alias') continue;
      for (const name of header.names) remember(this.byName, name, (): FshEntity[] => []).push(entity);
    }
  }

  headerOf(entity: FshEntity): FshHeader {
    return remember(this.headers, entity, () => this.readHeader(entity));
  }

  /** By name, id, URL or alias. A `|version` is passed over. */
  named(name: string): readonly FshEntity[] {
    const resolved = this.resolve(name);
    return this.byName.get(resolved.includes('|') ? resolved.replace(/\|.*/, '') : resolved) ?? [];
  }

  find(name: string, kind: FshKind): FshEntity | undefined {
    return this.named(name).find((entity) => entity.kind === kind);
  }

  /** An alias's value, or else the name itself. */
  resolve(name: string): string {
    if (!name.includes('|')) return this.aliases.get(name) ?? name;
    return name.replace(/^[^|]+/, (alias) => this.aliases.get(alias) ?? alias);
  }

  private readHeader(entity: FshEntity): FshHeader {
    const { kind, name } = entity;
    const { rootRules, ruleSets, insertedRules } = this.expand(entity);
    const caret = kind === 'Instance' ? '' : '^';
    const facts: Record<string, string | undefined> = {};
    const stub = [`${kind}: ${name}`];
    for (const keyword of HEADER_KEYWORDS) {
      const statement = entity.statements.find((candidate) => candidate.keyword === keyword);
      if (statement) stub.push(entity.text.slice(statement.start, statement.end));
    }
    for (const rule of rootRules) {
      const [whole = '', mark, key, value = ''] = FACT_RULE.exec(rule) ?? [];
      if (isStructure(entity) && EXTENSION_RULE.test(rule)) stub.push(rule);
      if (!key || mark !== caret) continue;
      facts[key] = /^["#]/.test(value) ? value.replace(/^["#]|"$/g, '') : this.resolve(value);
      if (key !== 'content' && key !== 'title' && /^(".*"|[^"(]+)$/.test(value)) stub.push(whole);
    }
    // SUSHI looks for codes only in a complete system. Flint's own check does that, and suggests the right code.
    if (kind === 'CodeSystem') stub.push('* ^content = #fragment');
    const type = definitionTypeOf(entity);
    const id = facts.id ?? metadataOf(entity, 'Id')?.text ?? (type ? name.replaceAll('_', '-').slice(0, 64) : name);
    const url = facts.url ?? (type && `${this.canonical}/${type}/${id}`);
    const written = metadataOf(entity, kind === 'Instance' ? 'InstanceOf' : 'Parent')?.text;
    const base = written ? this.resolve(written) : kind === 'Extension' ? kind : undefined;
    const usage = kind === 'Instance' ? (metadataOf(entity, 'Usage')?.text.slice(1) ?? 'example') : undefined;
    const impliedUrl = usage === 'definition' && `${this.canonical}/${base}/${id}`;
    const names = [...new Set([name, id, url ?? impliedUrl, type && facts.name])].filter(
      (known) => !!known,
    ) as string[];
    return { entity, id, url, base, usage, facts, names, stub: stub.join('\n'), ruleSets, insertedRules };
  }

  private expand(entity: FshEntity): { rootRules: string[]; ruleSets: FshEntity[]; insertedRules: string[] } {
    const [rootRules, insertedRules] = [[] as string[], [] as string[]];
    const ruleSets = new Set<FshEntity>();
    let inserts = 0;
    const visit = (trail: readonly FshEntity[], fill: (rule: string) => string, isAtRoot: boolean): void => {
      const { text, statements } = trail.at(-1) ?? entity;
      for (const { start, end, keyword, indent } of statements) {
        if (keyword) continue;
        const rule = fill(text.slice(start, end));
        if (trail.length > 0) insertedRules.push(rule);
        if (isAtRoot && indent === 0 && rule[2] !== '#') rootRules.push(rule);
        const [, path, name = '', given] = (rule.includes('insert') && INSERT.exec(rule)) || [];
        const ruleSet = this.ruleSets.get(name);
        if (!ruleSet || ruleSet === entity || trail.includes(ruleSet) || ++inserts > MOST_INSERTS) continue;
        ruleSets.add(ruleSet);
        visit([...trail, ruleSet], fillerOf(ruleSet, given), isAtRoot && indent === 0 && !path);
      }
    };
    visit([], (rule) => rule, true);
    return { rootRules, ruleSets: [...ruleSets], insertedRules };
  }
}

export function aliasValueOf({ text }: FshEntity): string | undefined {
  return /^Alias\s*:\s*\S+\s+=\s+(\S+)/.exec(text)?.[1];
}

/** Puts the arguments of an `insert` in the place of a rule set's parameters. */
function fillerOf(ruleSet: FshEntity, given = ''): (rule: string) => string {
  const declaration = ruleSet.text.slice(0, ruleSet.statements[0]?.end);
  const parameters =
    /\(([^]*)\)/
      .exec(declaration)?.[1]
      ?.split(',')
      .map((name) => name.trim()) ?? [];
  const values = [...given.matchAll(ARGUMENT)].map(
    ([, raw, plain = '']) => raw ?? plain.trim().replace(/\\([,)])/g, '$1'),
  );
  return (rule) =>
    rule.replace(/\{\s*([^\s{}]+)\s*\}/g, (whole, name: string) => values[parameters.indexOf(name)] ?? whole);
}
