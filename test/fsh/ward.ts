/** A small SUSHI project. */
export const WARD_FSH = {
  'sushi-config.yaml': 'id: ward\ncanonical: http://ward.test/fhir\nversion: 0.1.0\nfhirVersion: 4.0.1\n',
  'input/fsh/ward.fsh': `Alias: $marital = http://terminology.hl7.org/CodeSystem/v3-MaritalStatus

Profile: WardPatient
Parent: Patient
* gender 1..1
* extension contains Mood named mood 0..1
* identifier ^slicing.discriminator.type = #value
* identifier ^slicing.discriminator.path = "system"
* identifier ^slicing.rules = #open
* identifier contains bed 1..1
* identifier[bed].system 1..1
* identifier[bed].system = "urn:ward:bed"
* identifier[bed].value 1..1

Extension: Mood
Context: Patient
* value[x] only Coding
* value[x] from AllMoods

CodeSystem: Moods
* #happy "Happy"
* #sad "Gloomy"

ValueSet: AllMoods
* include codes from system Moods
`,
  'input/fsh/mei.fsh': 'Instance: Mei\nInstanceOf: WardPatient\n* identifier[bed].value = "7"\n* gender = #female\n',
};
