import { correctedPattern } from '../../definitions/errata';
import type { FhirType } from '../../definitions/fhir-type';
import { CORE_DEFINITIONS, extensionText } from '../../definitions/resources';
import type { FhirNode } from '../../model/fhir-node';
import { remember } from '../../util/memo';
import type { Check, CheckContext } from '../context';
import { valueMark } from '../marks';
import { showValue, withArticle } from '../wording';

/** Why a text is not a value of the type, or undefined where it is one. */
type FormatCheck = (text: string) => string | undefined;

const FORMS: Readonly<Record<string, string>> = {
  date: 'Write YYYY, YYYY-MM or YYYY-MM-DD',
  dateTime: 'Write YYYY, YYYY-MM, YYYY-MM-DD, or YYYY-MM-DDThh:mm:ss with a time zone such as Z or +08:00',
  instant: 'Write YYYY-MM-DDThh:mm:ss with a time zone such as Z or +08:00',
  time: 'Write hh:mm:ss',
  id: 'An id has 1 to 64 letters, digits, hyphens and dots',
  code: 'A code has no space at either end, and only single spaces inside',
  oid: 'Write urn:oid: and then numbers with dots between them',
  uuid: 'Write urn:uuid: and then a UUID in lower case',
  uri: 'It must not contain spaces',
  positiveInt: 'Write a whole number from 1, with no decimal point',
  unsignedInt: 'Write a whole number from 0, with no decimal point',
  integer: 'Write a whole number, with no decimal point or exponent',
  integer64: 'Write a whole number',
  decimal: 'It has more digits than this version of FHIR allows',
};

const formatChecks = new WeakMap<FhirType, FormatCheck>();

export function formatFault(type: FhirType, text: string): string | undefined {
  return remember(formatChecks, type, formatCheckOf)(text);
}

export function primitiveCheck(type: FhirType): Check | undefined {
  if (type.name === 'boolean' || type.name === 'xhtml') return undefined;
  if (type.name === 'string' || type.name === 'markdown') return checkText;
  const faultOf = remember(formatChecks, type, formatCheckOf);
  return (node, context) => {
    const fault = node.value === undefined ? undefined : faultOf(node.value);
    if (fault === undefined) return;
    const message = `${showValue(node)} is not ${withArticle(`valid ${type.name}`)}. ${fault}.`;
    context.report('invalid-value', valueMark(node), message, { node });
  };
}

function formatCheckOf(type: FhirType): FormatCheck {
  // The published pattern overflows the stack on a large attachment.
  if (type.is('base64Binary')) return base64Fault;
  const valueType = type.profile.root.child('value')?.types[0]?.definition;
  const published = extensionText(valueType, `${CORE_DEFINITIONS}regex`);
  const pattern = published === undefined ? undefined : new RegExp(`^(?:${correctedPattern(published)})$`);
  const form = type.lineage.map((name) => FORMS[name]).find(Boolean) ?? `It must match ${published}`;
  const further = type.is('integer') ? int32Fault : type.is('uri') ? uriFault : FURTHER_CHECKS[type.name];
  // White space in the published patterns means ASCII's alone.
  const matches = (text: string): boolean =>
    !pattern || pattern.test(text) || pattern.test(text.replace(/[^\S \t\r\n]/g, '_'));
  const closerFault = further === dateFault ? zoneFault : type.is('decimal') ? numberFault : undefined;
  return (text) => (matches(text) ? further?.(text) : closerFault?.(text) || form);
}

/** Outside JSON, any text can stand where a decimal is due. */
function numberFault(text: string): string | undefined {
  return /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/.test(text)
    ? undefined
    : 'Write a number alone, such as 12, 0.5 or -1.25';
}

const OTHER_SPACE = /[^\S ]/;

const FURTHER_CHECKS: Readonly<Record<string, FormatCheck>> = {
  date: dateFault,
  dateTime: dateFault,
  instant: dateFault,
  code: (text) => (OTHER_SPACE.test(text) ? `${FORMS.code}${otherSpaceIn(text)}` : undefined),
  integer64: (text) => (BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? undefined : 'It does not fit in 64 bits'),
};

function uriFault(text: string): string | undefined {
  return text.trim().length < text.length ? `${FORMS.uri}${otherSpaceIn(text)}` : undefined;
}

/** Names a no-break or full-width space, which looks like any other. */
function otherSpaceIn(text: string): string {
  const code = /[^\S \t\r\n]/.exec(text)?.[0].charCodeAt(0);
  return code === undefined ? '' : `, and this has the space U+${code.toString(16).toUpperCase().padStart(4, '0')}`;
}

function int32Fault(text: string): string | undefined {
  const number = Number(text);
  return number === (number | 0) ? undefined : 'It must lie between -2147483648 and 2147483647';
}

function dateFault(text: string): string | undefined {
  const day = Number(text.slice(8, 10));
  if (day > 28) {
    const [year, month] = [Number(text.slice(0, 4)), Number(text.slice(5, 7))];
    const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
    const days = month === 2 ? (isLeap ? 29 : 28) : [4, 6, 9, 11].includes(month) ? 30 : 31;
    if (day > days) return `That month has ${days} days`;
  }
  return zoneFault(text);
}

function zoneFault(text: string): string | undefined {
  return /T\d\d:\d\d:\d\d(\.\d+)?$/.test(text) ? 'A time needs a time zone, such as Z or +08:00' : undefined;
}

function base64Fault(text: string): string | undefined {
  const packed = /\s/.test(text) ? text.replace(/[ \t\r\n]+/g, '') : text;
  const padding = packed.endsWith('==') ? 2 : packed.endsWith('=') ? 1 : 0;
  const stray = packed.search(/[^A-Za-z0-9+/]/);
  if (stray >= 0 && stray < packed.length - padding)
    return `Base64 has no ${JSON.stringify(packed[stray])} at this place`;
  return packed.length % 4 === 0 && packed !== '' ? undefined : 'Its length must be a multiple of 4, padded with "="';
}

// eslint-disable-next-line no-control-regex -- these are what the specification advises against
const CONTROL_CHARACTER = /[\u0000-\u0008\u000b\u000c\u000e-\u001f]/;

function checkText(node: FhirNode, context: CheckContext): void {
  const { value } = node;
  if (value === undefined) return;
  if (value.charCodeAt(0) <= 0x20 && value.trim() === '') {
    context.report('whitespace', valueMark(node), 'This text is nothing but white space.', { node });
  } else if (CONTROL_CHARACTER.test(value)) {
    context.report('whitespace', valueMark(node), 'This text has a control character, which XML cannot carry.', {
      node,
    });
  }
}
