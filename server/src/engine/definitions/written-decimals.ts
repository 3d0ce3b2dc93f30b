// A decimal's digits are its precision, so 1.50 is not 1.5. `JSON.parse` loses that, and the reader puts it back.
import type { JsonNode } from '../syntax/tree';
import { isObject } from './json-kinds';

const WITH_DECIMALS = '(?:fixed|pattern)(?:Decimal|Quantity|Age|Count|Distance|Duration|Money|Range|Ratio|RatioRange)';
const KEY = new RegExp(`^${WITH_DECIMALS}$`);
const IN_TEXT = new RegExp(`"${WITH_DECIMALS}"`);
const LEADS_TO_ELEMENTS = new Set(['entry', 'resource', 'contained', 'snapshot', 'differential', 'element']);

export const mayFixDecimals = (json: string): boolean => IN_TEXT.test(json);

/**
 * Gives each element definition in `value` that fixes decimals the property `writtenDecimals`: their texts, by their
 * paths inside the fixed value or pattern. Without it, only their numbers are compared.
 */
export function noteWrittenDecimals(value: unknown, json: JsonNode | undefined): void {
  for (const [index, child] of json?.children.entries() ?? []) {
    const { key = '' } = child;
    if (Array.isArray(value)) noteWrittenDecimals(value[index], child);
    else if (!isObject(value)) return;
    else if (LEADS_TO_ELEMENTS.has(key)) noteWrittenDecimals(value[key], child);
    else if (KEY.test(key) && json?.parent?.key === 'element') {
      value.writtenDecimals = Object.fromEntries(numbersIn(child, []));
    }
  }
}

function numbersIn(json: JsonNode, path: readonly string[]): [path: string, text: string][] {
  if (json.kind === 'number') return [[path.join('.'), json.text]];
  return json.kind === 'object' ? json.children.flatMap((child) => numbersIn(child, [...path, child.key ?? ''])) : [];
}
