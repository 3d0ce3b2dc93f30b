import { codeSystem, extension, profile, valueSet } from '../../support/profiles';
import { validatorWith } from '../../support/validation';
import type { CompletionSources } from '../../../server/src/engine/features/completion';
import { Editor } from './editor';

export const income = codeSystem(
  'Income',
  {},
  {
    concept: [
      { code: 'low', display: 'Low income', designation: [{ language: 'zh-TW', value: '中低收入戶' }] },
      { code: 'usual', display: 'Usual ${1:income} \\ "net"' },
      { code: 'plain' },
    ],
  },
);
const incomes = valueSet('Incomes', { system: income.url });
export const large = codeSystem(
  'Large',
  Object.fromEntries(Array.from({ length: 10_000 }, (_, n) => [`c${n}`, `Finding number ${n}`])),
);
const larges = valueSet('Larges', { system: large.url });
const required = ({ url }: { url: string }) => ({ binding: { strength: 'required', valueSet: url } });
const slicedBy = (path: string, rules = 'open') => ({ slicing: { discriminator: [{ type: 'value', path }], rules } });

export const economy = extension('economy', {
  'Extension.value[x]': { min: 1, type: [{ code: 'CodeableConcept' }], ...required(incomes) },
});
export const bedside = extension(
  'bedside',
  { 'Extension.value[x]': { type: [{ code: 'boolean' }] } },
  { context: [{ type: 'element', expression: 'Observation' }] },
);

export const member = profile(
  'Member',
  'Patient',
  {
    'Patient.extension:economy': { max: '1', short: '經濟狀況', type: [{ code: 'Extension', profile: [economy.url] }] },
    'Patient.identifier': slicedBy('system'),
    'Patient.identifier:card': { max: '1' },
    'Patient.identifier:card.system': { fixedUri: 'urn:card' },
    'Patient.identifier:club': { min: 1, max: '1' },
    'Patient.identifier:club.use': { patternCode: 'official' },
    'Patient.identifier:club.system': { min: 1, fixedUri: 'urn:club' },
    'Patient.telecom': { mustSupport: true },
    'Patient.birthDate': { min: 1 },
    'Patient.maritalStatus': required(incomes),
    'Patient.photo': { max: '0' },
  },
  { title: 'Club member' },
);

export const finding = profile('Finding', 'Observation', {
  'Observation.category': { patternCodeableConcept: { coding: [{ system: 'urn:kinds', code: 'k', display: 'Kind' }] } },
  'Observation.code': required(larges),
  'Observation.value[x]': {
    type: [{ code: 'Quantity' }],
    ...required({ url: 'http://hl7.org/fhir/ValueSet/ucum-bodyweight' }),
  },
  'Observation.method.coding': slicedBy('$this'),
  'Observation.method.coding:income': required(incomes),
});

export const survey = {
  resourceType: 'Questionnaire',
  url: 'http://flint.test/Questionnaire/survey',
  contained: [{ ...incomes, id: 'own', url: undefined }],
  item: [
    { linkId: 'smokes', text: 'Do you smoke?', type: 'boolean' },
    {
      linkId: 'home',
      type: 'group',
      item: [
        { linkId: 'income', type: 'choice', answerValueSet: '#own' },
        {
          linkId: 'floor',
          type: 'choice',
          answerOption: [{ valueCoding: { system: 'urn:floors', code: 'g', display: 'Ground' } }],
        },
      ],
    },
  ],
};

export const { service } = validatorWith([income, incomes, large, larges, economy, bedside, member, finding, survey]);

export const edit = (marked: string, sources?: CompletionSources) => new Editor(service, marked, sources);

/** A resource with these lines after its type and profile. */
export const within = ({ type, url }: { type: string; url?: string }, lines: string, sources?: CompletionSources) =>
  edit(`{\n  "resourceType": "${type}",\n${url ? `  "meta": { "profile": ["${url}"] },\n` : ''}  ${lines}\n}`, sources);
