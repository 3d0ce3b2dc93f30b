import { describe, expect, it } from 'vitest';
import { generateSnapshot } from '../../server/src/engine/definitions/snapshot';
import { definitionsWith } from '../support/engine';
import { extension, profile } from '../support/profiles';

const CORE = 'http://hl7.org/fhir/StructureDefinition/';
const bySystem = { slicing: { discriminator: [{ type: 'value', path: 'system' }], rules: 'open' } };
const typed = (code: string, url?: string) => ({ type: [{ code, ...(url && { profile: [url] }) }] });
const codes = (element: any) => element.type.map(({ code }: any) => code);

function frozen<Value>(value: Value): Value {
  if (value && typeof value === 'object') Object.values(Object.freeze(value)).forEach(frozen);
  return value;
}

/** The snapshot of the first definition, by element id. Every input is frozen, so changing one throws. */
function snapshotOf(...resources: any[]) {
  const definitions = definitionsWith(frozen(resources));
  const warnings: string[] = [];
  const elements = generateSnapshot(resources[0], {
    find(url) {
      const found = definitions.profile(url);
      frozen(found?.elements);
      return found;
    },
    faultOf: (url) => definitions.faultOf(url),
    warn: (message) => warnings.push(message),
  });
  const ids = elements.map(({ id }) => id!);
  expect(new Set(ids).size).toBe(ids.length);
  return { at: Object.fromEntries(elements.map((element) => [element.id, element])) as any, ids, warnings };
}

const withElements = (type: string, element: object[]) => profile('raw', type, {}, { differential: { element } });
const derived = (base: any, elements: any) => profile('derived', base.type, elements, { baseDefinition: base.url });

describe('merging', () => {
  it('accumulates over a chain of bases', () => {
    const base = profile('base', 'Patient', {
      Patient: { constraint: [{ key: 'a-1', expression: 'name.exists()' }] },
      'Patient.gender': { min: 1, definition: 'As registered.' },
    });
    const own = derived(base, {
      Patient: { constraint: [{ key: 'b-1', expression: 'active' }] },
      'Patient.gender': { mustSupport: true, definition: '... At birth.' },
      'Patient.maritalStatus': { binding: { strength: 'required' } },
    });
    const { at } = snapshotOf(own, base);
    expect(at.Patient.constraint.slice(-2)).toMatchObject([{ source: base.url }, { key: 'b-1', source: own.url }]);
    expect(at['Patient.gender']).toMatchObject({
      min: 1,
      mustSupport: true,
      definition: 'As registered. At birth.',
      base: { path: 'Patient.gender', min: 0 },
    });
    expect(at['Patient.maritalStatus'].binding).toEqual({
      strength: 'required',
      valueSet: 'http://hl7.org/fhir/ValueSet/marital-status',
    });
  });

  it('replaces a limit of another type, and adds to obligations', () => {
    const obligation = (valueCode: string) => ({ url: `${CORE}obligation`, extension: [{ url: 'code', valueCode }] });
    const base = profile('base', 'Observation', {
      'Observation.effective[x]': { minValueDate: '2000', extension: [obligation('SHALL:handle')] },
    });
    const own = derived(base, {
      'Observation.effective[x]': { minValueDateTime: '2010', extension: [obligation('SHOULD:display')] },
    });
    const element = snapshotOf(own, base).at['Observation.effective[x]'];
    expect([element.minValueDate, element.minValueDateTime]).toEqual([undefined, '2010']);
    expect(element.extension.filter(({ url }: any) => url.endsWith('obligation'))).toHaveLength(2);
  });
});

describe('slices', () => {
  const base = profile('base', 'Patient', {
    'Patient.identifier': { ...bySystem, min: 1, max: '3' },
    'Patient.identifier.value': { min: 1 },
    'Patient.identifier:a.system': { fixedUri: 'urn:a' },
    'Patient.identifier:b': { max: '1' },
  });

  it('start from the sliced element and its constrained children', () => {
    const { at } = snapshotOf(base);
    expect(at['Patient.identifier:a']).toMatchObject({ sliceName: 'a', min: 0, max: '3' });
    expect(at['Patient.identifier:a'].slicing).toBeUndefined();
    expect(at['Patient.identifier:a.value'].min).toBe(1);
    expect(at['Patient.identifier:b.system'].fixedUri).toBeUndefined();
  });

  it('are added to and resliced by a derived profile', () => {
    const own = derived(base, {
      'Patient.identifier': { slicing: { rules: 'closed' } },
      'Patient.identifier:@default': {},
      'Patient.identifier:a/old.use': { fixedCode: 'old' },
    });
    const { at, ids } = snapshotOf(own, base);
    expect(ids.flatMap((id) => /^Patient.identifier:([^.]+)$/.exec(id)?.[1] ?? [])).toEqual([
      'a',
      'a/old',
      'b',
      '@default',
    ]);
    expect(at['Patient.identifier:a/old.system'].fixedUri).toBe('urn:a');
    expect(at['Patient.identifier'].slicing).toEqual({ ...bySystem.slicing, rules: 'closed' });
  });

  it.each([
    ['no ids', [undefined, undefined, undefined]],
    ['ids without slices', ['Patient.telecom', 'Patient.telecom', 'Patient.telecom.system']],
    ['stale ids', ['Patient:p.telecom', 'Patient:p.telecom:old', 'Patient:p.telecom:old.system']],
  ])('are read with %s', (_, [entry, slice, child]) => {
    const { at } = snapshotOf(
      withElements('Patient', [
        { id: entry, path: 'Patient.telecom', ...bySystem },
        { id: slice, path: 'Patient.telecom', sliceName: 'phone' },
        { id: child, path: 'Patient.telecom.system', fixedCode: 'phone' },
      ]),
    );
    expect(at['Patient.telecom:phone.system'].fixedCode).toBe('phone');
    expect(at['Patient.telecom.system']).toBeUndefined();
  });

  it('may lack names, or carry the slicing themselves', () => {
    const { at } = snapshotOf(
      withElements('Patient', [
        { path: 'Patient.telecom', sliceName: 'first', min: 1, ...bySystem },
        { path: 'Patient.telecom', max: '2' },
      ]),
    );
    expect(at['Patient.telecom']).toMatchObject({ min: 0, max: '*', ...bySystem });
    expect([at['Patient.telecom:first'].min, at['Patient.telecom:slice1'].max]).toEqual([1, '2']);
  });

  it('take a lone named element for the element itself', () => {
    const { at } = snapshotOf(profile('p', 'Patient', { 'Patient.name:only': { max: '1' } }));
    expect([at['Patient.name'], at['Patient.name:only'].max]).toEqual([undefined, '1']);
  });
});

describe('choices', () => {
  const observation = (elements: any) => snapshotOf(profile('p', 'Observation', elements)).at;

  it('narrow to the type that they are renamed after', () => {
    const at = observation({ 'Observation.valueQuantity.unit': { min: 1 } });
    expect(codes(at['Observation.value[x]'])).toEqual(['Quantity']);
    expect(at['Observation.value[x]'].min).toBe(0);
    expect(at['Observation.value[x]:valueQuantity.unit']).toMatchObject({ path: 'Observation.value[x].unit', min: 1 });
  });

  it('keep their other types beside an optional slice, and not beside a required one', () => {
    expect(codes(observation({ 'Observation.value[x]:valueString': {} })['Observation.value[x]'])).toContain('boolean');
    expect(observation({ 'Observation.value[x]:valueString': { min: 1 } })['Observation.value[x]']).toMatchObject({
      min: 1,
      type: [{ code: 'string' }],
      slicing: { discriminator: [{ type: 'type', path: '$this' }], rules: 'closed' },
    });
  });

  it('are narrowed in place inside a slice', () => {
    const at = observation({
      'Observation.component': { slicing: { discriminator: [{ type: 'pattern', path: 'code' }], rules: 'open' } },
      'Observation.component:a.valueQuantity.code': { fixedCode: 'kg' },
    });
    expect(at['Observation.component:a.value[x].code'].fixedCode).toBe('kg');
  });

  it("gain a type's children after a base constrained the common ones", () => {
    const base = profile('base', 'Observation', { 'Observation.value[x].extension': { max: '0' } });
    const own = derived(base, { 'Observation.value[x]': typed('Quantity'), 'Observation.value[x].unit': { min: 1 } });
    const { at } = snapshotOf(own, base);
    expect([at['Observation.value[x].extension'].max, at['Observation.value[x].unit'].min]).toEqual(['0', 1]);
  });
});

describe('descent', () => {
  it('enters extensions, on primitives too, and slices them by URL', () => {
    const time = extension('time', { Extension: { max: '1' }, 'Extension.value[x]': typed('Period') });
    const own = profile('p', 'Patient', {
      'Patient.birthDate.extension:time': { min: 1, ...typed('Extension', time.url) },
      'Patient.birthDate.extension:time.value[x].start': { min: 1 },
    });
    const { at } = snapshotOf(own, time);
    expect(at['Patient.birthDate.extension']).toMatchObject({ min: 1, slicing: { discriminator: [{ path: 'url' }] } });
    expect(at['Patient.birthDate.extension:time'].max).toBe('1');
    expect(at['Patient.birthDate.extension:time.url'].fixedUri).toBe(time.url);
    expect(at['Patient.birthDate.extension:time.value[x].start'].min).toBe(1);
  });

  it('survives an extension that contains itself, and fixes its URL', () => {
    const url = 'http://flint.test/StructureDefinition/tree';
    const tree = profile('tree', 'Extension', {
      'Extension.extension:branch': typed('Extension', url),
      'Extension.extension:branch.id': { min: 1 },
    });
    const compiled = definitionsWith([tree]).profile(url)!;
    for (const id of ['Extension.url', 'Extension.extension:branch.url']) {
      expect(compiled.rule(id)?.definition.fixedUri).toBe(url);
    }
  });

  it("finds a type profile's slices under children that the base spelt out", () => {
    const concept = profile('concept', 'CodeableConcept', {
      'CodeableConcept.coding': bySystem,
      'CodeableConcept.coding:a.system': { fixedUri: 'urn:a' },
    });
    const base = profile('base', 'Condition', { 'Condition.code.text': { min: 1 } });
    const own = derived(base, {
      'Condition.code': typed('CodeableConcept', concept.url),
      'Condition.code.coding:a': { min: 1 },
    });
    const { at } = snapshotOf(own, base, concept);
    expect(at['Condition.code.coding']).toMatchObject(bySystem);
    expect(at['Condition.code.coding:a.system'].fixedUri).toBe('urn:a');
  });

  it("enters a Bundle's resources", () => {
    const { at } = snapshotOf(
      profile('p', 'Bundle', {
        'Bundle.entry.resource': typed('Patient'),
        'Bundle.entry.resource.name.family': { min: 1 },
      }),
    );
    expect(at['Bundle.entry.resource.name.family']).toMatchObject({ min: 1, base: { path: 'HumanName.family' } });
  });

  it('follows a content reference to the base type', () => {
    const { at } = snapshotOf(
      profile('p', 'Questionnaire', {
        'Questionnaire.item.prefix': { min: 1 },
        'Questionnaire.item.item.text': { min: 1 },
      }),
    );
    expect(at['Questionnaire.item.item'].contentReference).toBeUndefined();
    expect([at['Questionnaire.item.item.text'].min, at['Questionnaire.item.item.prefix'].min]).toEqual([1, 0]);
    expect(at['Questionnaire.item.item.item'].contentReference).toBe(`${CORE}Questionnaire#Questionnaire.item`);
  });

  it('follows and keeps the profile-element extension', () => {
    const library = profile('library', 'Composition', { 'Composition.section.title': { fixedString: 'Plan' } });
    const _profile = [
      { extension: [{ url: `${CORE}elementdefinition-profile-element`, valueString: 'Composition.section' }] },
    ];
    const own = profile('p', 'Composition', {
      'Composition.section.section': { type: [{ code: 'BackboneElement', profile: [library.url], _profile }] },
      'Composition.section.section.code': { min: 1 },
    });
    const { at } = snapshotOf(own, library);
    expect(at['Composition.section.section'].type[0]._profile).toEqual(_profile);
    expect(at['Composition.section.section.title'].fixedString).toBe('Plan');
  });
});

it('adds the elements of a logical model', () => {
  const elements = { Pet: {}, 'Pet.vet': { max: '1', ...typed('Element') }, 'Pet.vet.name': typed('string') };
  const extra = { kind: 'logical', derivation: 'specialization', baseDefinition: `${CORE}Base` };
  const { at, ids } = snapshotOf(profile('Pet', 'http://flint.test/StructureDefinition/Pet', elements, extra));
  expect(ids).toEqual(['Pet', 'Pet.vet', 'Pet.vet.id', 'Pet.vet.extension', 'Pet.vet.name']);
  expect(at['Pet.vet'].base).toEqual({ path: 'Pet.vet', min: 0, max: '1' });
});

describe('faults', () => {
  it('leave out only the element that matches nothing', () => {
    const { at, warnings } = snapshotOf(
      profile('p', 'Patient', { 'Patient.born': { min: 1 }, 'Patient.gender': { min: 1 } }),
    );
    expect(warnings).toEqual(['its element Patient.born matches nothing in its base']);
    expect([at['Patient.born'], at['Patient.gender'].min]).toEqual([undefined, 1]);
  });

  it.each([
    ['urn:absent', 'its base urn:absent is not on this machine'],
    ['http://flint.test/StructureDefinition/p', 'it is derived from itself'],
    [`${CORE}Device`, 'it constrains Patient, but its base'],
    [undefined, 'it has neither a snapshot nor a baseDefinition'],
  ])('name what is wrong with the base %s', (baseDefinition, message) => {
    expect(() => snapshotOf(profile('p', 'Patient', {}, { baseDefinition }))).toThrow(message);
  });
});
