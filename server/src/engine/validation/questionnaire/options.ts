// A question's listed options, keyed so that an answer finds its own at once.
import { choiceOf, CORE_DEFINITIONS, extensionValue, type Coding, type TypedValue } from '../../definitions/resources';
import { toValue } from '../../syntax/flat-tree';
import type { FhirNode } from '../../model/fhir-node';
import { objectsOf } from '../../terminology/resources';
import { capitalize, listOf, quote } from '../../util/text';
import { showJson } from '../wording';
import { labelOfOption } from './option-labels';

const MOST_LISTED = 12;

export interface Option extends TypedValue {
  /** It rules out any other answer. */
  readonly isExclusive: boolean;
  /** Its words, where extensions hold them. */
  readonly label?: string;
}

const TEXT_PARTS = ['system', 'version', 'code', 'display', 'reference', 'unit'];

/** Whether a value in a Questionnaire is there, with text where a Coding, Quantity or Reference has text. */
export function isUsable({ value }: TypedValue): boolean {
  if (value === undefined || value === null) return false;
  return TEXT_PARTS.every((part) => ['string', 'undefined'].includes(typeof (value as Record<string, unknown>)[part]));
}

export function readOptions(answerOptions: unknown): Map<string, Option> {
  const options = new Map<string, Option>();
  for (const option of objectsOf(answerOptions as object[] | undefined)) {
    const listed = choiceOf(option, 'value');
    if (!listed || !isUsable(listed)) continue;
    const isExclusive = extensionValue(option, `${CORE_DEFINITIONS}questionnaire-optionExclusive`) === true;
    options.set(keyOf(listed), { ...listed, isExclusive, label: labelOfOption(option) });
  }
  return options;
}

export function typedValueOf(node: FhirNode): TypedValue {
  return { type: capitalize(node.type.name), value: node.json && toValue(node.json) };
}

/** Options have fewer types than answers, so a decimal is held to integers and a dateTime to dates. */
export function familyOf(type: string): string {
  return type === 'Decimal' ? 'Integer' : type === 'DateTime' ? 'Date' : type === 'Uri' ? 'String' : type;
}

/** Equal for two values that are the same answer. */
export function keyOf({ type, value }: TypedValue): string {
  const { system, code, reference } = (value ?? {}) as Coding & { reference?: string };
  const identity = type === 'Coding' ? [system, code] : type === 'Reference' ? (reference ?? value) : value;
  return `${familyOf(type)} ${JSON.stringify(identity)}`;
}

export function showAnswer({ type, value, label }: TypedValue & Pick<Option, 'label'>): string {
  const { code, display, reference, value: amount, unit } = (value ?? {}) as Record<string, unknown>;
  if (type === 'Quantity') return `${showJson(amount)} ${showJson(code ?? unit)}`.trim();
  if (type === 'Coding' && code === undefined) return showJson(display ?? value);
  const shown = type === 'Coding' ? code : (reference ?? value);
  const words = type === 'Coding' && typeof display === 'string' ? display : label;
  return `${showJson(shown)}${words !== undefined && words !== shown ? ` (${quote(words, 40).slice(1, -1)})` : ''}`;
}

export function listAnswers(answers: readonly TypedValue[]): string {
  const shown = answers.slice(0, MOST_LISTED).map(showAnswer);
  const rest = answers.length - shown.length;
  return rest > 0 ? `${shown.join(', ')} or ${rest} more` : listOf(shown, 'or', MOST_LISTED);
}
