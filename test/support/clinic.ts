const CORE = 'http://hl7.org/fhir/StructureDefinition/';
const worded = (name: string, valueString: string) => ({ extension: [{ url: CORE + name, valueString }] });
const SYSTEM = 'http://clinic.test/fhir/places';

export const SLEEP_URL = 'http://clinic.test/fhir/Questionnaire/sleep';

export const SLEEP = {
  resourceType: 'Questionnaire',
  id: 'sleep',
  url: SLEEP_URL,
  name: 'SleepDiary',
  status: 'active',
  item: [
    { linkId: 'intro', type: 'display', text: 'About last night' },
    {
      linkId: 'quality',
      text: 'How did you sleep?',
      type: 'choice',
      required: true,
      answerOption: [
        { ...worded('rendering-style', 'Soundly'), valueInteger: 0, initialSelected: true },
        { valueInteger: 1, _valueInteger: worded('display', 'Fitfully') },
        { ...worded('rendering-style', 'color: red'), valueInteger: 2 },
      ],
    },
    {
      linkId: 'place',
      text: 'Where?',
      type: 'choice',
      required: true,
      answerOption: [
        { ...worded('rendering-style', 'In bed'), valueCoding: { system: SYSTEM, code: 'b' } },
        { valueCoding: { system: SYSTEM, code: 'c', display: 'Chair' } },
      ],
    },
    {
      linkId: 'night',
      type: 'group',
      required: true,
      item: [
        { linkId: 'woke', type: 'boolean', required: true, item: [{ linkId: 'why', type: 'text' }] },
        { linkId: 'hours', type: 'decimal', required: true },
      ],
    },
    { linkId: 'dream', type: 'string', enableWhen: [{ question: 'woke', operator: '=', answerBoolean: true }] },
  ],
};

const reference = (to: string) => ({ reference: to });

/** A project with a Questionnaire, and resources in JSON, XML and FSH that refer to each other. */
export const CLINIC = {
  'sushi-config.yaml': 'id: clinic\ncanonical: http://clinic.test/fhir\nversion: 0.1.0\nfhirVersion: 4.0.1\n',
  'input/resources/sleep.json': SLEEP,
  'input/examples/weight.json': JSON.stringify(
    {
      resourceType: 'Observation',
      id: 'weight',
      status: 'final',
      code: { text: 'Patient/an' },
      subject: reference('Patient/an'),
      performer: [reference('Practitioner/gone'), reference('https://elsewhere.test/fhir/Patient/an')],
      valueQuantity: { value: 0 },
    },
    undefined,
    2,
  ).replace('"value": 0', '"value": 61.50'),
  'input/examples/an.xml': `<Patient xmlns="http://hl7.org/fhir">
  <id value="an"/>
  <text><status value="generated"/><div xmlns="http://www.w3.org/1999/xhtml">An &amp; <b>co</b></div></text>
  <managingOrganization><reference value="Organization/ward"/></managingOrganization>
  <link><other><reference value="Patient/an"/></other><type value="seealso"/></link>
</Patient>
`,
  'input/examples/unrelated.json': { resourceType: 'Patient', id: 'unrelated' },
  'input/fsh/ward.fsh': `Instance: Ward
InstanceOf: Organization
* id = "ward"
* name = "Ward"
* partOf = Reference(Hospital)

Instance: Hospital
InstanceOf: Organization
* name = "Hospital"
`,
};
