// Callers in plain JavaScript can pass anything. These checks are of types; jobs.ts checks the values.
import { FlintError } from './types';

/** By tag and not by `instanceof`, since a test runner may give its tests globals of their own. */
const typeOf = (value: unknown): string => Object.prototype.toString.call(value).slice('[object '.length, -1);
const isText = (value: unknown): boolean => typeof value === 'string' && value.trim() !== '';

const OPTION_TYPES = {
  string: { wanted: 'a string that is not empty', test: isText },
  boolean: { wanted: 'true or false', test: (value) => typeof value === 'boolean' },
  seed: { wanted: 'a number or a string', test: (value) => Number.isFinite(value) || isText(value) },
  strings: {
    wanted: 'an array of strings that are not empty',
    test: (value) => Array.isArray(value) && [...value].every(isText),
  },
  levels: {
    wanted: 'an object such as { "dom-6": "off" }',
    test: (value) => typeOf(value) === 'Object' && Object.values(value as object).every(isText),
  },
} satisfies Record<string, { wanted: string; test(value: unknown): boolean }>;

export function checkOptions<Options extends object>(
  method: string,
  options: Options,
  types: Record<keyof Options, keyof typeof OPTION_TYPES>,
): void {
  if (typeOf(options) !== 'Object') {
    throw new FlintError('usage', `The options of ${method} must be an object, not ${typeOf(options)}.`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(types, name)) {
      throw new FlintError('usage', `${method} has no option "${name}". It takes ${Object.keys(types).join(', ')}.`);
    }
    const { wanted, test } = OPTION_TYPES[types[name as keyof Options]];
    if (value !== undefined && !test(value)) throw new FlintError('usage', `"${name}" must be ${wanted}.`);
  }
}

export function checkString(what: string, value: string): string {
  if (!isText(value)) throw new FlintError('usage', `${what} must be ${OPTION_TYPES.string.wanted}.`);
  return value;
}

export function textOf(resource: unknown): string {
  if (typeof resource === 'string') return resource;
  const type = typeOf(resource);
  if (type !== 'Object') {
    const advice = ArrayBuffer.isView(resource) ? ' Read the file as text, with the encoding "utf8".' : '';
    throw new FlintError('usage', `A resource must be JSON or XML text, or an object, not ${type}.${advice}`);
  }
  try {
    return JSON.stringify(resource, null, 2) ?? '';
  } catch (error) {
    throw new FlintError('usage', `The resource cannot be written as JSON: ${(error as Error).message}`);
  }
}
