import { describe, expect, it } from 'vitest';
import { Definitions } from '../../server/src/engine/definitions/definitions';
import type { ElementRule } from '../../server/src/engine/definitions/element-rule';
import { FHIR_VERSIONS, type DefinitionPackage } from '../../server/src/engine/definitions/package';
import { Profile } from '../../server/src/engine/definitions/profile';
import { Pack } from '../../server/src/host/packages/pack';
import { PackWriter } from '../../server/src/host/packages/pack-writer';
import { bundled } from '../support/engine';

const rulesIn = (rule: ElementRule): ElementRule[] => [rule, ...[...rule.children, ...rule.slices].flatMap(rulesIn)];

const describeRule = ({
  id,
  path,
  name,
  min,
  max,
  sliced,
  types,
  valueRule,
  bindings,
  invariants,
  content,
}: ElementRule) =>
  JSON.stringify([
    [id, path, name, min, max, sliced?.id, valueRule?.value, content.maySetLimit, content.contentReference],
    types.map(({ code, profiles, targetProfiles }) => [code, profiles, targetProfiles]),
    bindings.map(({ strength, valueSet, purpose }) => [strength, valueSet, purpose]),
    invariants.flatMap(({ key, expression }) => (/^(ele|ext|dom)-\d$/.test(key) ? [] : expression)),
  ]);

function packedAndWhole(source: DefinitionPackage, definitions: Definitions, url: string) {
  const packed = definitions.profile(url, source)!;
  const whole = new Profile(definitions, source, packed.definition, packed.elements, []);
  return [packed, whole].map(({ root }) => rulesIn(root).map(describeRule));
}

it.each(FHIR_VERSIONS)('has in the packs of %s the rules of the published snapshots', (fhirVersion) => {
  const packages = [...bundled.guides(fhirVersion), ...bundled.core(fhirVersion)];
  const definitions = new Definitions({ fhirVersion, packages });
  const sample = definitions.entries('StructureDefinition').filter((_, at) => at % 4 === 0);
  expect(sample.length).toBeGreaterThan(200);
  for (const { entry, source } of sample) {
    const [packed, whole] = packedAndWhole(source, definitions, entry.url);
    expect(packed).toEqual(whole);
  }
});

describe('an odd snapshot in a pack', () => {
  const url = 'http://flint.test/Odd';
  const element = [
    { path: 'Observation' },
    { path: 'Observation.lost.child', min: 1 },
    { path: 'Observation.valueQuantity', base: { path: 'Observation.value[x]' } },
    { path: 'Observation.valueQuantity.unit', id: 'by-hand', min: 1 },
    { path: 'Observation.component', max: '9' },
    { path: 'Observation.component', sliceName: 'a' },
    { path: 'Observation.component.code', min: 1 },
    { path: 'Observation.note' },
    { path: 'Observation.component', sliceName: 'a/b', max: '2' },
    { path: 'Observation.status' },
    { path: 'Observation.note', max: '0' },
  ];
  const writer = new PackWriter();
  const snapshot = { element: [{ path: 'Patient', base: { min: 0 } }] };
  writer.add({ resourceType: 'StructureDefinition', url: `${url}2`, type: 'Patient', snapshot });
  writer.add({ resourceType: 'StructureDefinition', url, type: 'Observation', snapshot: { element } });
  const source = Pack.fromBytes(writer.finish({ id: 'odd', dependencies: [] }, 'quick'), 'package');
  const definitions = new Definitions({ fhirVersion: '4.0.1', packages: [source] });

  it('is not kept from loading by a malformed neighbour, whose fault is named', () => {
    expect(definitions.profile(`${url}2`)).toBeUndefined();
    expect(definitions.faultOf(`${url}2`)).toBe('its snapshot.element[0].base.path is missing');
  });

  it('keeps its ids, paths and slices', () => {
    const [packed, whole] = packedAndWhole(source, definitions, url);
    expect(packed).toEqual(whole);
    expect(rulesIn(definitions.profile(url)!.root).map(({ id }) => id)).toEqual([
      'Observation',
      'Observation.value[x]',
      'by-hand',
      'Observation.component',
      'Observation.component:a',
      'Observation.component:a.code',
      'Observation.component:a/b',
      'Observation.note',
      'Observation.note',
      'Observation.status',
    ]);
  });

  it.each([
    ['by-hand', 'Observation.valueQuantity.unit'],
    ['Observation.component:a.code', 'Observation.component.code'],
    ['Observation.valueQuantity', 'Observation.valueQuantity'],
    ['Observation.lost.child', undefined],
  ])('finds %s', (id, path) => {
    expect(definitions.profile(url)!.rule(id)?.path).toBe(path);
  });
});
