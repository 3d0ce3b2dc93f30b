import { expect, it } from 'vitest';
import { ProblemLog } from '../../server/src/engine/validation/problem-log';
import { validatorWith } from '../support/validation';

const span = { start: 0, end: 1 };

it('takes two wordings of one finding for one problem', () => {
  const log = new ProblemLog();
  log.add('invalid-value', span, 'This is wrong.', {});
  log.add('invalid-value', span, 'Das ist falsch.', {});
  expect(log.finish().map(({ message }) => message)).toEqual(['This is wrong.']);
});

it('keeps findings apart that differ in their data alone', () => {
  const log = new ProblemLog();
  for (const finding of [{ canonical: 'urn:a' }, { canonical: 'urn:b' }, { identity: 'a' }, { identity: 'b' }]) {
    log.add('unknown-profile', span, 'Not found.', finding);
  }
  expect(log.finish()).toHaveLength(4);
});

it('reports each of several faults at one mark', () => {
  const { faults } = validatorWith();
  expect(faults({ resourceType: 'Observation' })).toHaveLength(2);
  const filter = [{ property: 'concept', op: 'in', value: 'male,robot,ghost' }];
  const compose = { include: [{ system: 'http://hl7.org/fhir/administrative-gender', filter }] };
  expect(faults({ resourceType: 'ValueSet', status: 'draft', compose })).toHaveLength(2);
});

it('says why a definition that is there cannot be used', () => {
  const url = 'http://acme.test/ValueSet/broken';
  const { notes } = validatorWith([{ resourceType: 'ValueSet', url, compose: { include: 'all' } }]);
  const item = [{ linkId: 'a', type: 'choice', answerValueSet: url }];
  const response = {
    resourceType: 'QuestionnaireResponse',
    contained: [{ resourceType: 'Questionnaire', id: 'q', status: 'active', item }],
    questionnaire: '#q',
    status: 'completed',
    item: [{ linkId: 'a', answer: [{ valueCoding: { system: 'http://hl7.org/fhir/item-type', code: 'url' } }] }],
  };
  expect(notes(response)).toEqual([expect.stringContaining(`the value set ${url} cannot be used, because`)]);
});
