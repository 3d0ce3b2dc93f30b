// Breaks valid examples at seeded places, and counts how often the first fix makes them valid again.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { describe, expect, it } from 'vitest';
import { fixAll, fixesFor } from '../../../server/src/engine/features/fixes';
import { applyEdits } from '../../../server/src/engine/syntax/edits';
import { parseDocument } from '../../../server/src/engine/document';
import { toValue } from '../../../server/src/engine/syntax/flat-tree';
import { readElements } from '../../../server/src/engine/syntax/xml/elements';
import { eachNode, type FhirNode } from '../../../server/src/engine/model/fhir-node';
import { Service } from '../../../server/src/engine/service';
import type { Analysis } from '../../../server/src/engine/validation/analysis';
import { bundled, optionsWith } from '../../support/engine';
import { readGuide, valueAt } from '../../support/examples';
import { MCODE, ALL_GUIDES, GUIDES_FOLDER, lacksGuides } from '../../support/published-data';
import { xmlOf } from '../../support/xml-of';
import { BREAKERS, JSON_ONLY, XML_BREAKERS } from './breakers';
import { DEFINITIONS, EXAMPLES } from './samples';
import { valuesOf } from './support';

const SEED = Number(process.env.FLINT_SEED ?? 1);
/** How often each way of breaking is tried on a set of examples. */
const TRIES = Number(process.env.FLINT_TRIES ?? 12);
const LARGEST_EXAMPLE = 20_000;
const GUIDES = ['us.core', 'uv.ips', 'onconova', 'twcore-1', 'ltc-1'];
const LAYOUTS = [
  { indent: '  ', eol: '\n' },
  { indent: '\t', eol: '\r\n' },
  { indent: '', eol: '' },
];
const FORMATS = {
  JSON: {
    breakers: BREAKERS,
    write: (value, { indent, eol }) => JSON.stringify(value, null, indent).replaceAll('\n', eol),
    read: (text) => JSON.parse(text),
  },
  XML: {
    breakers: {
      ...Object.fromEntries(Object.entries(BREAKERS).filter(([kind]) => !JSON_ONLY.includes(kind))),
      ...XML_BREAKERS,
    },
    write: (value, layout, service) => xmlOf(value, service.definitions, layout),
    read(text, service) {
      expect(readElements(text).faults).toEqual([]);
      return toValue(service.analyze(parseDocument(text)).document.root);
    },
  },
};

interface Trial {
  readonly kind: string;
  readonly isValid: boolean;
  readonly isRestored: boolean;
  readonly story: string;
}

const errorsOf = ({ problems }: Analysis) => problems.filter(({ severity }) => severity === 'error');

function runTrials({ breakers, write, read }, service: Service, examples: any[]): Trial[] {
  let state = SEED;
  const pick = <Item>(items: readonly Item[]) => items[(state = (state * 48271) % 0x7fffffff) % items.length]!;
  const analyze = (text: string) => service.analyze(parseDocument(text));
  const sound = examples.flatMap((given) => {
    const text = write(given, LAYOUTS[2], service);
    const analysis = text.length <= LARGEST_EXAMPLE ? analyze(text) : undefined;
    const nodes: FhirNode[] = [];
    if (analysis?.root && errorsOf(analysis).length === 0) eachNode(analysis.root, (node) => nodes.push(node));
    const example = nodes.length > 0 && read(text, service);
    return nodes.filter(({ parent, json }) => parent && json).map((node) => ({ example, node }));
  });
  return Object.entries<any>(breakers).flatMap(([kind, { applies, spoil, spoilText }]) => {
    const sites = sound.filter(({ node }) => applies(node, service.terminology));
    return Array.from({ length: Math.min(TRIES, sites.length) }).flatMap(() => {
      const site = pick(sites);
      sites.splice(sites.indexOf(site), 1);
      const { example, node } = site;
      const { key, index } = node;
      const copy = structuredClone(example);
      const owner = valueAt(copy, node.parent!);
      const set = (value: unknown) => (index < 0 ? (owner[key] = value) : (owner[key][index] = value));
      spoil?.({ node, owner, key, value: index < 0 ? owner[key] : owner[key][index], set, pick });
      let text = write(copy, pick(LAYOUTS), service);
      if (spoilText)
        eachNode(analyze(text).root!, (one) => one.path === node.path && (text = spoilText(text, one, pick)));
      const analysis = analyze(text);
      const errors = errorsOf(analysis);
      if (spoilText)
        expect(
          errors.map(({ code }) => code),
          `${kind} at ${node.path} of ${example.id}`,
        ).toEqual(['syntax']);
      // Some slips give another valid resource, and then there is nothing to fix.
      if (errors.length === 0) return [];
      const offered = (spoilText ? errors : analysis.problems).flatMap((problem) => fixesFor(analysis, problem));
      for (const fix of offered) expect(() => read(applyEdits(text, fix.edits), service), fix.title).not.toThrow();
      // Safe fixes either bring the example back, or leave every value as the slip left it.
      const unattended = fixAll(text, analyze).text;
      if (spoilText) {
        if (unattended !== text) expect(read(unattended, service), kind).toEqual(example);
      } else if (!isDeepStrictEqual(valuesOf(read(unattended, service)), valuesOf(example)))
        expect(valuesOf(read(unattended, service)), kind).toEqual(valuesOf(read(text, service)));
      const [first] = errors.flatMap((problem) => fixesFor(analysis, problem));
      const fixed = applyEdits(text, first?.edits ?? []);
      const left = errorsOf(analyze(fixed));
      const messages = (problems: typeof errors) => problems.map(({ code, message }) => `\n    ${code}: ${message}`);
      return {
        kind,
        isValid: left.length === 0,
        isRestored: first !== undefined && isDeepStrictEqual(read(fixed, service), example),
        story: `${kind} at ${node.path} of ${example.id}${messages(errors)}\n  after ${first?.title}${messages(left)}`,
      };
    });
  });
}

function judge(trials: Trial[], fewest: number): void {
  const row = (some: Trial[]) => ({
    broken: some.length,
    valid: some.filter(({ isValid }) => isValid).length,
    asBefore: some.filter(({ isRestored }) => isRestored).length,
  });
  const failures = trials.flatMap(({ isValid, story }) => (isValid ? [] : story)).join('\n');
  if (process.env.FLINT_REPORT) {
    const kinds = [...new Set(trials.map(({ kind }) => kind))].map((kind) => [
      kind,
      row(trials.filter((trial) => trial.kind === kind)),
    ]);
    console.log(failures);
    console.table({ ...Object.fromEntries(kinds), all: row(trials) });
  }
  expect(trials.length).toBeGreaterThanOrEqual(fewest);
  expect(row(trials).valid / trials.length, failures).toBeGreaterThanOrEqual(0.95);
}

describe.each(Object.entries(FORMATS))(
  'in %s the first fix makes at least 95 in 100 broken examples valid, every fix leaves it well-formed, and safe fixes keep every value',
  (_, format) => {
    it('for examples of our own, broken in every way', () => {
      const trials = runTrials(format, new Service(optionsWith(DEFINITIONS)), EXAMPLES);
      expect(new Set(trials.map(({ kind }) => kind))).toEqual(new Set(Object.keys(format.breakers)));
      judge(trials, 80);
    });

    it("for mCODE's examples", async () => {
      const service = new Service({
        fhirVersion: '4.0.1',
        packages: [...bundled.guides('4.0.1'), ...bundled.core('4.0.1')],
      });
      judge(runTrials(format, service, (await readGuide(MCODE)).examples), 150);
    });

    const guides = ALL_GUIDES.filter((name) => GUIDES.some((part) => `${name}.tgz`.includes(part)));
    it.skipIf(lacksGuides(guides))('for the examples of five more guides', async () => {
      const folder = GUIDES_FOLDER;
      const names = readdirSync(folder).filter((name) => GUIDES.some((part) => name.includes(part)));
      const read = await Promise.all(names.map((name) => readGuide(join(folder, name))));
      const service = new Service({
        fhirVersion: '4.0.1',
        packages: [...read.map(({ guide }) => guide), ...bundled.core('4.0.1')],
      });
      judge(
        runTrials(
          format,
          service,
          read.flatMap(({ examples }) => examples),
        ),
        150,
      );
    });
  },
);
