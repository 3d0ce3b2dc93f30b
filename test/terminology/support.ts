import { Definitions } from '../../server/src/engine/definitions/definitions';
import { packageOf } from '../../server/src/engine/definitions/package';
import { Terminology, type TerminologyOptions } from '../../server/src/engine/terminology/terminology';

export const FOODS = 'http://example.org/foods';

export const codeSystem = (url: string, concept: any[] | undefined, rest: object = {}) => ({
  resourceType: 'CodeSystem',
  url,
  content: 'complete',
  concept,
  ...rest,
});

export const valueSet = (url: string, include: any, compose: object = {}, rest: object = {}) => ({
  resourceType: 'ValueSet',
  url,
  compose: { include: [include].flat(), ...compose },
  ...rest,
});

export const foods = codeSystem(
  FOODS,
  [
    {
      code: 'fruit',
      display: 'Fruit',
      property: [{ code: 'group', valueBoolean: true }],
      concept: [
        {
          code: 'apple',
          display: 'Apple',
          designation: [{ language: 'zh-TW', value: '紅蘋果' }],
          property: [{ code: 'colour', valueCode: 'red' }],
        },
        { code: 'citrus', display: 'Citrus fruit', property: [{ code: 'child', valueCode: 'lime' }] },
      ],
    },
    { code: 'lime', display: 'Lime', property: [{ code: 'colour', valueCoding: { code: 'green' } }] },
    { code: 'lemon', display: 'Lemon', property: [{ code: 'under', valueCode: 'citrus' }] },
    { code: 'bread', display: 'Loaf', property: [{ code: 'status', valueCode: 'deprecated' }] },
    { code: 'gruel', display: 'Gruel', property: [{ code: 'status', valueCode: 'retired' }] },
  ],
  {
    name: 'Foods',
    version: '2.0.0',
    valueSet: 'http://example.org/all-foods',
    property: [
      { code: 'under', uri: 'http://hl7.org/fhir/concept-properties#parent' },
      { code: 'group', uri: 'http://hl7.org/fhir/concept-properties#notSelectable' },
    ],
  },
);

export const terminologyOf = (resources: any[], options?: TerminologyOptions) =>
  new Terminology(new Definitions({ fhirVersion: '4.0.1', packages: [packageOf({ id: 'test' }, resources)] }), options);
