import { describe, expect, it } from 'vitest';
import type { FhirVersion } from '../../../server/src/engine/definitions/package';
import { Sampler } from '../../../server/src/engine/features/sample-data';
import type { SampleRequest } from '../../../server/src/engine/features/sample-data/options';
import { Service } from '../../../server/src/engine/service';
import { loadSampleSource } from '../../../server/src/host/sample-source';
import { optionsWith } from '../../support/engine';
import { extension, profile, valueSet } from '../../support/profiles';

const LOINC = 'http://loinc.org';
const MS = { mustSupport: true };
const rule = (key: string, expression: string) => ({
  constraint: [{ key, severity: 'error', human: key, expression }],
});

/** Of the first definition, or of a resource type. */
async function sampleOf(given: any[] | string, request: Partial<SampleRequest> = {}, version?: FhirVersion) {
  const { definitions, terminology } = new Service(optionsWith(typeof given === 'string' ? [] : given, version));
  const url = typeof given === 'string' ? `http://hl7.org/fhir/StructureDefinition/${given}` : given[0].url;
  const { fill = 'must-support', bundle, locale = 'en', seed = '1' } = request;
  const source = await loadSampleSource(locale);
  const sample = new Sampler(definitions.profile(url)!, terminology, { fill, bundle, source }).sample(seed);
  return { ...sample, resource: JSON.parse(sample.json) };
}

async function valid(...args: Parameters<typeof sampleOf>) {
  const { errors, resource } = await sampleOf(...args);
  expect(errors).toEqual([]);
  return resource;
}

describe('sample data', () => {
  const person = profile('Person', 'Patient', { 'Patient.name': { min: 1 }, 'Patient.address': MS });

  it('fills as much as is asked for, and is marked as test data', async () => {
    const keysAt = async (fill: SampleRequest['fill']) => Object.keys(await valid([person], { fill }));
    expect(await keysAt('required')).toEqual(['resourceType', 'id', 'meta', 'name']);
    expect(await keysAt('must-support')).toEqual(['resourceType', 'id', 'meta', 'name', 'address']);
    expect(await keysAt('all')).toEqual(expect.arrayContaining(['telecom', 'contact', 'maritalStatus']));
    expect((await valid([person])).meta).toMatchObject({ profile: [person.url], security: [{ code: 'HTEST' }] });
  });

  it('gives a range one unit, and an age range years', async () => {
    for (const seed of ['1', '2', '3']) {
      const [{ low, high, age }] = (await valid('Observation', { fill: 'all', seed })).referenceRange;
      expect([high.code, age.low.code, age.high.code]).toEqual([low.code, 'a', 'a']);
    }
  });

  it("marks the narrative's language, and keeps a free code in ASCII", async () => {
    const kind = extension('Kind', { 'Extension.value[x]': { type: [{ code: 'code' }] } });
    const coded = profile('Coded', 'Observation', {
      'Observation.extension:kind': { type: [{ code: 'Extension', profile: [kind.url] }] },
    });
    const sample = await valid([coded, kind], { fill: 'all', locale: 'zh-TW' });
    expect(sample.text.div).toContain('xml:lang="zh-TW"');
    expect(sample.extension).toEqual([{ url: kind.url, valueCode: 'sample' }]);
  });

  it('repeats with a seed, and suits the locale', async () => {
    expect(await valid([person], { seed: 'a' })).toEqual(await valid([person], { seed: 'a' }));
    expect((await valid([person], { seed: 'b' })).name).not.toEqual((await valid([person], { seed: 'a' })).name);
    const { name, address } = await valid([person], { locale: 'zh-TW' });
    expect(name[0].text).toMatch(/^\p{Script=Han}+$/u);
    expect(address[0].country).toBe('TW');
    const { communication } = await valid('Patient', { fill: 'all', locale: 'zh-TW' });
    expect(communication[0].language.coding[0].code).toBe('zh-TW');
  });

  it('obeys limits, patterns and invariants, and keeps dates in order', async () => {
    const resource = await valid([
      profile('Strict', 'Procedure', {
        Procedure: rule('p-1', 'performedPeriod.exists() and note.exists()'),
        'Procedure.identifier': { min: 1 },
        'Procedure.identifier.value': { min: 1, ...rule('p-2', "matches('^[A-C]{2}-[0-9]{4}$')") },
        'Procedure.note.text': { maxLength: 3 },
      }),
    ]);
    expect(resource.identifier[0].value).toMatch(/^[A-C]{2}-\d{4}$/);
    expect(resource.note[0].text).toHaveLength(3);
    expect(resource.performedPeriod.start < resource.performedPeriod.end).toBe(true);
    const bounds = { min: 1, type: [{ code: 'integer' }], minValueInteger: 40, maxValueInteger: 41 };
    const score = await valid([profile('Score', 'Observation', { 'Observation.value[x]': bounds })]);
    expect([40, 41]).toContain(score.valueInteger);
  });

  it('writes must-support extensions, and no reason for absence beside a value', async () => {
    const wing = extension('Wing', { 'Extension.value[x]': { type: [{ code: 'string' }] } });
    const { resource, unshown, notes } = await sampleOf([
      profile('Reading', 'Observation', {
        'Observation.extension:wing': { ...MS, type: [{ code: 'Extension', profile: [wing.url] }] },
        'Observation.value[x]': MS,
        'Observation.dataAbsentReason': MS,
      }),
      wing,
    ]);
    expect(resource.extension).toEqual([{ url: wing.url, valueString: 'Sample text' }]);
    expect(unshown).toEqual(['Observation.dataAbsentReason']);
    expect(notes).toEqual(['Must-support elements that the sample lacks: Observation.dataAbsentReason.']);
  });

  it('leaves out an optional extension that it does not know, and warns of a required one', async () => {
    const type = [{ code: 'Extension', profile: ['http://elsewhere.test/wing'] }];
    const withWing = (min: number) =>
      sampleOf([profile('Far', 'Patient', { 'Patient.extension:wing': { ...MS, min, type } })]);
    expect((await withWing(0)).resource.extension).toBeUndefined();
    expect((await withWing(1)).notes.join()).toContain('may not meet them: http://elsewhere.test/wing');
  });

  it('meets the profile that the code of a vital sign implies', async () => {
    const code = { patternCodeableConcept: { coding: [{ system: LOINC, code: '8310-5' }] } };
    const resource = await valid([profile('Warmth', 'Observation', { 'Observation.code': code })]);
    expect(['Cel', '[degF]']).toContain(resource.valueQuantity.code);
  });

  it('answers the Questionnaire that the profile names', async () => {
    const form = {
      resourceType: 'Questionnaire',
      url: 'http://flint.test/Questionnaire/sleep',
      status: 'active',
      item: [
        { linkId: 'sleeps', type: 'boolean', required: true },
        {
          linkId: 'why-not',
          type: 'string',
          enableWhen: [{ question: 'sleeps', operator: '=', answerBoolean: false }],
        },
        {
          linkId: 'night',
          type: 'group',
          item: [{ linkId: 'hours', type: 'integer', answerOption: [{ valueInteger: 8 }] }],
        },
      ],
    };
    const canonical = { min: 1, fixedCanonical: form.url };
    const given = [
      profile('Sleep', 'QuestionnaireResponse', { 'QuestionnaireResponse.questionnaire': canonical }),
      form,
    ];
    const sleeps = { linkId: 'sleeps', answer: [{ valueBoolean: true }] };
    const night = { linkId: 'night', item: [{ linkId: 'hours', answer: [{ valueInteger: 8 }] }] };
    expect((await valid(given)).item).toEqual([sleeps, night]);
    expect((await valid(given, { fill: 'required' })).item).toEqual([sleeps]);
  });

  it('bundles what it refers to, each under its target profile', async () => {
    const subject = { min: 1, type: [{ code: 'Reference', targetProfile: [person.url] }] };
    const visit = profile('Finding', 'Condition', { 'Condition.subject': subject, 'Condition.encounter': MS });
    const { entry } = await valid([visit, person], { bundle: true });
    const [condition, patient, encounter] = entry;
    expect(entry).toHaveLength(3);
    expect(condition.resource.subject.reference).toBe(patient.fullUrl);
    expect(encounter.resource.subject.reference).toBe(patient.fullUrl);
    expect(patient.resource).toMatchObject({ meta: { profile: [person.url], security: [{ code: 'HTEST' }] } });
  });

  it.each(['4.0.1', '4.3.0', '5.0.0'] as const)('fills all of large resources in FHIR %s', async (version) => {
    for (const type of ['MedicationRequest', 'Encounter', 'Questionnaire']) {
      expect(Object.keys(await valid(type, { fill: 'all' }, version)).length).toBeGreaterThan(15);
    }
  });

  it('begins a document with its Composition', async () => {
    const { entry } = await valid([
      profile('Letter', 'Bundle', { 'Bundle.type': { fixedCode: 'document' }, 'Bundle.entry': { min: 1 } }),
    ]);
    expect(entry[0].resource.resourceType).toBe('Composition');
  });

  it('ends where a profile requires itself', async () => {
    const url = 'http://flint.test/StructureDefinition/Loop';
    const inner = { min: 1, type: [{ code: 'Resource', profile: [url] }] };
    const { errors } = await sampleOf([profile('Loop', 'Basic', { 'Basic.contained': inner })]);
    expect(errors).not.toEqual([]);
  });
});

describe('the codes of sample data', () => {
  const ABSENT = 'http://codes.hospital.test/findings';
  const bound = (strength: string, codes: any) => [
    profile('Coded', 'Condition', { 'Condition.code': { min: 1, binding: { strength, valueSet: codes.url } } }),
    codes,
  ];

  it('come from the binding', async () => {
    const listed = valueSet('Listed', { system: ABSENT, concept: [{ code: 'F1' }] });
    expect((await valid(bound('required', listed))).code.coding).toEqual([{ system: ABSENT, code: 'F1' }]);
  });

  it('give way to a text where none is known', async () => {
    const { resource, notes } = await sampleOf(bound('extensible', valueSet('Whole', { system: ABSENT })));
    expect(resource.code).toEqual({ text: 'Sample text' });
    expect(notes.join()).toContain('Condition.code');
  });

  it('are not made up to meet a required binding or a fixed system', async () => {
    const fixed = profile('Fixed', 'Condition', {
      'Condition.code': { min: 1 },
      'Condition.code.coding': { min: 1 },
      'Condition.code.coding.system': { min: 1, fixedUri: ABSENT },
      'Condition.code.coding.code': { min: 1, ...rule('c-1', "matches('^F[0-9]$')") },
    });
    for (const given of [bound('required', valueSet('Whole', { system: ABSENT })), [fixed]]) {
      const { resource, errors } = await sampleOf(given);
      expect(resource.code.coding).toBeUndefined();
      expect(errors).toEqual([expect.stringMatching(/^Condition\.code: /)]);
    }
  });

  it('are of a made-up system where any coding will do', async () => {
    const { eventCoding } = await valid('MessageHeader', { fill: 'required' });
    expect(eventCoding.system).toMatch(/^https:\/\/sample\.test\//);
  });
});
