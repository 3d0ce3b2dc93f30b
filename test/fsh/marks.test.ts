import { describe, expect, it } from 'vitest';
import { CONFIG, openProject } from './project';

const SHARED = `Alias: $category = http://terminology.hl7.org/CodeSystem/observation-category

RuleSet: Born(date, gender)

// The blank line and this comment are not counted by SUSHI.
* birthDate = "{date}"
* gender = #{gender}

RuleSet: Active(date)
* active = true
* insert Born({date}, male)

RuleSet: Phone
* system = #phon
* value = "1"

CodeSystem: Moods
* #happy "Happy"
* #sad "Sad"

ValueSet: AllMoods
* include codes from system Moods

Invariant: mood-1
Description: "A mood has no method."
Severity: #error
Expression: "method.empty()"

Extension: Note
Context: Observation
* value[x] only date

Profile: Mood
Parent: Observation
* obeys mood-1
* status = #final (exactly)
* code = Moods#happy
* value[x] only CodeableConcept
* value[x] from AllMoods (required)
* component ^slicing.discriminator.type = #pattern
* component ^slicing.discriminator.path = "code"
* component ^slicing.rules = #open
* component contains first 0..1 and second 1..1
* component[first].code = Moods#happy
* component[second].code = Moods#sad

Instance: dose
InstanceOf: Quantity
Usage: #inline
* system = "http://unitsofmeasure.org"
* code = #mgg

Instance: ann
InstanceOf: Patient
`;
const patient = (rules: string) => `Instance: p\nInstanceOf: Patient\n${rules}\n`;
const mood = (rules: string) => `Instance: m\nInstanceOf: Mood\n${rules}\n`;

describe('a fault in FSH is marked once, on its rule', () => {
  const { marks, analyze } = openProject({ 'input/fsh/shared.fsh': SHARED });

  it.each([
    ['nothing in sound FSH', mood('* subject = Reference(ann)\n* valueCodeableConcept = Moods#sad "Sad"'), []],
    ['a code', patient('* gender = #femal'), ['required-binding #femal']],
    ['a code of an FSH system', mood('* valueCodeableConcept = Moods#hapy'), ['required-binding #hapy']],
    ['a display, through an alias', mood('* category = $category#survey "Servey"'), ['wrong-display "Servey"']],
    ['a date that SUSHI refuses', patient('* birthDate = "1980-13-01"'), ['invalid-value "1980-13-01"']],
    ['a date that SUSHI takes', patient('* birthDate = "1981-02-30"'), ['invalid-value "1981-02-30"']],
    ['a value that the profile fixes', mood('* status = #amended'), ['fixed-value #amended']],
    ['an invariant', mood('* method.text = "x"'), ['invariant Instance: m <- method']],
    ['a step of a path', patient('* contact.nme.family = "Lin"'), ['unknown-property nme']],
    ['an indented path', patient('* name[+]\n  * given = "A"\n  * famly = "Lin"'), ['unknown-property famly']],
    ['a path with rules under it', patient('* contct[+]\n  * gender = #male'), ['unknown-property contct[+]']],
    ['a missing element', patient('* link[+].type = #seealso'), ['missing-element link[+]']],
    ['an unknown slice', mood('* component[third].valueString = "x"'), ['fsh component[third].valueString = "x"']],
    ['a slice that is not first', mood("* component[first].valueQuantity = 5 'mgx'"), ["unknown-code 'mgx'"]],
    ['an extension by name', mood('* extension[Note].valueDate = "2021-02-29"'), ['invalid-value "2021-02-29"']],
    ['an unknown profile', 'Instance: x\nInstanceOf: Nothing\n', ['fsh InstanceOf: Nothing']],
    ['a rule set', patient('* telecom[+] insert Phone'), ['required-binding telecom[+] insert Phone <- #phon']],
    [
      'a rule set within another',
      patient('* insert Active(1980-13-01)'),
      ['invalid-value insert Active(1980-13-01) <- "{date}"'],
    ],
    [
      'an inline Instance of another file',
      mood('* component[second].valueQuantity = dose'),
      ['unknown-code dose <- #mgg'],
    ],
    ['a caret rule', 'Profile: P\nParent: Patient\n* name ^comment = ""\n', ['empty-value ""']],
    ["a profile's path", 'Profile: P\nParent: Patient\n\n// Why\n* nme 1..1\n', ['fsh nme 1..1']],
    ['a second name', `${patient('')}${patient('')}`, ['fsh Instance: p <- Instance: p']],
  ])('%s', async (_, text, expected) => {
    expect(await marks(text)).toEqual(expected);
  });

  it('follows soft indices', async () => {
    const text = patient('* name[+].use = #usual\n* name[+].text = "B"\n* name[=].use = #oficial');
    expect((await analyze(text)).problems).toMatchObject([
      { path: 'Patient.name[1].use', start: text.indexOf('#oficial') },
    ]);
  });

  it('does not also miss a required element whose rule is wrong', async () => {
    const observation = (rule: string) => marks(`Instance: o\nInstanceOf: Observation\n* code.text = "x"\n${rule}\n`);
    expect(await observation('')).toEqual(['missing-element Instance: o']);
    expect(await observation('* stats = #final')).toEqual(['unknown-property stats']);
    expect(await observation('* status =')).toEqual(['syntax status =']);
  });

  it('checks the rules around one that is half typed', async () => {
    const text = patient('* active =\n* address.city = "Tai\n* gender = #femal\n* address.country = "TW"');
    expect(await marks(text)).toEqual(['syntax active =', 'syntax address.city = "Tai', 'required-binding #femal']);
  });

  it.each(['example', 'inline'])('reports a fault of an included %s Instance once', async (usage) => {
    const bundle =
      'Instance: b\nInstanceOf: Bundle\n* type = #collection\n* entry[+].fullUrl = "http://ward.test/Patient/p"';
    const text = `${bundle}\n* entry[=].resource = p\n\n${patient(`Usage: #${usage}\n* gender = #femal`)}`;
    expect(await marks(text)).toEqual(['required-binding #femal']);
  });

  it('gives the same for Windows line ends, comments and wide characters', async () => {
    const text = patient('/* 😀\n* gender = #no */\n* name.text = "王😀" // * a\n\n* gender = #femal // b');
    expect(await marks(text.replaceAll('\n', '\r\n'))).toEqual(['required-binding #femal']);
  });
});

describe('with a dependency missing', () => {
  const { marks } = openProject({
    'sushi-config.yaml': `${CONFIG}dependencies:\n  absent.guide: 1.0.0\n`,
    'input/fsh/profiles.fsh': 'Profile: Orphan\nParent: AbsentPatient\n',
  });

  it.each([
    ['Instance: a\nInstanceOf: Orphan\n', ['warning not-checked InstanceOf: Orphan']],
    ['ValueSet: V\n* http://absent.test/codes#1\n* AbsentCodes#a\n', ['warning not-checked AbsentCodes#a']],
    ['ValueSet: V\n* ObservationMethods#a\n', ['warning not-checked ObservationMethods#a']],
    ['Profile: Gene\nParent: Variant\n* code 1..1\n', ['warning not-checked Parent: Variant']],
    [
      patient('* extension[http://absent.test/StructureDefinition/a].valueString = "x"'),
      ['warning not-checked extension[http://absent.test/StructureDefinition/a].valueString = "x"'],
    ],
  ])('what needs it is a warning: %s', async (text, expected) => {
    expect(await marks(text)).toEqual(expected);
  });

  it('other faults are still errors', async () => {
    const text = patient('* extension[Absent].valueString = "x"\n* gendr = #male\n* birthDate = "1980-13-01"');
    expect((await marks(text)).slice(1)).toEqual(['unknown-property gendr', 'invalid-value "1980-13-01"']);
  });
});
