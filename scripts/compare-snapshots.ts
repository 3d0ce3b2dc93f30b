// Strips the snapshots from published packages, generates them again, and compares the two rule by rule.
// Usage, after `npm run build`: npx tsx scripts/compare-snapshots.ts [--list] TARBALL...
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { splitCanonical } from '../server/src/engine/definitions/canonical';
import { Definitions } from '../server/src/engine/definitions/definitions';
import type { ElementRule } from '../server/src/engine/definitions/element-rule';
import { packageOf, parseFhirVersion, type FhirVersion } from '../server/src/engine/definitions/package';
import { Profile } from '../server/src/engine/definitions/profile';
import { choiceOf, type StructureDefinition } from '../server/src/engine/definitions/resources';
import { BundledPackages } from '../server/src/host/packages/bundled';
import { filesOfTarball } from '../server/src/host/packages/tarball';

export interface PublishedPackage {
  readonly id: string;
  readonly version: string;
  readonly fhirVersion: FhirVersion;
  readonly dependencies: Readonly<Record<string, string>>;
  readonly structures: readonly StructureDefinition[];
}

export interface Difference {
  readonly url: string;
  readonly element: string;
  readonly rule: string;
  readonly published: string | undefined;
  readonly generated: string | undefined;
}

export interface Comparison {
  profiles: number;
  rules: number;
  readonly differences: Difference[];
  /** Profiles that could not be generated, and why. */
  readonly faults: string[];
}

const bundled = new BundledPackages(resolve(import.meta.dirname, '../dist/definitions'));

export async function readPublished(tarball: string): Promise<PublishedPackage> {
  const structures: StructureDefinition[] = [];
  let manifest: { name?: string; version?: string; fhirVersions?: string[]; dependencies?: Record<string, string> } =
    {};
  const wants = (path: string): boolean => /^package\/(package|StructureDefinition-[^/]*)\.json$/.test(path);
  for await (const { path, bytes } of filesOfTarball(readFileSync(tarball), wants)) {
    const content = JSON.parse(new TextDecoder().decode(bytes));
    if (path === 'package/package.json') manifest = content;
    else structures.push(content);
  }
  const { name: id = tarball, version = '', fhirVersions = [], dependencies = {} } = manifest;
  return { id, version, fhirVersion: parseFhirVersion(fhirVersions[0] ?? '') ?? '4.0.1', dependencies, structures };
}

/** All profiles of the package lose their snapshots at once. Those of `others` that it depends on keep theirs. */
export function compareSnapshots(subject: PublishedPackage, others: readonly PublishedPackage[]): Comparison {
  const { id, fhirVersion, structures } = subject;
  const profiles = structures.filter((own) => own.derivation === 'constraint' && own.snapshot && own.differential);
  const stripped = packageOf(
    { id },
    profiles.map((profile) => ({ ...profile, snapshot: undefined })),
  );
  const needed = new Set([subject]);
  for (const { dependencies } of needed) {
    for (const other of others) if (dependencies[other.id] === other.version) needed.add(other);
  }
  const dependencies = [...needed]
    .slice(1)
    .filter((other) => !other.id.endsWith('.core') || !/^hl7\.fhir\.r\d/.test(other.id))
    .map((other) => packageOf({ id: other.id, origin: 'package' }, other.structures));
  const definitions = new Definitions({
    fhirVersion,
    packages: [stripped, ...dependencies, ...bundled.core(fhirVersion)],
  });

  const comparison: Comparison = { profiles: 0, rules: 0, differences: [], faults: [] };
  for (const profile of profiles) {
    const { url, snapshot } = profile;
    const ours = definitions.profile(url, stripped);
    if (!ours) {
      comparison.faults.push(`${url}: ${definitions.faultOf(url)}`);
      continue;
    }
    comparison.profiles++;
    compareElement(
      new Profile(definitions, stripped, profile, snapshot?.element ?? [], []).root,
      ours.root,
      comparison,
    );
  }
  return comparison;
}

export function compareElement(
  theirs: ElementRule | undefined,
  ours: ElementRule | undefined,
  comparison: Comparison,
): void {
  const either = theirs ?? ours;
  if (!either) return;
  const [published, generated] = [rulesOf(theirs), rulesOf(ours)];
  for (const rule of new Set([...published.keys(), ...generated.keys()])) {
    comparison.rules++;
    if (published.get(rule) === generated.get(rule)) continue;
    const place = { url: either.profile.url, element: either.id, rule };
    comparison.differences.push({ ...place, published: published.get(rule), generated: generated.get(rule) });
  }
  const [left, right] = [partsOf(theirs), partsOf(ours)];
  for (const key of new Set([...left.keys(), ...right.keys()]))
    compareElement(left.get(key), right.get(key), comparison);
}

function partsOf(rule: ElementRule | undefined): Map<string, ElementRule> {
  return new Map([
    ...(rule?.children ?? []).map((child) => [child.name, child] as const),
    ...(rule?.slices ?? []).map((slice) => [`:${slice.sliceName}`, slice] as const),
  ]);
}

/** The rules that an element states, each as text. Publishers pin canonicals afterwards, so versions are left out. */
function rulesOf(rule: ElementRule | undefined): Map<string, string> {
  if (!rule) return new Map();
  const { definition } = rule;
  const { binding, slicing, constraint = [] } = definition;
  const urls = (canonicals: readonly string[]): string[] => canonicals.map((one) => splitCanonical(one).url).sort();
  const rules = {
    present: true,
    min: rule.min,
    max: String(rule.max),
    types: rule.types.map((type) => [type.code, ...urls(type.profiles), ...urls(type.targetProfiles)].join(' ')).sort(),
    fixed: choiceOf(definition, 'fixed'),
    pattern: choiceOf(definition, 'pattern'),
    binding: binding?.valueSet && `${binding.strength} ${splitCanonical(binding.valueSet).url}`,
    invariants: [...new Set(constraint.map(({ key }) => key))].sort(),
    slicing: slicing && [
      slicing.rules,
      slicing.ordered === true,
      ...(slicing.discriminator ?? []).map(({ type, path }) => `${type} ${path}`),
    ],
    maxLength: definition.maxLength,
    minValue: choiceOf(definition, 'minValue'),
    maxValue: choiceOf(definition, 'maxValue'),
    mustSupport: definition.mustSupport || undefined,
  };
  const stated = Object.entries(rules).map(([name, value]) => [name, JSON.stringify(value)] as const);
  return new Map(stated.filter(([, text]) => text !== undefined && text !== '[]'));
}

export function agreement({ rules, differences }: Comparison): number {
  return (100 * (rules - differences.length)) / rules;
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({ options: { list: { type: 'boolean' } }, allowPositionals: true });
  if (positionals.length === 0) throw new Error('Name the package tarballs to compare, such as .cache/npm/*.tgz.');
  const packages = await Promise.all(positionals.map(readPublished));
  for (const subject of packages) {
    const comparison = compareSnapshots(subject, packages);
    const { profiles, rules, differences, faults } = comparison;
    if (profiles + faults.length === 0) continue;
    const figure = `${agreement(comparison).toFixed(2)}% of ${rules} rules in ${profiles} profiles`;
    console.log(`${subject.id}#${subject.version}: ${figure}`);
    for (const fault of faults) console.log(`  not generated: ${fault}`);
    for (const { url, element, rule, published = '-', generated = '-' } of values.list ? differences : []) {
      console.log(['', url, element, rule, published, generated].join('\t'));
    }
  }
}

if (process.argv[1] === import.meta.filename) void main();
