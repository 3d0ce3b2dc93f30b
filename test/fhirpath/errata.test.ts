import { expect, test } from 'vitest';
import type { FhirVersion } from '../../server/src/engine/definitions/package';
import { erratumFor, INVARIANT_ERRATA } from '../../server/src/engine/definitions/invariant-errata';
import { compileFhirPath, holds } from '../../server/src/engine/fhirpath/compile';
import { eachNode, type FhirNode } from '../../server/src/engine/model/fhir-node';
import { definitionsWith, nodeOf } from '../support/engine';
import { host } from './support';

const RELEASES = { R4: '4.0.1', R4B: '4.3.0', R5: '5.0.0' } satisfies Record<string, FhirVersion>;
const definitions = Object.fromEntries(
  Object.entries(RELEASES).map(([name, version]) => [name, definitionsWith([], version)]),
);
const environment = { host: { ...host, memberOf: (item: any) => item.value === 'Patient' } };

const absent = {
  extension: [{ url: 'http://hl7.org/fhir/StructureDefinition/data-absent-reason', valueCode: 'unknown' }],
};
const div = (content: string) => ({ text: { div: `<div xmlns="http://www.w3.org/1999/xhtml">${content}</div>` } });
const element = (fields: object) => ({ differential: { element: [fields] } });
const category = (code: string) => ({
  category: [{ coding: [{ system: 'http://terminology.hl7.org/CodeSystem/condition-category', code }] }],
});
const history = (...methods: string[]) => ({
  type: 'history',
  entry: methods.map((method) => ({ request: { method } })),
});
const issues = (...severities: string[]) => ({
  issues: { resourceType: 'OperationOutcome', issue: severities.map((severity) => ({ severity })) },
});
const conditions = (...enableWhen: object[]) => ({ item: [{ enableWhen }] });
const timing = (...when: string[]) => ({ effectiveTiming: { repeat: { offset: 5, when } } });
const contained = [{ resourceType: 'Binary', id: 'a' }];
const pointingUp = [{ resourceType: 'Provenance', id: 'b', target: [{ reference: '#' }] }];
const risk = {
  extension: [{ url: 'http://hl7.org/fhir/StructureDefinition/allergyintolerance-substanceExposureRisk' }],
};

/** The key, the release, the resource type, content that must pass, and content that must fail. */
const CASES: [string, string, string, object[], object[]][] = [
  ['que-0', 'R4', 'Questionnaire', [{}, { name: 'Intake_2' }], [{ name: 'My form' }]],
  [
    'app-4',
    'R4',
    'Appointment',
    [{ status: 'noshow', cancelationReason: { text: 'x' } }],
    [{ status: 'booked', cancelationReason: { text: 'x' } }],
  ],
  [
    'bdl-8',
    'R4',
    'Bundle',
    [{ entry: [{ id: 'e' }] }],
    [{ entry: [{ fullUrl: 'http://x.test/Patient/1/_history/2' }] }],
  ],
  ['bdl-14', 'R5', 'Bundle', [history(), history('PUT', 'POST')], [history('PUT', 'PATCH')]],
  ['bdl-16', 'R5', 'Bundle', [{}, issues('warning', 'information')], [issues('warning', 'error')]],
  ['con-3', 'R4', 'Condition', [category('encounter-diagnosis')], [category('problem-list-item')]],
  [
    'dom-3',
    'R4',
    'Patient',
    [
      { contained, photo: [{ url: '#a' }] },
      { contained, link: [{ other: { reference: '#a' } }] },
      { contained: pointingUp },
      { contained, ...div("<img src='#a'/>") },
    ],
    [{ contained, name: [{ text: '#a' }] }],
  ],
  ['dom-3', 'R5', 'Patient', [{ contained, ...div('<img src="#a"/>') }], [{ contained, ...div('<img src="#ab"/>') }]],
  ['dom-6', 'R4', 'Patient', [{ ...div('x'), contained: pointingUp }], [{}]],
  [
    'eld-11',
    'R5',
    'StructureDefinition',
    [element({ binding: { strength: 'example' }, type: [{ code: 'boolean' }, { code: 'code' }] })],
    [element({ binding: { strength: 'example' }, type: [{ code: 'boolean' }] })],
  ],
  [
    'eld-19',
    'R4',
    'StructureDefinition',
    [element({ path: 'Observation.value[x]' })],
    [element({ path: 'A.b c' }), element({ path: 'A.b\\c' }), element({ path: "A.b'" })],
  ],
  ['eld-20', 'R4', 'StructureDefinition', [element({ path: 'Observation.value[x]' })], [element({ path: 'A.B' })]],
  [
    'eld-28',
    'R5',
    'StructureDefinition',
    [element({ valueAlternatives: ['urn:x'] })],
    [element({ mustHaveValue: true, valueAlternatives: ['urn:x'] })],
  ],
  ['md-1', 'R4', 'MessageDefinition', [{ focus: [{ min: 0 }] }], [{ focus: [{ max: '0' }] }]],
  [
    'opd-3',
    'R4',
    'OperationDefinition',
    [{ parameter: [{ type: 'Patient', targetProfile: ['urn:x'] }] }],
    [{ parameter: [{ type: 'string', targetProfile: ['urn:x'] }] }],
  ],
  [
    'que-7',
    'R4',
    'Questionnaire',
    [conditions({ operator: 'exists', answerBoolean: true })],
    [conditions({ operator: 'exists', answerString: 'x' })],
  ],
  [
    'que-12',
    'R4',
    'Questionnaire',
    [conditions({ question: 'a' })],
    [conditions({ question: 'a' }, { question: 'b' })],
  ],
  [
    'ras-2',
    'R4',
    'RiskAssessment',
    [{ prediction: [{ rationale: 'x' }] }],
    [{ prediction: [{ probabilityDecimal: 101 }] }],
  ],
  [
    'ref-1',
    'R4',
    'Observation',
    [{ subject: { display: 'x' } }, { contained: pointingUp }, { contained, subject: { reference: '#a' } }],
    [{ contained, subject: { reference: '#b' } }],
  ],
  [
    'ref-1',
    'R4B',
    'Observation',
    [{ subject: { display: 'x' } }, { contained: pointingUp }],
    [{ subject: { reference: '#' } }],
  ],
  ['ref-1', 'R5', 'Observation', [{ subject: { _reference: absent } }], [{ subject: { reference: '#a' } }]],
  [
    'rng-2',
    'R4',
    'Observation',
    [{ valueRange: { low: absent, high: { value: 1 } } }],
    [{ valueRange: { low: { value: 10 }, high: { value: 9 } } }],
  ],
  [
    'rng-2',
    'R5',
    'Observation',
    [{ valueRange: { low: { _value: absent }, high: { value: 1 } } }],
    [{ valueRange: { low: { value: 12 }, high: { value: 9 } } }],
  ],
  [
    'inv-2',
    'R4B',
    'Basic',
    [{ extension: [{ valueRatioRange: { lowNumerator: absent, highNumerator: { value: 1 } } }] }],
    [{ extension: [{ valueRatioRange: { lowNumerator: { value: 10 }, highNumerator: { value: 9 } } }] }],
  ],
  ['tim-9', 'R4', 'Observation', [timing('AC', 'PC')], [timing('AC', 'C')]],
  ['txt-2', 'R4', 'Patient', [div('<p> x</p>'), div('<img src="a.png"/>')], [div(' <p>\n</p> ')]],
];

/** Invariants of profiles: the key, the profile, the element's name, and then as above. */
const PROFILE_CASES: [string, string, string, string, object[], object[]][] = [
  [
    'vs-1',
    'vitalsigns',
    'effective',
    'Observation',
    [{ effectivePeriod: { start: '2020' } }, { effectiveDateTime: '2020-01-02' }],
    [{ effectiveDateTime: '2020-01' }],
  ],
];

function failures(key: string, root: FhirNode) {
  const verdicts: boolean[] = [];
  eachNode(root, (node) => {
    for (const invariant of node.shape.invariants)
      if (invariant.key === key)
        verdicts.push(holds(compileFhirPath(invariant.expression).evaluate(node, environment)));
  });
  expect(verdicts).not.toEqual([]);
  return verdicts.filter((verdict) => !verdict).length;
}

test.each(CASES)('%s in %s', (key, release, resourceType, sound, faulty) => {
  const count = (content: object) => failures(key, nodeOf({ resourceType, ...content }, definitions[release]!));
  expect(sound.map(count)).toEqual(sound.map(() => 0));
  expect(faulty.map(count)).toEqual(faulty.map(() => 1));
});

test.each(PROFILE_CASES)('%s in %s', (key, id, name, resourceType, sound, faulty) => {
  const rule = definitions.R4!.profile(`http://hl7.org/fhir/StructureDefinition/${id}`)!.root.child(name)!;
  const count = (content: object) => {
    const node = nodeOf({ resourceType, ...content }, definitions.R4!).child(name)!;
    node.shape = node.shape.with(rule);
    return failures(key, node);
  };
  expect(sound.map(count)).toEqual(sound.map(() => 0));
  expect(faulty.map(count)).toEqual(faulty.map(() => 1));
});

test('inv-1 of the exposure risk extension', () => {
  const { corrected } = erratumFor('inv-1', 'substanceExposureRisk.exists() and code.empty()')!;
  const verdict = (content: object) => {
    const root = nodeOf({ resourceType: 'AllergyIntolerance', ...risk, ...content }, definitions.R4!);
    return holds(compileFhirPath(corrected).evaluate(root.child('extension')!, environment));
  };
  expect([verdict({}), verdict({ code: { text: 'x' } })]).toEqual([true, false]);
});

test('every erratum has a case', () => {
  const tested = [...CASES, ...PROFILE_CASES].map(([key]) => key.replace(/.*-0$/, '*-0'));
  expect(new Set([...tested, 'inv-1'])).toEqual(new Set(INVARIANT_ERRATA.map(({ key }) => key)));
});

test("a guide's own invariant under a core key is left alone", () => {
  expect(erratumFor('vs-1', 'value.exists()')).toBeUndefined();
});
