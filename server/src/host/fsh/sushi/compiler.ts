// Has SUSHI export one entity, with those that it needs and no others. SUSHI documents none of the methods that are
// used or replaced here, so its version is pinned.
import { fhirtypes, fshtypes, sushiExport, sushiImport, utils, type fhirdefs } from 'fsh-sushi';
import { applyInsertRules } from 'fsh-sushi/dist/fhirtypes/common';
import type { Resource } from '../../../engine/definitions/resources';
import type { CompiledEntity, RulePlace, SushiMessage } from '../../../engine/syntax/fsh/compiled';
import { RecentMap } from '../../../engine/util/recent-map';
import { messageOf } from '../../../engine/util/text';
import { likelyWords } from '../../../engine/util/typos';
import type { Answers, Job, Unit } from '../protocol';
import { definitionAssignments } from './definition-rules';
import { Dependencies, entitiesIn, StubTank, type Entity } from './fishing';
import { type RefusalCause, InstanceRules } from './instance-rules';
import { listening } from './log';
import { ParsedUnit } from './parse';

type Structure = fshtypes.Profile | fshtypes.Extension | fshtypes.Logical | fshtypes.Resource;
type Shelf = 'profiles' | 'extensions' | 'logicals' | 'resources' | 'valueSets' | 'codeSystems' | 'instances';
const SHELVES: Shelf[] = ['profiles', 'extensions', 'logicals', 'resources', 'valueSets', 'codeSystems', 'instances'];
const MOST_KEPT = 400;

interface Exported {
  readonly compiled: CompiledEntity;
  /** SUSHI's own object, and the list of its package that holds it. */
  readonly made?: { readonly shelf: Shelf; readonly value: object };
}

/** The private steps of an `InstanceExporter`. */
interface InstanceSteps {
  setAssignedValues(
    source: fshtypes.Instance,
    instance: fhirtypes.InstanceDefinition,
    profile: fhirtypes.StructureDefinition,
  ): fhirtypes.InstanceDefinition;
  validateRequiredElements(): void;
}

let current: Run | undefined;

// Exporters make other exporters, and hand them stubs. Each such export goes through the run instead.
const { exportInstance } = sushiExport.InstanceExporter.prototype;
const { exportStructDef } = sushiExport.StructureDefinitionExporter.prototype;
const exportStub = (stub: Entity): void => current?.exportStub(stub);
Object.assign(sushiExport.InstanceExporter.prototype, { exportInstance: exportStub });
Object.assign(sushiExport.StructureDefinitionExporter.prototype, { exportStructDef: exportStub });

/** Keeps what one job leaves for the next. */
export class Compiler {
  private readonly kept = new RecentMap<string, Exported>(MOST_KEPT);
  private last: { job: Job; tank: StubTank; dependencies: Dependencies } | undefined;

  constructor(private readonly answers: Answers) {}

  run(job: Job): Map<string, CompiledEntity> {
    const same = this.last?.job.environment === job.environment ? this.last : undefined;
    const dependencies = same?.dependencies ?? new Dependencies(this.answers, job);
    const tank =
      same?.job.namesSignature === job.namesSignature ? same.tank : new StubTank(this.answers.names(), configOf(job));
    this.last = { job, tank, dependencies };
    current = new Run(job, tank, dependencies, this.answers, this.kept);
    current.export(job.id);
    return current.compiled;
  }
}

function configOf({ settings }: Job): fshtypes.Configuration {
  // With FSHOnly, definitions get the guide's version, as they do from the IG Publisher.
  const config = {
    ...settings,
    status: settings.status ?? 'draft',
    fhirVersion: [settings.fhirVersion],
    FSHOnly: true,
  };
  return config as fshtypes.Configuration;
}

/** One entity while it is exported. */
class Export {
  readonly messages: SushiMessage[];
  lacks: string | undefined;
  /** Set where any later error may follow from what is lacking. An Instance's rules do not build on each other. */
  doubt: string | undefined;
  /** The names that were looked for in vain since the last rule or error. True for a StructureDefinition's. */
  readonly misses = new Map<string, boolean>();
  cause: RefusalCause = {};

  constructor(
    readonly parsed: ParsedUnit,
    private readonly lacksPackages: boolean,
    private readonly isInstance: boolean,
  ) {
    this.messages = [...parsed.messages];
  }

  report(severity: SushiMessage['severity'], message: string, place: RulePlace): void {
    if (severity === 'warning') return void this.messages.push({ severity, message, ...place });
    const rule = this.parsed.textOf(place);
    const [missed] = [...this.misses].findLast(([item, isStructure]) => isStructure || rule.includes(item)) ?? [];
    const { unknown, wantedType } = this.cause;
    // No package has an alias or a number, or mends a slip in the name of an element or a slice.
    const isOwnFault =
      /^(\$|(-?[\d.]+|true|false)$)/.test(missed ?? '') ||
      (unknown && likelyWords(unknown.written, unknown.names).length > 0);
    const lacks = (this.lacksPackages && !isOwnFault ? missed : undefined) ?? this.doubt;
    this.lacks ??= lacks;
    if (!this.isInstance) this.doubt ??= lacks;
    this.forgetRule();
    this.messages.push({ severity, message, ...place, lacks, unknown, wantedType });
  }

  noteType({ statement }: RulePlace, wantedType: string): void {
    this.messages.forEach((said, at) => {
      if (said.statement === statement) this.messages[at] = { ...said, wantedType };
    });
  }

  forgetRule(): void {
    this.misses.clear();
    this.cause = {};
  }
}

class Run {
  readonly compiled = new Map<string, CompiledEntity>();
  private readonly pkg: sushiExport.Package;
  private readonly fisher: utils.MasterFisher;
  private readonly begun = new Map<string, Exported | undefined>();
  private readonly stack: Export[] = [];

  constructor(
    private readonly job: Job,
    private readonly tank: StubTank,
    private readonly dependencies: Dependencies,
    private readonly answers: Answers,
    private readonly kept: Map<string, Exported>,
  ) {
    this.pkg = new sushiExport.Package(tank.config);
    this.fisher = new utils.MasterFisher(tank, dependencies as unknown as fhirdefs.FHIRDefinitions, this.pkg);
    const fishForFHIR = this.fisher.fishForFHIR.bind(this.fisher);
    this.fisher.fishForFHIR = (item, ...types): unknown => {
      const stub = tank.fish(item, ...types);
      if (stub) this.exportStub(stub);
      return fishForFHIR(item, ...types);
    };
    dependencies.onMiss = (item, types) => {
      const isStructure = !types.includes('Instance') && (types.includes('Profile') || types.includes('Extension'));
      // The URL of a code system or a value set can be used without its definition.
      if (item.includes(':') && types.length === 1 && /CodeSystem|ValueSet/.test(types.join())) return;
      if (!tank.fish(item)) this.stack.at(-1)?.misses.set(item, isStructure);
    };
  }

  exportStub(stub: Entity): void {
    const id = this.tank.idOf(stub);
    const lacks = id === undefined ? undefined : this.export(id)?.compiled.lacks;
    const user = this.stack.at(-1);
    if (user && lacks) user.lacks = user.doubt ??= lacks;
  }

  /** Undefined while the entity is being exported. */
  export(id: string): Exported | undefined {
    if (this.begun.has(id)) return this.begun.get(id);
    this.begun.set(id, undefined);
    const unit = this.answers.unit(id);
    let exported = this.kept.get(unit.key);
    if (exported?.made) (this.pkg[exported.made.shelf] as object[]).push(exported.made.value);
    if (!exported || id === this.job.id) this.compiled.set(unit.key, (exported ??= this.exportUnit(unit)).compiled);
    this.kept.set(unit.key, exported);
    this.begun.set(id, exported);
    return exported;
  }

  private exportUnit(unit: Unit): Exported {
    let parsed: ParsedUnit;
    try {
      parsed = new ParsedUnit(unit, this.tank.names.aliases);
    } catch (error) {
      const message = `SUSHI could not read this: ${messageOf(error)}`;
      return { compiled: { assignments: [], messages: [{ severity: 'error', message, statement: 0 }] } };
    }
    const state = new Export(parsed, this.job.lacksPackages, unit.kind === 'Instance');
    const [entity] = entitiesIn(parsed.own);
    let result: Partial<CompiledEntity> & { value?: object } = {};
    this.stack.push(state);
    try {
      if (entity) {
        result = listening(
          ({ severity, message, source }) => state.report(severity, message, parsed.placeOf(source)),
          () => this.exportEntity(entity, state),
        );
      }
    } catch (error) {
      // SUSHI gives up on the whole entity, most often for the last name that it could not find.
      const statement =
        parsed.statementOf(unit.kind === 'Instance' ? 'InstanceOf' : 'Parent') ||
        parsed.statementNaming([...state.misses.keys()].at(-1));
      state.report('error', messageOf(error), { statement });
    } finally {
      this.stack.pop();
    }
    const { value, ...parts } = result;
    const shelf = SHELVES.find((name) => (this.pkg[name] as unknown[]).includes(value));
    const compiled = { assignments: [], ...parts, messages: state.messages, lacks: state.lacks };
    return { compiled, made: shelf && value && { shelf, value } };
  }

  private exportEntity(entity: Entity, state: Export): Partial<CompiledEntity> & { value?: object } {
    const { tank, pkg, fisher } = this;
    const own = new sushiImport.FSHTank(state.parsed.documents, tank.config);
    applyInsertRules(entity, own);
    if (entity instanceof fshtypes.Instance) return this.exportInstance(entity, state);
    if (entity instanceof fshtypes.Invariant) {
      (
        new sushiExport.StructureDefinitionExporter(own, pkg, fisher) as unknown as { checkInvariants(): void }
      ).checkInvariants();
      return {};
    }
    const value =
      entity instanceof fshtypes.FshValueSet
        ? new sushiExport.ValueSetExporter(tank, pkg, fisher).exportValueSet(entity)
        : entity instanceof fshtypes.FshCodeSystem
          ? new sushiExport.CodeSystemExporter(tank, pkg, fisher).exportCodeSystem(entity)
          : this.exportStructure(entity as Structure, state);
    if (!value) return {};
    // SUSHI works the JSON out again each time that it fishes.
    const whole = value.toJSON() as Resource;
    value.toJSON = () => whole;
    const json = { ...whole, snapshot: undefined };
    const assignments = definitionAssignments(entity.rules, json, (source) => state.parsed.placeOf(source));
    return { value, json: stringify(json), isResource: true, assignments };
  }

  private exportStructure(entity: Structure, state: Export): fhirtypes.StructureDefinition {
    const { parent } = entity;
    // With its real parent's package missing, a profile's `Parent: Variant` would find one of HL7's extensions.
    if (this.job.lacksPackages && entity instanceof fshtypes.Profile && parent && !this.tank.fish(parent)) {
      const [match] = this.dependencies.best(parent, []);
      if (match?.type === 'Extension' && match.isCore && match.metadata.url !== parent) {
        state.misses.set(parent, true);
        throw new Error(`Parent ${parent} not found for ${entity.name}`);
      }
    }
    const exporter = new sushiExport.StructureDefinitionExporter(this.tank, this.pkg, this.fisher);
    const structure = exportStructDef.call(exporter, entity);
    exporter.applyDeferredRules();
    return structure;
  }

  private exportInstance(entity: fshtypes.Instance, state: Export): Partial<CompiledEntity> & { value?: object } {
    const exporter = new sushiExport.InstanceExporter(this.tank, this.pkg, this.fisher);
    const steps = exporter as unknown as InstanceSteps;
    const rules = new InstanceRules(this.fisher);
    const assign = steps.setAssignedValues.bind(steps);
    steps.setAssignedValues = (source, instance, profile) => {
      // Flint finds what a resource lacks, and marks the element that lacks it.
      if (profile.kind === 'resource') steps.validateRequiredElements = () => undefined;
      rules.watch(
        profile,
        () => state.forgetRule(),
        (cause) => (state.cause = cause),
      );
      const assigned = assign(source, instance, profile);
      rules.locate(source.rules, assigned);
      for (const { rule, wantedType } of rules.droppedRules(source.rules, profile)) {
        if (wantedType === 'code') state.noteType(state.parsed.placeOf(rule.sourceInfo), wantedType);
      }
      state.forgetRule();
      return assigned;
    };
    const value = exportInstance.call(exporter, entity);
    if (!value) return {};
    const { sdKind, instanceOfUrl } = value._instanceMeta;
    const json = value.toJSON() as Resource;
    const assignments = rules.assignments(json, (source) => state.parsed.placeOf(source), sdKind === 'resource');
    return { value, json: stringify(json), isResource: sdKind === 'resource', instanceOf: instanceOfUrl, assignments };
  }
}

const stringify = (json: object): string =>
  JSON.stringify(json, (_, value: unknown) => (typeof value === 'bigint' ? Number(value) : value));
