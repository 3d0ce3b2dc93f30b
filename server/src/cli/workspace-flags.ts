import {
  FHIR_VERSIONS,
  listOf,
  parseFhirVersion,
  quote,
  RELEASE_NAMES,
  RULE_LEVELS,
  type FhirVersion,
  type RuleLevel,
  type TerminologyOptions,
} from '../engine';
import { DEFINITIONS_FOLDER, faultOfRuleKey, Workspace, type WorkspaceOptions } from '../host';
import { UsageError } from './command';
import type { Arguments, Flags } from './flags';
import { tell } from './output';

/** For any command that needs definitions. */
export const DEFINITION_FLAGS: Flags = {
  ig: { value: 'SOURCE', repeats: true, help: 'Load definitions: id#version, a .tgz, a folder or one file' },
  'fhir-version': { value: 'V', help: '4.0.1 (default), 4.3.0 or 5.0.0; or R4, R4B, R5' },
};

/** For any command that validates. */
export const VALIDATION_FLAGS: Flags = {
  ...DEFINITION_FLAGS,
  profile: { value: 'URL', repeats: true, help: 'Check against this as well as meta.profile' },
  rule: { value: 'CODE=LEVEL', repeats: true, help: 'Set a rule or invariant to error, warning, information or off' },
  'assume-rest-references': { help: 'Take the type in Patient/1 for a target that is not available' },
};

export function openWorkspace(args: Arguments, terminology?: TerminologyOptions): Workspace {
  return new Workspace(workspaceOptions(args, terminology));
}

export function workspaceOptions(args: Arguments, terminology?: TerminologyOptions): WorkspaceOptions {
  return {
    definitionsFolder: DEFINITIONS_FOLDER,
    terminology,
    sources: args.all('ig'),
    fhirVersion: fhirVersionOf(args.value('fhir-version')),
    profiles: args.all('profile'),
    rules: Object.fromEntries(args.all('rule').map(ruleOf)),
    assumeRestReferences: args.has('assume-rest-references') || undefined,
  };
}

const warned = new Set<string>();

/** Many documents share one set-up, and its trouble is told once. */
export function warnOnce(warnings: readonly string[]): void {
  for (const warning of warnings) {
    if (!warned.has(warning)) tell(`warning: ${warning}`);
    warned.add(warning);
  }
}

function fhirVersionOf(given: string | undefined): FhirVersion | undefined {
  if (given === undefined) return undefined;
  const version = parseFhirVersion(given);
  if (version) return version;
  const known = FHIR_VERSIONS.map((each) => `${each} (${RELEASE_NAMES[each]})`);
  throw new UsageError(`--fhir-version takes ${listOf(known)}, not ${quote(given)}.`);
}

function ruleOf(given: string): [string, RuleLevel] {
  const [, name, written] = /^([^=]+)=(.*)$/.exec(given) ?? [];
  if (name === undefined || written === undefined) {
    throw new UsageError(`--rule takes CODE=LEVEL, such as dom-6=off, not ${quote(given)}.`);
  }
  const level = RULE_LEVELS.find((known) => known === written.toLowerCase());
  if (!level)
    throw new UsageError(`The level of ${quote(name)} must be ${listOf(RULE_LEVELS)}, not ${quote(written)}.`);
  const fault = faultOfRuleKey(name);
  if (fault) throw new UsageError(fault);
  return [name, level];
}
