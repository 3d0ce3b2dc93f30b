// A Questionnaire, read once for checking against. It may be half written, so nothing in it is taken on trust.
import type { DefinitionPackage } from '../../definitions/package';
import { choiceOf, CORE_DEFINITIONS, extensionsOf, extensionText, extensionValue } from '../../definitions/resources';
import type { Extension, Resource, TypedValue } from '../../definitions/resources';
import type { ValueSet } from '../../terminology/concepts';
import { objectsOf } from '../../terminology/resources';
import { siblingNamed } from '../../terminology/siblings';
import type { Terminology } from '../../terminology/terminology';
import { quote } from '../../util/text';
import { isUsable, readOptions, type Option } from './options';

export const SDC = 'http://hl7.org/fhir/uv/sdc/StructureDefinition/sdc-questionnaire-';
const R5_CONSTRAINT = 'http://hl7.org/fhir/5.0/StructureDefinition/extension-Questionnaire.item.answerConstraint';

export interface Condition {
  readonly question?: unknown;
  readonly operator?: unknown;
}

export interface ItemDefinition {
  readonly extension?: Extension[];
  readonly enableWhen?: Condition[];
  readonly item?: ItemDefinition[];
  readonly [property: string]: unknown;
}

const CODED_TYPES: readonly string[] = ['choice', 'open-choice', 'coding'];

const ANSWER_TYPES = new Map<string, readonly string[]>([
  ...['boolean', 'decimal', 'integer', 'date', 'dateTime', 'time', 'string'].map((type): [string, string[]] => [
    type,
    [type],
  ]),
  ...CODED_TYPES.map((type): [string, string[]] => [type, ['Coding', 'string', 'integer', 'date', 'time']]),
  ['text', ['string']],
  ['url', ['uri']],
  ['attachment', ['Attachment']],
  ['reference', ['Reference']],
  ['quantity', ['Quantity']],
]);

/** The types that an answer may have, the usual one first; none for an item that is not a question. */
export const answerTypesOf = (itemType: string): readonly string[] => ANSWER_TYPES.get(itemType) ?? [];

export const stringOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

/** An item of any type or, with no parent, the Questionnaire itself. */
export class Question {
  readonly linkId: string;
  readonly text: string | undefined;
  readonly type: string;
  readonly isRequired: boolean;
  readonly repeats: boolean;
  /** By linkId, in order. */
  readonly children = new Map<string, Question>();
  readonly requiredChildren: Question[] = [];
  private knownOptions: ReadonlyMap<string, Option> | undefined;

  constructor(
    readonly definition: ItemDefinition,
    readonly parent: Question | undefined,
    /** The place in the whole Questionnaire, read from the top. */
    readonly position: number,
  ) {
    this.linkId = stringOf(definition.linkId) ?? '';
    this.text = stringOf(definition.text);
    this.type = stringOf(definition.type) ?? '';
    this.isRequired = definition.required === true;
    this.repeats = definition.repeats === true;
  }

  /** What messages call it: `question "q1" ("How old are you?")`. */
  get label(): string {
    const kind = this.type === 'group' ? 'group' : this.type === 'display' ? 'display item' : 'question';
    return `${kind} ${quote(this.linkId)}${this.text ? ` (${quote(this.text, 60)})` : ''}`;
  }

  get isCoded(): boolean {
    return CODED_TYPES.includes(this.type);
  }

  /** Other answers decide whether it is asked. */
  get isConditional(): boolean {
    return this.definition.enableWhen !== undefined || this.setting(`${SDC}enableWhenExpression`) !== undefined;
  }

  get options(): ReadonlyMap<string, Option> {
    return (this.knownOptions ??= readOptions(this.definition.answerOption));
  }

  get answerConstraint(): string {
    const stated = stringOf(this.definition.answerConstraint) ?? extensionText(this.definition, R5_CONSTRAINT);
    return stated ?? (this.type === 'open-choice' ? 'optionsOrString' : 'optionsOnly');
  }

  /** Whether the other is this item or lies inside it. */
  contains(other: Question): boolean {
    let step: Question | undefined = other;
    while (step && step !== this) step = step.parent;
    return step === this;
  }

  /** The values of an extension; one of the specification's goes by the last part of its URL. */
  settings(name: string): TypedValue[] {
    return extensionsOf(this.definition, urlOf(name))
      .flatMap((extension) => choiceOf(extension, 'value') ?? [])
      .filter(isUsable);
  }

  setting(name: string): unknown {
    return this.definition.extension && extensionValue(this.definition, urlOf(name));
  }

  number(name: string): number | undefined {
    const value = this.setting(name);
    return typeof value === 'number' ? value : undefined;
  }
}

const urlOf = (name: string): string => (name.includes(':') ? name : CORE_DEFINITIONS + name);

export class Form {
  readonly root: Question;
  /** Every item at any depth, by linkId. Of two with one linkId, the first counts. */
  readonly questions = new Map<string, Question>();
  private readonly contained: readonly Resource[];
  private count = 0;

  constructor(
    readonly questionnaire: Resource,
    readonly source?: DefinitionPackage,
    /** The resources that are contained beside a Questionnaire that is contained itself. */
    neighbours: readonly Resource[] = [],
  ) {
    const own = objectsOf(questionnaire.contained);
    this.contained = own.length > 0 ? [...own, ...neighbours] : neighbours;
    this.root = new Question(questionnaire, undefined, 0);
    this.readItems(this.root);
  }

  /** What messages call it. */
  get name(): string {
    const { title, name, url, id } = this.questionnaire;
    const known = stringOf(title ?? name ?? url ?? id);
    return known === undefined ? 'Questionnaire' : `Questionnaire ${quote(known, 120)}`;
  }

  valueSet(canonical: string, terminology: Terminology): ValueSet | undefined {
    const own = siblingNamed(this.contained, 'ValueSet', canonical);
    if (own) return terminology.inlineValueSet(own, this.contained, this.source);
    return canonical.startsWith('#') ? undefined : terminology.valueSet(canonical, this.source);
  }

  private readItems(parent: Question): void {
    for (const definition of objectsOf(parent.definition.item)) {
      const question = new Question(definition, parent, ++this.count);
      const { linkId } = question;
      if (linkId === '' || parent.children.has(linkId)) continue;
      parent.children.set(linkId, question);
      if (question.isRequired && question.type !== 'display') parent.requiredChildren.push(question);
      if (!this.questions.has(linkId)) this.questions.set(linkId, question);
      this.readItems(question);
    }
  }
}
