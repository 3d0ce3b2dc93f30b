// Misspells one nested code or system in published examples, at seeded places, and counts the errors on that line.
import { beforeAll, describe, expect, it } from 'vitest';
import { parseDocument } from '../../server/src/engine/document';
import { sliceOffers } from '../../server/src/engine/features/completion/slices';
import { fixesFor } from '../../server/src/engine/features/fixes';
import { profileTree } from '../../server/src/engine/features/profile-view';
import { eachNode, type FhirNode } from '../../server/src/engine/model/fhir-node';
import { Service } from '../../server/src/engine/service';
import { applyEdits } from '../../server/src/engine/syntax/edits';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import { typo } from '../features/fixes/breakers';
import { bundled, textOf } from '../support/engine';
import { readGuide, valueAt } from '../support/examples';
import { MCODE, lacksGuides, tarballOf } from '../support/published-data';
import { xmlOf } from '../support/xml-of';

const SEED = Number(process.env.FLINT_SEED ?? 1);
const TRIES = Number(process.env.FLINT_TRIES ?? 600);
const LARGEST_EXAMPLE = 200_000;
const US_CORE = 'hl7.fhir.us.core-6.1.0';
const GUIDES = [US_CORE, 'hl7.fhir.uv.ips-1.1.0', 'tw.gov.mohw.twcore-1.0.0', 'tw.iii.ltc-1.0.0'];

const isNestedCode = ({ name, parent, value = '' }: FhirNode) =>
  (name === 'code' || name === 'system') && value.length > 1 && !parent!.type.isResource;

function judge(format: string, service: Service, examples: any[]) {
  let state = SEED;
  const pick = <Item>(items: readonly Item[]) => items[(state = (state * 48271) % 0x7fffffff) % items.length]!;
  const check = (text: string) => {
    const analysis = service.analyze(parseDocument(text));
    return { analysis, errors: analysis.problems.filter(({ severity }) => severity === 'error') };
  };
  const sitesByExample = examples.flatMap((example) => {
    const { analysis, errors } = check(textOf(example));
    const nodes: FhirNode[] = [];
    if (analysis.root) eachNode(analysis.root, (node) => void (isNestedCode(node) && nodes.push(node)));
    const isUsable = errors.length === 0 && nodes.length > 0 && analysis.document.text.length <= LARGEST_EXAMPLE;
    return isUsable ? { example, nodes } : [];
  });
  const counts = { slips: 0, errors: 0, onLine: 0, alone: 0, forSlices: 0, mended: 0 };
  const stories: string[] = [];
  for (let tried = 0; tried < TRIES; tried++) {
    const { example, nodes } = pick(sitesByExample);
    const node = pick(nodes);
    const slip = typo(node.value!, { pick });
    const copy = structuredClone(example);
    valueAt(copy, node.parent!)[node.key] = slip;
    const text = format === 'XML' ? xmlOf(copy, service.definitions) : textOf(copy);
    const { analysis, errors } = check(text);
    // Many codes cannot be checked offline, and then there is no mark to judge.
    if (errors.length === 0) continue;
    let place = -1;
    eachNode(analysis.root!, ({ path, json }) => void (path === node.path && (place = json!.start)));
    const [from, to] = [text.lastIndexOf('\n', place), text.indexOf('\n', place)];
    const onLine = errors.filter(({ start }) => start > from && start < to);
    const [fix] = onLine.flatMap((problem) => fixesFor(analysis, problem));
    const isMended = fix !== undefined && check(applyEdits(text, fix.edits)).errors.length === 0;
    counts.slips++;
    counts.errors += errors.length;
    counts.onLine += onLine.length;
    counts.alone += Number(errors.length === 1);
    // A slice names the value that it wants, so its mark can have a fix. A wrong check digit, for one, cannot.
    const isForSlice = onLine.some(({ detail }) => detail.nearMiss);
    counts.forSlices += Number(isForSlice);
    counts.mended += Number(isForSlice && isMended);
    if (onLine.length < errors.length || errors.length > 1 || (isForSlice && !isMended)) {
      const lines = errors.map((one) => `\n  ${onLine.includes(one) ? 'on' : 'OFF'} ${one.code}: ${one.message}`);
      stories.push(`${example.id} ${node.path}: ${slip}${lines.join('')}`);
    }
  }
  if (process.env.FLINT_REPORT) console.log(stories.join('\n'), format, counts);
  expect(counts.slips).toBeGreaterThan(TRIES / 10);
  expect(counts.onLine / counts.errors, stories.join('\n')).toBeGreaterThanOrEqual(0.98);
  expect(counts.alone / counts.slips, stories.join('\n')).toBeGreaterThanOrEqual(0.98);
  expect(counts.mended / counts.forSlices, stories.join('\n')).toBeGreaterThanOrEqual(0.95);
}

describe.each(['JSON', 'XML'])('in %s, 98% of the errors for a misspelt code are on its line, and alone', (format) => {
  const serviceWith = (packages: any[]) =>
    new Service({ fhirVersion: '4.0.1', packages: [...packages, ...bundled.core('4.0.1')] });

  it("in mCODE's examples", async () => {
    judge(format, serviceWith([...bundled.guides('4.0.1')]), (await readGuide(MCODE)).examples);
  });

  it.skipIf(lacksGuides(GUIDES))('in the examples of four more guides', async () => {
    const read = await Promise.all(GUIDES.map((guide) => readGuide(tarballOf(guide))));
    judge(
      format,
      serviceWith(read.map(({ guide }) => guide)),
      read.flatMap(({ examples }) => examples),
    );
  });
});

describe.skipIf(lacksGuides([US_CORE]))(
  "US Core Blood Pressure, whose slices the specification's profile has too",
  () => {
    let service: Service;
    let sound: any;
    const analyze = (resource: unknown) => service.analyze(parseJson(textOf(resource)));
    const errorsIn = (resource: unknown) => analyze(resource).problems.filter(({ severity }) => severity === 'error');
    beforeAll(async () => {
      const { guide, examples } = await readGuide(tarballOf(US_CORE));
      service = new Service({ fhirVersion: '4.0.1', packages: [guide, ...bundled.core('4.0.1')] });
      sound = examples.find(({ id }) => id === 'blood-pressure');
    });

    it.each([
      ['8480-6', '8480-7'],
      ['8462-4', '8426-4'],
      ['vital-signs', 'vital-sings'],
      ['mm[Hg]', 'mmHg'],
    ])('has one error, on the value, for a slip in %s', (code, slip) => {
      const text = textOf(sound).replace(`"code": "${code}"`, `"code": "${slip}"`);
      expect(errorsIn(text).map(({ start, end }) => text.slice(start, end))).toEqual([`"${slip}"`]);
    });

    it('has two required components in the view, in completion and in "Add everything"', () => {
      const bare = { ...sound, component: undefined };
      const analysis = analyze(bare);
      const rows = profileTree(analysis, { nodeId: 'Observation.component' })!.children!;
      expect(rows.map(({ label }) => label)).toEqual(['systolic', 'diastolic']);
      const errors = errorsIn(bare);
      expect(errors).toHaveLength(2);
      const all = fixesFor(
        analysis,
        analysis.problems.find(({ code }) => code === 'missing-slice')!,
      ).at(-1)!;
      const { component } = JSON.parse(applyEdits(textOf(bare), all.edits));
      expect(component.map(({ code }: any) => code.coding.map((coding: any) => coding.code))).toEqual([
        ['8480-6'],
        ['8462-4'],
      ]);
      const half = analyze({ ...sound, component: sound.component.slice(0, 1) });
      const items = half.root!.all('component');
      expect(sliceOffers(items[0]!.slot!, items, { analysis: half } as any).map(({ label }) => label)).toEqual([
        'diastolic',
      ]);
    });
  },
);
