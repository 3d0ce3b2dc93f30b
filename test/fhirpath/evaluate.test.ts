import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  compileFhirPath,
  FhirPathError,
  holds,
  stringLiterals,
  valuesLookedAt,
} from '../../server/src/engine/fhirpath/compile';
import { FUNCTIONS } from '../../server/src/engine/fhirpath/functions';
import type { FhirNode } from '../../server/src/engine/model/fhir-node';
import { definitionsWith, nodeOf } from '../support/engine';
import { host, run } from './support';

const definitions = definitionsWith();
const patient = nodeOf(
  `{
    "resourceType": "Patient", "id": "p", "active": true, "gender": "female",
    "contained": [{ "resourceType": "Organization", "id": "o", "name": "Clinic" }],
    "extension": [{ "url": "http://x.test/weight", "valueQuantity": { "value": 1.50, "code": "kg" } }],
    "name": [{ "use": "official", "family": "Lin", "given": ["Mei", "Hua"] }, { "given": ["Mei"] }],
    "birthDate": "1950-02-28", "_birthDate": { "extension": [{ "url": "http://x.test/hour", "valueInteger": 7 }] },
    "_deceasedBoolean": { "extension": [{ "url": "http://x.test/why", "valueCode": "asked" }] },
    "multipleBirthInteger": 2,
    "contact": [{ "name": { "family": "Wu", "text": "Wu" } }, { "name": { "text": "Wu", "family": "Wu" } }],
    "managingOrganization": { "reference": "#o" }
  }`,
  definitions,
);

/** Lines of `expression => result`. */
const cases = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => line.split('=>').map((part) => part.trim()) as [string, string]);

describe('results', () => {
  test.each(
    cases(String.raw`
    Patient.name.given => Mei, Hua, Mei
    Resource.id => p
    Observation.id =>
    name[1].given | name[5] => Mei
    multipleBirthInteger + multipleBirth => 4
    multipleBirthBoolean =>
    name.where(use = 'official').given.select($index.toString() & $this) => 0Mei, 1Hua
    name.given.distinct().count() => 2
    contact.isDistinct() => false
    contact[0] = contact[1] => true
    name[0] = name[1] => false
    name.given.intersect('Hua' | 'X').combine(name.given.exclude('Hua')) => Hua, Mei, Mei
    name[1].given.subsetOf(name[0].given) and name.given.supersetOf('Hua') => true
    name.given.skip(1).take(1) | name.given.tail().last() => Hua, Mei
    (1 | 1.0 | '1' | 2).count() => 3
    1.0 in (1|2|3|4|5|6|7|8|9|10) => true
    'x' in {} => false
    {} in name =>
    name.all(given.exists()) and name.exists(family = 'Lin') => true
    (true | false).select(anyTrue().toString() + allFalse().toString()) => truefalse, falsetrue
    contact.repeat(name).count() => 2
    1.repeat(iif($this < 4, $this + 1, {})) => 2, 3, 4
    name.descendants().count() => 5
    (1 | 2 | 3).aggregate($total + $this, 10) => 16
    (3 | 1 | 2).sort().combine((3 | 1 | 2).sort(-$this)) => 1, 2, 3, 3, 2, 1
    name.sort(given.count() asc).first().family =>
    (3 | 1 | 2).select(sum()).max() + (1 | 2).avg() + (4 | 5).min() => 8.5
    coalesce(photo, gender, id) => female
    defineVariable('n', name.first()).name.select(%n.family) => Lin, Lin
    defineVariable('a', 1).select(%a) | defineVariable('a', 2).select(%a) => 1, 2
    photo.iif(empty(), 'none', 'some') => none
    {} and false => false
    {} and true =>
    {} or true => true
    {} or false =>
    {} implies true => true
    {} implies false =>
    true implies {} =>
    true xor false => true
    true or name.given.length() = 1 => true
    deceased.exists() and deceased.hasValue().not() => true
    deceased.not() =>
    birthDate.extension('http://x.test/hour').value.getValue() is System.Integer => true
    gender.is(string) and gender is code and active is Boolean and active.is(Boolean).not() => true
    gender.ofType(string) =>
    (children() as HumanName).count() => 2
    contained.ofType(DomainResource).type().name => Organization
    extension.value.value => 1.50
    extension.value = 1500 'g' => true
    extension.value > 1 'm' =>
    extension.value.comparable(1 '[lb_av]') => true
    1 'kg' + 500 'g' => 1.5 'kg'
    2 'm' * 3 'm' = 6 'm2' => true
    7 days = 1 week => true
    1 year = 1 'a' =>
    0.1 + 0.2 = 0.3 => true
    1 / 3 => 0.33333333
    1 / 0 =>
    -7 div 2 | 7.5 mod 2 | 2 + 3 * 4 => -3, 1.5, 14
    12345678901234567.1 < 12345678901234567.2 => true
    (-2.5).round() | 3.14159.round(2) | (-1.5).abs() | 1.1.ceiling() | (-1.1).floor() => -3, 3.14, 1.5, 2, -2
    2.power(10) | 81.sqrt() | 1000.log(10) | 0.exp() | (-1).sqrt() => 1024, 9, 3, 1
    1.587.lowBoundary() | 1.587.highBoundary(2) | (-1.587).lowBoundary(2) => 1.58650000, 1.59, -1.59
    1.500.precision() | @2020-01.precision() | @T10:30.precision() => 3, 6, 4
    @2024-02.highBoundary() | @2024.lowBoundary(6) | @T10:30.highBoundary() => 2024-02-29, 2024-01, 10:30:59.999
    @2024-08T.highBoundary() => 2024-08-31T23:59:59.999-12:00
    birthDate + 1 day | @2024-01-31 + 1 month | @2020 + 23 months | @T23:30 + 1 hour => 1950-03-01, 2024-02-29, 2021, 00:30
    @2020-01-01T00:00:00.000+08:00 - 1 'ms' => 2019-12-31T23:59:59.999+08:00
    @2020-01-01T08:00:00+08:00 = @2020-01-01T00:00:00.0Z => true
    @2020-01 < @2020-01-15 =>
    @2020-01 < @2020-02-15 => true
    birthDate < today() and now() = now() and birthDate > '1900-01-01' => true
    'a  B' ~ 'A b' and 1.24 ~ 1.2 and (1 | 2) ~ (2 | 1) and {} ~ {} and @2020 !~ @2020-01 => true
    contact[0] ~ contact[1] and name[0] !~ name[1] => true
    '12'.toInteger() | '1.5'.toInteger() | 'yes'.toBoolean() | '1.50'.toDecimal() => 12, true, 1.50
    '2020-02-30'.convertsToDate() | '10:30'.convertsToTime() => false, true
    '2 days'.toQuantity('h') => 48 'h'
    @2020-01-02T10:00:00Z.toDate().toString() => 2020-01-02
    'abcd'.substring(1, 2) | 'abcd'.substring(4) | 'abcd'.indexOf('c') => bc, 2
    ' a,b '.trim().upper().split(',').join('+') => A+B
    'a.b'.replace('.', '$&') | 'ab'.replace('', '-') => a$&b, -a-b-
    'a\nb'.matches('a.b') and 'abc'.matches('b') and 'abc'.matchesFull('b').not() => true
    '1-2'.replaceMatches('(\\d)-(\\d)', '$2-$1') => 2-1
    '林?'.encode('hex') | '???'.encode('urlbase64') | '5p6X'.decode('base64') => e69e973f, Pz8_, 林
    birthDate.yearOf() | '<'.escape('html') | @2020-01-02T10:00:00Z.dateOf() => 1950, &lt;, 2020-01-02
    @2020-01-02T10:30:00+08:00.select(timeOf() | timezoneOffsetOf()) => 10:30:00, 8
    %ucum | %'vs-a' | %'ext-b' => http://unitsofmeasure.org, http://hl7.org/fhir/ValueSet/a, http://hl7.org/fhir/StructureDefinition/b
    1 /* one */ + 1 // two => 2
    `),
  )('%s', (expression, expected) => expect(run(expression, patient)).toBe(expected));
});

describe('errors', () => {
  test.each(
    cases(`
    name. => Expected a name or a value, but the expression ends
    not name.exists() => Expected an operator, but found "name"
    name = 'Lin => The quote ' is not closed
    name.where() => where() takes 1 argument, not 0
    name.exist() => The function exist() is not known; the nearest is exists()
    name.given.length() => Expected one value, but found 3
    %constructor => The variable %constructor is not defined
    gender < 1 => Cannot compare code with Integer
    gender.matches('(') => is not valid
    1.repeat($this + 1) => repeat() does not come to an end
    'a'.repeat($this + $this) => repeat() does not come to an end
    `),
  )('%s', (expression, message) => {
    expect(() => run(expression, patient)).toThrow(FhirPathError);
    expect(() => run(expression, patient)).toThrow(message);
  });

  test('carry their place', () => {
    expect(() => run('name.given.length()', patient)).toThrow(expect.objectContaining({ offset: 11 }));
    expect(() => run('name ]', patient)).toThrow(expect.objectContaining({ offset: 5 }));
  });

  test('refuse nesting that would overflow the stack', () => {
    for (const text of ['('.repeat(1e5), `1${'+1'.repeat(1e5)}`])
      expect(() => run(text, patient)).toThrow('steps deep');
  });

  test('are the only thing that any expression throws', () => {
    const atom = fc.constantFrom(
      ...`name gender extension.value deceased $this {} 0 -1 2.50 'a' '[' true @2020 @T10 99999999999`.split(' '),
      "1 'kg'",
      '9999 years',
    );
    const { expression } = fc.letrec<{ expression: string }>((tie) => ({
      expression: fc.oneof(
        { maxDepth: 3 },
        atom,
        fc
          .tuple(
            tie('expression'),
            fc.constantFrom(...'+ - * / div mod & | < = ~ in and xor'.split(' ')),
            tie('expression'),
          )
          .map((parts) => `(${parts.join(' ')})`),
        fc
          .tuple(tie('expression'), fc.constantFrom(...FUNCTIONS.keys()), fc.array(atom, { maxLength: 2 }))
          .map(([input, name, args]) => `(${input}).${name}(${args.join()})`),
      ),
    }));
    const property = fc.property(fc.oneof(expression, expression, fc.string()), (text) => {
      try {
        run(text, patient);
      } catch (error) {
        expect(error).toBeInstanceOf(FhirPathError);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 3000 });
  });
});

describe('the environment', () => {
  const organization = patient.child('contained')!;

  test('gives the resources around the focus, unless variables do', () => {
    expect(run('%context | %resource.id | %rootResource.id', organization.child('name')!)).toBe('Clinic, o, p');
    expect(run('%resource.id', patient)).toBe('p');
    expect(run('%resource.id', patient, { variables: { resource: [organization] } })).toBe('o');
  });

  test('answers resolve(), memberOf() and conformsTo()', () => {
    const knowing = {
      ...host,
      resolve: (reference: string) => (reference === '#o' ? organization : undefined),
      memberOf: (_: unknown, valueSet: string) => valueSet === 'genders',
      conformsTo: (node: FhirNode) => node === patient,
    };
    const expression =
      "managingOrganization.resolve().name.combine(gender.memberOf('genders')).combine(conformsTo('p'))";
    expect(run(expression, patient, { host: knowing })).toBe('Clinic, true, true');
    expect(run(expression, patient)).toBe('');
  });

  test('adds functions', () => {
    const functions = { tag: (input: any, args: any) => [input.length, ...args.flat()] };
    expect(run('name.tag(Patient, id)', patient, { functions })).toBe('2, Patient, p');
  });

  test('is asked again where the rest of an expression is remembered', () => {
    const expression = "%resource.gender.memberOf('x')";
    expect(run(expression, patient, { host: { ...host, memberOf: () => true } })).toBe('true');
    expect(run(expression, patient, { host: { ...host, memberOf: () => false } })).toBe('false');
    const perNode = '%resource.name.where(given contains %context).count()';
    expect(
      patient
        .child('name')!
        .all('given')
        .map((given) => run(perNode, given)),
    ).toEqual(['2', '1']);
  });
});

test('an empty result fails an invariant', () => {
  const verdicts = ['{}', 'false', 'deceased', 'active', 'name', 'gender'].map((text) =>
    holds(compileFhirPath(text).evaluate(patient, { host })),
  );
  expect(verdicts).toEqual([false, false, false, true, true, true]);
});

test('tells the values that an expression looked at, and its strings', () => {
  const expression = compileFhirPath(
    "gender = 'male' or name.where(use = 'old').exists() or photo.exists() or birthDate > today()",
  );
  expect(valuesLookedAt(expression, patient, { host }).map(({ path }) => path)).toEqual([
    'Patient.gender',
    'Patient.name[0]',
    'Patient.name[1]',
    'Patient.birthDate',
  ]);
  expect(stringLiterals(expression.ast)).toEqual(['male', 'old']);
});

test.each([
  ['name.count()', '100'],
  ['name.last().text', '99'],
  ['telecom.count()', '1'],
  ['deceasedBoolean.exists() and deceased.count() = 2', 'true'],
  ['photo.exists()', 'false'],
])('finds %s among many children', (expression, result) => {
  const name = Array.from({ length: 100 }, (_, at) => ({ text: `${at}` }));
  const patient = {
    resourceType: 'Patient',
    deceasedBoolean: true,
    name,
    deceasedDateTime: '2020',
    telecom: [{ rank: 1 }],
  };
  expect(run(expression, nodeOf(patient, definitions))).toBe(result);
});

describe('a length of time in a resource', () => {
  const amount = (text: string, system = 'http://unitsofmeasure.org') => {
    const [value, code] = text.split(' ');
    return { value: Number(value), system, code };
  };
  const condition = (onsetAge: object, abatementAge?: object) =>
    nodeOf({ resourceType: 'Condition', onsetAge, abatementAge }, definitions);

  test.each([
    ['40 a', 'onset > 18 years', 'true'],
    ['40 a', '18 years >= onset', 'false'],
    ['18 a', 'onset = 216 months', 'true'],
    ['216 mo', 'onset in (17 years | 18 years)', 'true'],
    ['10 d', 'onset < 18 years', 'true'],
    ['365 d', 'onset = 1 year', 'true'],
    ['30 d', '1 month = onset', 'true'],
    ['6 wk', 'onset > 1 month', 'true'],
    ['40 a', 'onset.comparable(1 year) and onset.lowBoundary() < 40 years', 'true'],
    ['40 a', '(onset + 1 year > 40 years) and (2 * onset = 80 years) and (-onset < 1 year)', 'true'],
    ['40 a', "onset.toQuantity('mo') = 40 years", 'true'],
    ['40 a', '@1980-02-03 + onset', '2020-02-03'],
    ['3 mo', '@2020-05-03 - onset', '2020-02-03'],
    ['40 a', "onset = 40 'a' and onset > 400 days and onset > 400 'd'", 'true'],
    ['40 kg', 'onset > 18 years', ''],
    ['40 a', '400 days > 1 year', 'true'],
    ['40 a', "400 'd' > 1 year", ''],
  ])('of %s: %s', (age, expression, result) => {
    expect(run(expression, condition(amount(age)))).toBe(result);
  });

  test('is a calendar duration only in UCUM', () => {
    expect(run('onset > 18 years', condition(amount('40 a', 'http://x.test/units')))).toBe('');
  });

  test.each([3, 30])('is found among %i durations', (count) => {
    const list = Array.from({ length: count }, (_, at) => `${at} years`).join(' | ');
    expect(run(`onset in (${list})`, condition(amount('2 a')))).toBe('true');
  });

  test('compares with another by UCUM alone', () => {
    expect(run('onset < abatement', condition(amount('1 a'), amount('400 d')))).toBe('true');
    expect(run('onset > abatement', condition(amount('1 a'), amount('365 d')))).toBe('true');
    expect(run('onset < abatement', condition({ value: 1, unit: 'year' }, amount('2 a')))).toBe('');
  });
});
