// The figure for clinical codes in docs/measurements.md.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import type { DefinitionPackage } from '../../../server/src/engine/definitions/package';
import { complete } from '../../../server/src/engine/features/completion';
import { eachNode, type FhirNode } from '../../../server/src/engine/model/fhir-node';
import { Service } from '../../../server/src/engine/service';
import { applyEdits } from '../../../server/src/engine/syntax/edits';
import { parseJson } from '../../../server/src/engine/syntax/json/parse';
import { EXCERPT_CODE_SYSTEMS } from '../../../server/src/host/packages/catalogue';
import { Pack } from '../../../server/src/host/packages/pack';
import { PackWriter } from '../../../server/src/host/packages/pack-writer';
import { filesOfTarball } from '../../../server/src/host/packages/tarball';
import { bundled, optionsWith } from '../../support/engine';
import { lacksGuides, tarballOf } from '../../support/published-data';

/** Each guide, then those that it builds on. */
const GUIDES = [
  ['tw.iii.ltc-1.0.0', 'tw.gov.mohw.twcore-1.0.0', 'hl7.fhir.uv.ips-1.1.0'],
  ['tw.gov.mohw.twcore-1.0.0', 'hl7.fhir.uv.ips-1.1.0'],
  ['onconova.fhir-0.2.0', 'hl7.fhir.us.core-6.1.0'],
  ['hl7.fhir.us.core-6.1.0'],
  ['hl7.fhir.uv.ips-1.1.0'],
];
const CLINICAL = /snomed\.info|loinc\.org|icd/i;
const DEFINITIONS = ['StructureDefinition', 'ValueSet', 'CodeSystem', 'ConceptMap'];

function packOf(id: string, resources: any[]): DefinitionPackage {
  const writer = new PackWriter();
  for (const resource of resources) writer.add(resource);
  return Pack.fromBytes(writer.finish({ id, dependencies: [] }, 'quick'), 'package');
}

/** A guide's definitions without its examples, and the examples. */
async function split(id: string) {
  const [definitions, examples] = [[] as any[], [] as any[]];
  const wants = (path: string) => /^package\/(example\/)?[^./][^/]*\.json$/.test(path);
  for await (const { path, bytes } of filesOfTarball(readFileSync(tarballOf(id)), wants)) {
    const resource = JSON.parse(new TextDecoder().decode(bytes));
    if (path.includes('/example/')) examples.push(resource);
    else if (DEFINITIONS.includes(resource.resourceType)) definitions.push(resource);
  }
  return { pack: packOf(id, definitions), examples };
}

/** mCODE ships with the codes of its examples, which are left out here too. */
function mcodeWithoutExamples() {
  const mcode = bundled.guides('4.0.1')[0]!;
  const entries = mcode.entries().filter(({ resourceType }) => DEFINITIONS.includes(resourceType));
  return packOf(
    mcode.id,
    entries.map((entry) => mcode.read(entry)),
  );
}

/** Empties the coding, types its display as the code, and gives the first ten rows. */
function firstTen(service: Service, text: string, coding: FhirNode) {
  const { start, end } = coding.json!;
  const typed = `{"code":${JSON.stringify(coding.text('display'))}}`;
  const edited = applyEdits(text, [{ start, end, text: typed }]);
  const { items } = complete(service.analyze(parseJson(edited)), start + typed.length - 2);
  return items.slice(0, 10).map((item) => applyEdits(edited, [item.edit, ...(item.additionalEdits ?? [])]));
}

describe.skipIf(lacksGuides(GUIDES.map(([id]) => id!)))('typing the display of a clinical code in an example', () => {
  it('offers that code in the first ten for at least 32% of them, with no guide’s example loaded', async () => {
    const guides = new Map<string, Awaited<ReturnType<typeof split>>>();
    for (const [id] of GUIDES) guides.set(id!, await split(id!));
    const shipped = [mcodeWithoutExamples(), ...bundled.core('4.0.1')];
    const outcomes = new Map<string, boolean>();
    for (const ids of GUIDES) {
      const packages = [...ids.map((id) => guides.get(id)!.pack), ...shipped];
      const ofGuides = packages.filter(({ origin }) => origin !== 'core');
      expect(ofGuides.flatMap((one) => one.readCodeLists!()).filter(({ isInstance }) => isInstance)).toEqual([]);
      const service = new Service({ ...optionsWith(), packages, terminology: { excerpts: EXCERPT_CODE_SYSTEMS } });
      const visit = (resource: any): void => {
        // Each entry is completed by itself, since checking a whole Bundle for each code would take minutes.
        if (resource.resourceType === 'Bundle')
          return resource.entry?.forEach((entry: any) => entry.resource && visit(entry.resource));
        const text = JSON.stringify({ ...resource, text: undefined });
        eachNode(service.analyze(parseJson(text)).root!, (node) => {
          const [system = '', code] = [node.text('system'), node.text('code')];
          const key = `${ids[0]} ${system} ${code}`;
          if (node.type.name !== 'Coding' || !CLINICAL.test(system) || !node.text('display') || outcomes.has(key))
            return;
          const isRight = (written: string) => {
            const coding = JSON.parse(/^\{[^]*?"\s*\}/.exec(written.slice(node.json!.start))?.[0] ?? '{}');
            return coding.system === system && coding.code === code;
          };
          outcomes.set(key, firstTen(service, text, node).some(isRight));
        });
      };
      guides.get(ids[0]!)!.examples.forEach(visit);
    }
    const found = [...outcomes.values()].filter(Boolean).length;
    console.log(`${found} of ${outcomes.size} codes are in the first ten`);
    expect(outcomes.size).toBeGreaterThan(400);
    expect(found / outcomes.size).toBeGreaterThanOrEqual(0.32);
  }, 240_000);
});
