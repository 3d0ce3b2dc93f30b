// Work is counted, not timed: a rule that lists the contained resources for each of them is quadratic.
import { afterEach, expect, it, vi } from 'vitest';
import { FhirNode } from '../../server/src/engine/model/fhir-node';
import { validatorWith } from '../support/validation';

const { errors } = validatorWith();
const many = (make) => Array.from({ length: 50 }, (_, at) => make(at));
const system = 'http://flint.test/codes';
const valueSet = (at) => ({
  resourceType: 'ValueSet',
  id: `v${at}`,
  status: 'active',
  compose: { include: [{ system, concept: [{ code: `c${at}` }] }] },
});
const form = (id, item) => ({ resourceType: 'Questionnaire', id, status: 'active', item });
const question = (at) => ({ linkId: `q${at}`, type: 'choice', answerValueSet: `#v${at}` });

afterEach(() => vi.restoreAllMocks());

it.each([
  [
    'references to nothing',
    'unresolved-reference',
    {
      resourceType: 'Patient',
      contained: many((at) => ({
        resourceType: 'Patient',
        id: `p${at}`,
        link: [{ other: { reference: '#' }, type: 'refer' }],
      })),
      link: many((at) => ({ other: { reference: `#xp${at}` }, type: 'seealso' })),
    },
  ],
  [
    'canonicals of the wrong type',
    'invalid-url',
    {
      ...form('all', [{ linkId: 'a', type: 'string' }]),
      contained: many(valueSet),
      derivedFrom: many((at) => `#v${at}`),
    },
  ],
  [
    "answers from the next form's value set",
    'answer-option',
    {
      resourceType: 'Observation',
      status: 'final',
      code: { text: 'Survey' },
      derivedFrom: many((at) => ({ reference: `#r${at}` })),
      contained: many((at) => [
        valueSet(at),
        form(`f${at}`, [question(at)]),
        {
          resourceType: 'QuestionnaireResponse',
          id: `r${at}`,
          status: 'completed',
          questionnaire: `#f${at}`,
          item: [{ linkId: `q${at}`, answer: [{ valueCoding: { system, code: `c${at + 1}` } }] }],
        },
      ]).flat(),
    },
  ],
])('%s are found in a few passes over the contained resources', (_, code, resource) => {
  const all = vi.spyOn(FhirNode.prototype, 'all');
  expect(errors(resource).map((error) => error.code)).toEqual(Array(50).fill(code));
  const passes = all.mock.results.filter(({ value }) => value[0]?.name === 'contained');
  expect(passes.length).toBeLessThan(10);
});
