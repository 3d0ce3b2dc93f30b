import type { RuleLevel } from './problem';

interface RuleInfo {
  readonly level: RuleLevel;
  /** The OperationOutcome issue type. */
  readonly issueType: string;
  readonly summary: string;
}

const rule = (level: RuleLevel, issueType: string, summary: string): RuleInfo => ({ level, issueType, summary });

/** Codes are a public interface: add, never rename. A comment names the `detail` parts set beside `node`. */
export const RULES = {
  // syntax
  syntax: rule('error', 'structure', 'The file is not well-formed.'),
  encoding: rule('error', 'structure', 'The file is not UTF-8 or UTF-16 text.'),
  'schema-location': rule('error', 'structure', 'XML names its schema with xsi:schemaLocation.'),
  limit: rule('error', 'too-costly', 'The file is past one of the limits.'),
  fsh: rule('error', 'structure', 'SUSHI cannot compile the FSH, or warns of it.'),
  'nearly-fhir': rule('warning', 'structure', 'A file in a folder was not checked, but may be meant as FHIR.'),
  'expected-failure': rule('error', 'business-rule', 'An example that is meant to fail does not.'),
  // json, suggestions
  'resource-type': rule('error', 'structure', 'The resourceType is missing or unknown.'),
  'unknown-property': rule('error', 'structure', 'The type has no such property.'),
  // json, slot
  'duplicate-key': rule('error', 'structure', 'A key occurs twice in one object.'),
  'array-expected': rule('error', 'structure', 'A repeating element is not written as an array.'),
  'single-expected': rule('error', 'structure', 'An element that does not repeat is written as an array.'),
  'json-type': rule('error', 'structure', 'A value is the wrong kind of JSON value.'),
  'empty-value': rule('error', 'structure', 'A value is null or empty.'),
  'misaligned-array': rule('error', 'structure', 'A _name array does not line up with its values.'),
  // suggestions: the allowed keys; json where the key made no node
  'wrong-type': rule('error', 'structure', 'The element does not take this type.'),
  'invalid-value': rule('error', 'value', "A primitive does not have its type's format."),
  whitespace: rule('warning', 'value', 'A string has stray white space or control characters.'),
  // slot
  'missing-element': rule('error', 'required', 'A required element is missing.'),
  'forbidden-element': rule('error', 'structure', 'The profile does not allow this element.'),
  // slot; slice where that is what is full
  'too-many': rule('error', 'structure', 'An element or slice occurs more often than allowed.'),
  // differences
  'fixed-value': rule('error', 'value', 'A value is not the one that the profile fixes.'),
  'pattern-value': rule('error', 'value', "A value does not contain the profile's pattern."),
  'too-long': rule('error', 'too-long', 'A value is longer or shorter than allowed.'),
  'out-of-range': rule('error', 'value', 'A value is below the minimum or above the maximum.'),
  // slot, slice, nearMiss
  'missing-slice': rule('error', 'required', 'No item is in a required slice.'),
  'no-slice': rule('error', 'structure', 'An item is in no slice of a closed slicing.'),
  'slice-order': rule('error', 'structure', 'The items of an ordered slicing are out of order.'),
  'ambiguous-slice': rule('error', 'structure', 'An item is in more than one slice.'),
  // valueSet, concepts; node is the bound element, or the coding at fault in it
  'required-binding': rule('error', 'code-invalid', 'A code is not in the required value set.'),
  'extensible-binding': rule('warning', 'code-invalid', 'A code is not in the extensible value set.'),
  // concepts; node is the coding or quantity
  'unknown-code': rule('error', 'code-invalid', 'The code system has no such code.'),
  // suggestions; node is the coding
  'wrong-display': rule('error', 'invalid', "A display is not one of the code's displays."),
  'invalid-system': rule('error', 'invalid', "A coding's or identifier's system cannot be right."),
  'incomplete-coding': rule('warning', 'invalid', 'A coding has a code and no system.'),
  'inactive-code': rule('warning', 'business-rule', 'A code is retired or inactive.'),
  'server-warning': rule('warning', 'business-rule', 'A terminology server accepts a code, with a warning.'),
  // invariant
  invariant: rule('error', 'invariant', 'An invariant does not hold.'),
  'best-practice': rule('off', 'invariant', 'An invariant that is only best practice does not hold.'),
  // canonical, suggestions
  'unknown-profile': rule('warning', 'not-found', 'A declared profile is not on this machine.'),
  'unknown-extension': rule('error', 'extension', 'An extension has no definition on this machine.'),
  'wrong-profile': rule('error', 'invalid', 'A profile is for another type of resource.'),
  'nearest-profile': rule('information', 'informational', 'Of several allowed profiles, the nearest one was applied.'),
  'implied-profile': rule('information', 'informational', 'A profile applies that the resource does not name.'),
  'extension-context': rule('error', 'extension', 'An extension is not allowed on this element.'),
  'invalid-extension': rule('error', 'extension', "An extension's URL or place is wrong."),
  'invalid-reference': rule('error', 'invalid', 'A reference is not well-formed, or not of the allowed kind.'),
  'unresolved-reference': rule('error', 'not-found', 'A reference does not lead to the resource that it must.'),
  'dangling-reference': rule('off', 'not-found', 'No file of the project answers a relative reference.'),
  'reference-target': rule('error', 'invalid', 'A reference leads to a resource of the wrong type or profile.'),
  'duplicate-id': rule('error', 'duplicate', 'An id occurs twice in one resource.'),
  'contained-resource': rule('error', 'invalid', 'A contained resource has no id.'),
  'example-url': rule('off', 'invalid', 'A URL is on a domain that is reserved for examples.'),
  // suggestions, where one is known; node is the value at fault
  'invalid-url': rule('error', 'invalid', 'A URI, URL or canonical cannot be right.'),
  'invalid-identifier': rule('error', 'invalid', "An identifier's value does not fit its system."),
  attachment: rule('error', 'invalid', "An attachment's size or hash does not fit its data."),
  narrative: rule('error', 'invalid', 'The narrative is not the XHTML that FHIR allows.'),
  'narrative-link': rule('error', 'invalid', 'A link or image in the narrative leads nowhere.'),
  'bundle-full-url': rule(
    'error',
    'invalid',
    "An entry's fullUrl is missing, not absolute, or not that of its resource.",
  ),
  'bundle-entry': rule('error', 'invalid', "An entry does not fit the Bundle's type."),
  'bundle-link': rule('error', 'invalid', "A link does not fit the Bundle's type, or is repeated."),
  'unreachable-entry': rule('error', 'invalid', 'Nothing connects an entry to its document or message.'),
  'unknown-item': rule('error', 'structure', 'The Questionnaire has no such item at this place.'),
  'item-structure': rule('error', 'structure', 'An item is out of order, repeated, nested or worded in the wrong way.'),
  // question
  'missing-answer': rule('error', 'required', 'A required question or group is not answered.'),
  'disabled-item': rule('error', 'invalid', 'An item is answered although its enableWhen turns it off.'),
  'answer-type': rule('error', 'structure', "An answer is not of the question's type."),
  'answer-count': rule('error', 'invalid', 'A question has more or fewer answers than it allows.'),
  'answer-option': rule('error', 'code-invalid', "An answer is not one of the question's options."),
  'answer-limit': rule('error', 'value', "An answer is outside the question's limits."),
  'questionnaire-status': rule('warning', 'business-rule', 'The Questionnaire is retired, a draft, or not in effect.'),
  'measure-report': rule('error', 'business-rule', 'A MeasureReport does not fit its Measure.'),
  'invalid-definition': rule(
    'error',
    'business-rule',
    'A conformance resource contradicts itself or what it builds on.',
  ),
  // canonical, where a definition is what is lacking
  'not-checked': rule('information', 'not-supported', 'Something could not be checked.'),
  'internal-error': rule('error', 'exception', 'A rule failed inside Flint, so the verdict is incomplete.'),
} as const satisfies Record<string, RuleInfo>;

export type RuleCode = keyof typeof RULES;

/** Whether a problem says that the check was cut short. Nothing may excuse such a problem. */
export const isVerdictIncomplete = (code: RuleCode): boolean => code === 'limit' || code === 'internal-error';
