import { describe, expect, test } from 'vitest';
import { readResourceFile } from '../../server/src/host/packages/definition-file';
import { definitionsWith } from '../support/engine';
import { codeSystem, profile, valueSet } from '../support/profiles';
import { instanceOf, validatorWith } from '../support/validation';

const CORE = 'http://hl7.org/fhir/StructureDefinition/';
const R5 = 'http://hl7.org/fhir/5.0/StructureDefinition/extension-ElementDefinition.';
const absent = { extension: [{ url: `${CORE}data-absent-reason`, valueCode: 'unknown' }] };
const Trades = codeSystem('Trades', { Mill: 'Mill', Forge: 'Forge' });
const Mills = valueSet('Mills', { system: Trades.url, concept: [{ code: 'Mill' }] });

function checker(elements) {
  const Named = profile('Named', 'Organization', elements);
  const { errors } = validatorWith([Named, Trades, Mills]);
  return (content) => errors(instanceOf(Named, { identifier: [{ value: '1' }], ...content })).map(({ code }) => code);
}

describe("a rule on a primitive's value", () => {
  const regex = { extension: [{ url: `${CORE}regex`, valueString: 'M.*' }] };

  test.each([
    [{ fixedString: 'Mill' }, 'fixed-value'],
    [{ patternString: 'Mill' }, 'pattern-value'],
    [{ maxLength: 4 }, 'too-long'],
    [regex, 'invalid-value'],
    [{ type: [{ code: 'http://hl7.org/fhirpath/System.String', ...regex }] }, 'invalid-value'],
    [{ binding: { strength: 'required', valueSet: Mills.url } }, 'required-binding'],
    [{ constraint: [{ key: 'own-1', severity: 'error', human: 'Short', expression: 'length() < 5' }] }, 'invariant'],
  ])('%j holds for the text alone', (rule, code) => {
    const check = checker({ 'Organization.name.value': rule });
    expect(check({ name: 'Forge' })).toEqual([code]);
    expect(check({ name: 'Mill', _name: absent })).toEqual([]);
    expect(check({ _name: absent })).toEqual([]);
  });

  test.each([
    ['value', 'Organization.alias:mill.value'],
    ['value', 'Organization.alias:mill'],
    ['$this', 'Organization.alias:mill.value'],
  ])('decides a slice by %s, fixed on %s', (path, id) => {
    const elements = {
      'Organization.alias': { slicing: { discriminator: [{ type: 'value', path }], rules: 'open' } },
      'Organization.alias:mill': { min: 1, max: '1' },
    };
    const check = checker({ ...elements, [id]: { ...elements[id], fixedString: 'Mill' } });
    expect(check({ alias: ['Forge', 'Mill'] })).toEqual([]);
    expect(check({ alias: ['Forge'] })).toEqual(['missing-slice']);
  });

  test('decides a slice by whether there is one', () => {
    const check = checker({
      'Organization.alias': { slicing: { discriminator: [{ type: 'exists', path: 'value' }], rules: 'open' } },
      'Organization.alias:given': { min: 1 },
      'Organization.alias:given.value': { min: 1 },
    });
    expect(check({ alias: ['Mill'] })).toEqual([]);
    expect(check({ _alias: [absent] })).toEqual(['missing-slice']);
  });
});

test("R4's form of mustHaveValue", () => {
  const check = checker({ 'Organization.name': { extension: [{ url: `${R5}mustHaveValue`, valueBoolean: true }] } });
  expect(check({ name: 'Mill' })).toEqual([]);
  expect(check({ _name: absent })).toEqual(['missing-element']);
});

test("R4's form of valueAlternatives", () => {
  const allowing = (...ids) =>
    checker({
      'Organization.name': {
        extension: ids.map((id) => ({ url: `${R5}valueAlternatives`, valueCanonical: CORE + id })),
      },
    });
  expect(allowing('iso21090-nullFlavor', 'data-absent-reason|4.0.1')({ _name: absent })).toEqual([]);
  expect(allowing('iso21090-nullFlavor')({ _name: absent })).toEqual(['missing-element']);
});

describe("a fixed decimal's precision", () => {
  const withNumber = (value, number) => JSON.stringify(value).replace('"NUMBER"', number);
  const read = (text) =>
    readResourceFile(
      'a',
      Buffer.from(text),
      () => undefined,
      () => definitionsWith(),
    );
  const quantity = { 'Substance.instance.quantity': { patternQuantity: { value: 'NUMBER' } } };
  const decimal = { 'Substance.instance.quantity.value': { fixedDecimal: 'NUMBER' } };
  const messages = (definition, number) =>
    validatorWith([definition])
      .errors(
        withNumber(
          instanceOf(definition, { code: { text: 'A' }, instance: [{ quantity: { value: 'NUMBER' } }] }),
          number,
        ),
      )
      .map(({ message }) => message);

  test.each([quantity, decimal])('counts in %j', (elements) => {
    for (const [fixed, other] of [
      ['2.0', '2'],
      ['2', '2.0'],
    ]) {
      const definition = read(withNumber(profile('Dose', 'Substance', elements), fixed));
      expect(messages(definition, fixed)).toEqual([]);
      expect(messages(definition, other)).toEqual([expect.stringContaining(`to be ${fixed}, and it is ${other}.`)]);
    }
  });

  test('counts in a definition in XML', () => {
    const definition = read(`<StructureDefinition xmlns="http://hl7.org/fhir"><url value="http://flint.test/Dose"/>
      <type value="Substance"/><baseDefinition value="${CORE}Substance"/><derivation value="constraint"/><differential>
      <element><path value="Substance.instance.quantity.value"/><fixedDecimal value="2.50"/></element>
      </differential></StructureDefinition>`);
    expect(messages(definition, '2.50')).toEqual([]);
    expect(messages(definition, '2.5')).toHaveLength(1);
  });

  test("does not count where the definition's text is not known", () => {
    expect(messages(JSON.parse(withNumber(profile('Dose', 'Substance', decimal), '2.0')), '2.0')).toEqual([]);
  });
});
