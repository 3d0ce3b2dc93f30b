import { describe, expect, it } from 'vitest';
import { hover } from '../../server/src/engine/features/hover';
import { packageOf, type PackageOrigin } from '../../server/src/engine/definitions/package';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import { Service } from '../../server/src/engine/service';
import type { ValidationSettings } from '../../server/src/engine/validation/settings';
import { bundled, nodeOf, textOf } from '../support/engine';
import { profile } from '../support/profiles';
import { instanceOf } from '../support/validation';
import { DEFINITIONS, EXAMPLES, aMoodCheck, aResident, resident } from './fixes/samples';

const obligation = {
  url: 'http://hl7.org/fhir/StructureDefinition/obligation',
  extension: [
    { url: 'code', valueCode: 'SHALL:populate' },
    { url: 'actor', valueCanonical: 'http://flint.test/ActorDefinition/Sender' },
  ],
};
const referred = profile(
  'Referred',
  'Patient',
  {
    'Patient.birthDate': {
      min: 1,
      short: 'Born ![x](https://flint.test/x.png) [on](command:quit)',
      comment: 'Ask twice. '.repeat(200),
      extension: [obligation],
      constraint: [
        { key: 'ref-9', severity: 'warning', human: 'Give the day too', expression: 'toString().length() = 10' },
      ],
    },
  },
  { baseDefinition: resident.url },
);

const serviceOf = (origin: PackageOrigin) =>
  new Service({
    fhirVersion: '4.0.1',
    packages: [
      packageOf({ id: 'flint.test', version: '1.0.0', origin }, [...DEFINITIONS, referred]),
      ...bundled.core('4.0.1'),
    ],
  });
const service = serviceOf('package');

/** The hover at the `|` in a piece of the resource's text. */
function hoverAt(resource: unknown, place: string, settings?: ValidationSettings, using = service) {
  const text = textOf(resource);
  const start = text.indexOf(place.replace('|', ''));
  expect(start).toBeGreaterThanOrEqual(0);
  const found = hover(using.analyze(parseJson(text), settings), start + place.indexOf('|'));
  return found && { markdown: found.markdown, covered: text.slice(found.start, found.end) };
}
const shown = (...args: Parameters<typeof hoverAt>) => hoverAt(...args)!.markdown;
const [aFullResident, aFullCheck] = EXAMPLES;
const aReferred = aResident({ ...instanceOf(referred), birthDate: '1941-03-25' });

describe('on a key', () => {
  it('gives cardinality, type, text, binding and page, and who set each rule', () => {
    const { markdown, covered } = hoverAt(aReferred, '"gen|der"')!;
    expect(covered).toBe('"gender"');
    expect(markdown).toMatch(/^\*\*gender\*\* · `1\.\.1` \(Resident\) · `code`\n\nmale/);
    expect(markdown).toContain(
      '**Required binding** to AdministrativeGender: [http://hl7.org/fhir/ValueSet/administrative-gender]',
    );
    expect(markdown).toContain(
      '(http://flint.test/StructureDefinition-Referred-definitions.html#Patient.gender) · flint.test#1.0.0',
    );
    expect(markdown).not.toContain('ele-1');
  });

  it('gives obligations and invariants, with the text disarmed and the comment cut', () => {
    const markdown = shown(aReferred, '"|birthDate"');
    expect(markdown).toContain('\n\nBorn x on\n\n');
    expect(markdown).toContain('- **Obligation** `SHALL:populate` for Sender');
    expect(markdown).toContain('- `ref-9` (warning) Give the day too (Referred)');
    expect(markdown.length).toBeLessThan(900);
  });

  it('marks modifiers, fixed values, targets and other types', () => {
    expect(shown(aResident(), '"|active"')).toMatch(/\*\*modifier\*\*[^]*\*\*Fixed value\*\* `true` \(Resident\)/);
    expect(shown(aFullCheck, '"|subject"')).toContain('`Reference(Patient | Group | Device | Location)`');
    expect(shown(aFullCheck, '"|valueQuantity"')).toContain('`Quantity` (or `CodeableConcept | string');
  });

  it('lists the slices of an array, and names the slice of an item', () => {
    expect(shown(aResident(), '"|identifier"')).toContain('**Slices** member `1..1`');
    expect(shown(aResident(), '"identifier": [\n    |{')).toMatch(
      /^\*\*identifier\*\*, slice \*\*member\*\* · `1\.\.1`.* must support\n\n住民編號/,
    );
    expect(shown(aFullResident, '"|url"')).toContain('slice **ward**');
  });

  it("gives an extension's own text, also on a primitive", () => {
    expect(shown(aFullResident, 'patient-|birthTime')).toMatch(/time of day/i);
  });

  it('links to the specification where there is no profile', () => {
    expect(shown({ resourceType: 'Patient', gender: 'male' }, '"|gender"')).toContain(
      '[Patient.gender](https://hl7.org/fhir/R4/patient-definitions.html#Patient.gender)',
    );
  });

  it('says when the profile is a starter, and links to no page', () => {
    const markdown = shown(aResident(), '"|identifier"', {}, serviceOf('starter'));
    expect(markdown).toContain('Resident is a starter profile');
    expect(markdown).not.toContain('flint.test');
  });

  it('works while the value is not typed yet', () => {
    expect(shown('{ "resourceType": "Patient", "gender": ', '"|gender"')).toContain('AdministrativeGender');
  });
});

describe('on a value', () => {
  it("gives a code's display and definition first", () => {
    expect(shown(aFullResident, '"|W"')).toMatch(/^\*\*Widowed\*\* · `W` in `[^`]+`\n\nThe spouse has died/);
    expect(shown(aFullResident, '"|female"')).toMatch(/^\*\*Female\*\*/);
  });

  it('says what a reference points to, here or in the project', () => {
    expect(shown(aFullCheck, '"|#p"')).toMatch(
      /^Points to \*\*Patient\*\* `p` · `Observation.contained\[0\]`\n\nResident of room 4/,
    );
    const check = aMoodCheck({ subject: { reference: 'Patient/1' } });
    expect(shown(check, 'Patient/|1')).toContain('`Patient/1` is not in this file.');
    const target = nodeOf({ resourceType: 'Patient', name: [{ text: '[x](command:y)' }] }, service.definitions);
    expect(shown(check, 'Patient/|1', { resolveExternal: () => target })).toContain(
      'of the project\n\n\\[x\\](command:y)',
    );
  });

  it('describes the profile in force', () => {
    for (const place of ['"|Patient"', '/|Referred"'])
      expect(shown(aReferred, place)).toMatch(/^\*\*Referred\*\* · profile of Resident/);
  });
});

it('is quiet on white space and on unknown keys', () => {
  expect(hoverAt(aResident(), '\n | "active"')).toBeUndefined();
  expect(hoverAt(aResident({ ward: { code: 'a' } }), '"|ward"')).toBeUndefined();
});

describe('an invariant', () => {
  const during = (end: string) => ({ resourceType: 'Patient', name: [{ text: 'A', period: { start: '2020', end } }] });

  it('is left out where its problem is marked', () => {
    expect(shown(during('2021'), '"per|iod"')).toContain('per-1');
    expect(shown(during('2019'), '"per|iod"')).not.toContain('per-1');
  });

  it('is listed once, though two profiles have it', () => {
    const profile = ['bodyweight', 'bmi'].map((name) => `http://hl7.org/fhir/StructureDefinition/${name}`);
    const markdown = shown({ resourceType: 'Observation', meta: { profile }, valueString: 'a' }, '"|Observation"');
    expect(markdown.match(/vs-2/g)).toHaveLength(1);
  });
});
