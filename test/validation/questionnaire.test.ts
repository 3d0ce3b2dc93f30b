import { describe, expect, it } from 'vitest';
import { codeSystem, valueSet } from '../support/profiles';
import { validatorWith } from '../support/validation';

const CORE = 'http://hl7.org/fhir/StructureDefinition/';
const SDC = 'http://hl7.org/fhir/uv/sdc/StructureDefinition/sdc-questionnaire-';
const UCUM = 'http://unitsofmeasure.org';
const URL = 'http://flint.test/Questionnaire/Intake';

const colours = codeSystem('Colours', { red: 'Red', green: 'Green', blue: 'Blue' });
const warm = valueSet('Warm', { system: colours.url, concept: [{ code: 'red' }] });
const form = (item: object[], extra = {}) => ({ resourceType: 'Questionnaire', status: 'active', item, ...extra });
const intake = form([{ linkId: 'age', text: 'Age?', type: 'integer', required: true }], {
  url: URL,
  version: '2',
  effectivePeriod: { start: '2020-01-01', end: '2020-12-31' },
});
const r4 = validatorWith([colours, warm, intake]);
const r5 = validatorWith([colours, warm], '5.0.0');

const OWN = /^(unknown-item|item-structure|missing-answer|disabled-item|answer-|questionnaire-|internal-error)/;
const response = (item: object[], extra = {}) => ({
  resourceType: 'QuestionnaireResponse',
  status: 'completed',
  ...(item.length > 0 && { item }),
  ...extra,
});
const withForm = (questions: object[], items: object[], extra = {}) =>
  response(items, { questionnaire: '#form', contained: [form(questions, { id: 'form' })], ...extra });
const brief = (problems: any[]) =>
  problems
    .filter(({ code }) => OWN.test(code))
    .map(({ severity, code, marked }) => `${severity === 'error' ? '' : `${severity} `}${code} ${marked}`);
const check = (questions: object[], items: object[], extra = {}, validator = r4) =>
  brief(validator.problems(withForm(questions, items, extra)));
const answered = (linkId: string, ...answer: object[]) => ({ linkId, answer });
const ask = (question: object, ...answers: object[]) =>
  check([{ linkId: 'q', ...question }], [answered('q', ...answers)]);
const having = (type: string, name: string, ...values: object[]) => ({
  type,
  extension: values.map((value) => ({ url: name.includes(':') ? name : CORE + name, ...value })),
});
const colour = (code: string) => ({ valueCoding: { system: colours.url, code } });
const amount = (value: number, code: string) => ({ valueQuantity: { value, system: UCUM, code } });
const text = { valueString: 'x' };

describe('finding the Questionnaire', () => {
  it('goes by URL and version, and says when it cannot', () => {
    expect(brief(r4.problems(response([], { questionnaire: `${URL}|2` })))).toEqual(['missing-answer "resourceType"']);
    expect(r4.faults(response([], { questionnaire: `${URL}|1` }))).toEqual([]);
    expect(r4.notes(response([], { questionnaire: `${URL}|1` }))[0]).toContain('has the version "2"');
    expect(r4.notes(response([], { questionnaire: `${URL}s` }))[0]).toContain(`Did you mean "${URL}"?`);
  });

  it('only warns by one in the same Bundle', () => {
    const url = 'http://flint.test/Questionnaire/Near';
    const entry = [{ ...intake, url }, response([], { questionnaire: url })].map((resource) => ({ resource }));
    expect(brief(r4.problems({ resourceType: 'Bundle', type: 'collection', entry }))).toEqual([
      'warning missing-answer "resource"',
    ]);
  });

  it.each([
    ['2019-12-31', 1],
    ['2020-12-31', 0],
    ['2021-01-02T10:00:00Z', 1],
  ])('holds %s to the effective period', (authored, count) => {
    const problems = r4.problems(response([answered('age', { valueInteger: 1 })], { questionnaire: URL, authored }));
    expect(brief(problems)).toEqual(Array(count).fill(`warning questionnaire-status "${authored}"`));
  });

  it('survives a half-written one', () => {
    const questions = [
      null,
      { type: 1 },
      {
        linkId: 'q',
        type: 'choice',
        answerOption: [null, { valueCoding: null }],
        enableWhen: 3,
        extension: [null],
        item: 'x',
      },
    ];
    expect(check(questions as object[], [answered('q', colour('red'))])).toEqual([]);
  });
});

describe('items', () => {
  const name = { linkId: 'name', text: 'Name', type: 'string', required: true };
  const city = { linkId: 'city', type: 'string' };
  const group = { linkId: 'g', type: 'group', item: [name, city] };
  const [aName, aCity] = [answered('name', text), answered('city', text)];

  it.each<[string, object[], object[], string[]]>([
    ['a sound group', [group], [{ linkId: 'g', item: [aName, aCity] }], []],
    ['a misspelt required item', [name, city], [answered('nmae', text)], ['unknown-item "nmae"']],
    ['an item outside its group', [{ ...group, required: true }], [aName], ['unknown-item "name"']],
    ['the wrong order', [name, city], [aCity, aName], ['item-structure "name"']],
    ['a repeated group', [group], [1, 2].map(() => ({ linkId: 'g', item: [aName] })), ['item-structure {']],
    ['another text', [name], [{ ...aName, text: 'Nom' }], ['item-structure "Nom"']],
    ['answers in a group', [group], [answered('g', { item: [aName] })], ['item-structure "answer"']],
    ['an answered display', [{ linkId: 'd', type: 'display' }], [answered('d', text)], ['item-structure "answer"']],
    [
      'items directly in a question',
      [{ ...city, item: [name] }],
      [{ linkId: 'city', item: [aName] }],
      ['item-structure "item"'],
    ],
    ['a missing item below an answer', [{ ...city, item: [name] }], [aCity], ['missing-answer {']],
    ['an empty required group', [{ ...group, required: true }], [{ linkId: 'g' }], ['missing-answer {']],
    ['an absent optional group', [group], [], []],
    ['a misspelt key', [name], [{ linkId: 'name', answr: [text] }], []],
  ])('judges %s', (_, questions, items, expected) => expect(check(questions, items)).toEqual(expected));

  it('only warns of what an unfinished response lacks', () => {
    expect(check([name], [], { status: 'in-progress' })).toEqual(['warning missing-answer "resourceType"']);
    expect(check([name], [], { status: 'amended' })).toEqual(['missing-answer "resourceType"']);
  });

  it('names the question and the nearest linkId', () => {
    expect(r4.errors(withForm([name, city], []))[0]?.message).toBe(
      'Question "name" ("Name") is required, and is missing.',
    );
    const { problems } = r4.analyze(withForm([name, city], [answered('nmae', text)]));
    expect(problems.find(({ code }) => code === 'unknown-item')?.detail.suggestions).toEqual(['name']);
  });
});

describe('answers', () => {
  it.each('boolean decimal integer date dateTime time string text url attachment reference quantity'.split(' '))(
    'refuses a coding for the type %s',
    (type) => expect(ask({ type }, colour('red'))).toEqual(['answer-type "valueCoding"']),
  );

  const choice = { type: 'choice', answerOption: [colour('red'), colour('green')] };
  const pdf = (content: object) => ({ valueAttachment: { contentType: 'application/pdf', ...content } });

  // A question, an answer that it takes, one that it does not, and the fault.
  it.each<[object, object, object, string]>([
    [choice, colour('red'), colour('blue'), 'answer-option "blue"'],
    [choice, colour('red'), text, 'answer-option "x"'],
    [choice, colour('red'), { valueCoding: { system: 'urn:x:y', code: 'red' } }, 'answer-option "urn:x:y"'],
    [{ ...choice, type: 'open-choice' }, text, colour('blue'), 'answer-option "blue"'],
    [{ ...choice, type: 'open-choice' }, text, { valueString: 'Red' }, 'warning answer-option "Red"'],
    [{ type: 'choice', answerValueSet: warm.url }, colour('red'), colour('blue'), 'answer-option "blue"'],
    [{ type: 'choice' }, colour('red'), text, 'warning answer-type "valueString"'],
    [{ type: 'string', answerValueSet: warm.url }, { valueString: 'red' }, text, 'answer-option "x"'],
    [
      { type: 'decimal', answerOption: [{ valueInteger: 1 }] },
      { valueDecimal: 1 },
      { valueDecimal: 2 },
      'answer-option 2',
    ],
    [having('integer', 'minValue', { valueInteger: 3 }), { valueInteger: 3 }, { valueInteger: 2 }, 'answer-limit 2'],
    [
      having('date', 'maxValue', { valueDate: '2001' }),
      { valueDate: '2001' },
      { valueDate: '2001-02' },
      'answer-limit "2001-02"',
    ],
    [
      having('time', 'minValue', { valueTime: '08:00:00' }),
      { valueTime: '08:00:00' },
      { valueTime: '07:59:59' },
      'answer-limit "07:59:59"',
    ],
    [
      having('decimal', 'maxDecimalPlaces', { valueInteger: 1 }),
      { valueDecimal: 1.5 },
      { valueDecimal: 1.25 },
      'answer-limit 1.25',
    ],
    [having('string', 'minLength', { valueInteger: 2 }), { valueString: 'xy' }, text, 'answer-limit "x"'],
    [{ type: 'string', maxLength: 1 }, text, { valueString: 'xy' }, 'answer-limit "xy"'],
    [{ type: 'text', maxLength: 1 }, text, { valueString: 'xy' }, 'warning answer-limit "xy"'],
    [having('string', 'regex', { valueString: '[a-x]' }), text, { valueString: 'xx' }, 'answer-limit "xx"'],
    [
      having('attachment', 'mimeType', { valueCode: 'application/pdf' }),
      pdf({}),
      pdf({ contentType: 'image/png' }),
      'answer-limit "image/png"',
    ],
    [
      having('attachment', 'maxSize', { valueDecimal: 2 }),
      pdf({ data: 'YWI=' }),
      pdf({ data: 'YWJj' }),
      'answer-limit "valueAttachment"',
    ],
    [having('quantity', `${SDC}minQuantity`, amount(1, 'm')), amount(100, 'cm'), amount(99, 'cm'), 'answer-limit 99'],
    [having('quantity', `${SDC}maxQuantity`, amount(1, 'm')), amount(1, 'm'), amount(1, 'kg'), 'answer-limit "kg"'],
    [
      having('quantity', 'questionnaire-unitOption', { valueCoding: { system: UCUM, code: 'm' } }),
      amount(1, 'm'),
      amount(1, 'cm'),
      'answer-limit "cm"',
    ],
    [
      having('quantity', 'questionnaire-unitValueSet', {
        valueCanonical: 'http://hl7.org/fhir/ValueSet/ucum-bodyweight',
      }),
      amount(1, 'kg'),
      amount(1, 'm'),
      'answer-limit "m"',
    ],
  ])('judges case %#', (question, sound, faulty, fault) => {
    expect(ask(question, sound)).toEqual([]);
    expect(ask(question, faulty)).toEqual([fault]);
  });

  it('counts answers, with the limits themselves allowed', () => {
    expect(ask({ type: 'string' }, text, text)).toEqual(['answer-count {']);
    const [least, most] = ['min', 'max'].map((end) => ({
      ...having('string', `questionnaire-${end}Occurs`, { valueInteger: 2 }),
      repeats: true,
    }));
    expect([ask(least!, text), ask(least!, text, text)]).toEqual([['answer-count {'], []]);
    expect([ask(most!, text, text, text), ask(most!, text, text)]).toEqual([['answer-count {'], []]);
  });

  it('lets an exclusive option stand only alone', () => {
    const only = { ...colour('red'), extension: [{ url: `${CORE}questionnaire-optionExclusive`, valueBoolean: true }] };
    const question = { type: 'choice', repeats: true, answerOption: [only, colour('green')] };
    expect(ask(question, colour('red'))).toEqual([]);
    expect(ask(question, colour('green'), colour('red'))).toEqual(['answer-option "valueCoding"']);
  });

  it('reads a contained value set, and notes an unknown one', () => {
    const questions = [{ linkId: 'q', type: 'choice', answerValueSet: '#Warm' }];
    const items = [answered('q', colour('blue'))];
    expect(check(questions, items, { contained: [form(questions, { id: 'form' }), warm] })).toEqual([
      'answer-option "blue"',
    ]);
    expect(r4.notes(withForm(questions, items)).join()).toContain('the value set #Warm');
  });

  it("follows R5's answerConstraint", () => {
    const verdicts = (answerConstraint: string) =>
      [colour('blue'), text].map(
        (answer) =>
          check([{ ...choice, linkId: 'q', type: 'coding', answerConstraint }], [answered('q', answer)], {}, r5).length,
      );
    expect(['optionsOnly', 'optionsOrType', 'optionsOrString'].map(verdicts)).toEqual([
      [1, 1],
      [0, 1],
      [1, 0],
    ]);
  });

  it("takes a reference's type for an error only where URLs are trusted", () => {
    const question = {
      linkId: 'q',
      ...having('reference', 'questionnaire-referenceResource', { valueCode: 'Patient' }),
    };
    const to = (reference: string) => withForm([question], [answered('q', { valueReference: { reference } })]);
    const trusted = { assumeRestReferences: true };
    expect(brief(r4.problems(to('Device/1')))).toEqual(['warning answer-limit "Device/1"']);
    expect(brief(r4.problems(to('Device/1'), trusted))).toEqual(['answer-limit "Device/1"']);
    expect(brief(r4.problems(to('Patient/1'), trusted))).toEqual([]);
  });
});

describe('enableWhen', () => {
  const count = { linkId: 'n', type: 'integer' };
  const when = (operator: string, answerInteger = 2) => ({ question: 'n', operator, answerInteger });
  const detail = (rules: object) => ({ linkId: 'd', type: 'string', required: true, ...rules });
  const n = (valueInteger: number) => answered('n', { valueInteger });
  const d = answered('d', text);
  const isOn = (rules: object, ...items: object[]) => {
    const isAsked = check([count, detail(rules)], items).length > 0;
    expect(check([count, detail(rules)], [...items, d])).toEqual(isAsked ? [] : ['disabled-item "answer"']);
    return Number(isAsked);
  };

  it.each(Object.entries({ '=': '0100', '!=': '1010', '<': '1000', '<=': '1100', '>': '0010', '>=': '0110' }))(
    'applies %s to 1, 2, 3 and no answer',
    (operator, expected) => {
      const results = [[n(1)], [n(2)], [n(3)], []].map((items) => isOn({ enableWhen: [when(operator)] }, ...items));
      expect(results.join('')).toBe(expected);
    },
  );

  it('applies exists, any and all', () => {
    const exists = (answerBoolean: boolean) => ({ enableWhen: [{ question: 'n', operator: 'exists', answerBoolean }] });
    expect([isOn(exists(true), n(1)), isOn(exists(true)), isOn(exists(false))]).toEqual([1, 0, 1]);
    const enableWhen = [when('>', 0), when('>', 5)];
    expect(['any', 'all'].map((enableBehavior) => isOn({ enableWhen, enableBehavior }, n(1)))).toEqual([1, 0]);
  });

  it('looks at its own repetition of a group', () => {
    const group = { linkId: 'g', type: 'group', repeats: true, item: [count, detail({ enableWhen: [when('=')] })] };
    const items = [
      [n(2), d],
      [n(1), d],
    ].map((item) => ({ linkId: 'g', item }));
    expect(r4.faults(withForm([group], items))).toEqual([
      'disabled-item QuestionnaireResponse.item[1].item[1] "answer"',
    ]);
  });

  it('looks at the coded answer that it stands below', () => {
    const enableWhen = [{ question: 'c', operator: '=', answerCoding: { code: 'red' } }];
    const questions = [{ linkId: 'c', type: 'choice', item: [detail({ enableWhen })] }];
    expect(check(questions, [answered('c', colour('red'))])).toEqual(['missing-answer {']);
    expect(check(questions, [answered('c', colour('blue'))])).toEqual([]);
  });

  it('draws nothing from a faulty answer', () => {
    const questions = [count, detail({ enableWhen: [when('=')] })];
    expect(check(questions, [answered('n', text), d])).toEqual(['answer-type "valueString"']);
  });

  it('evaluates an expression with its variables, or says that it cannot', () => {
    const valueExpression = (expression: string, name?: string) => ({ language: 'text/fhirpath', expression, name });
    const rules = (expression: string) => ({
      extension: [
        { url: `${CORE}variable`, valueExpression: valueExpression("item.where(linkId = 'n').answer.value", 'n') },
        { url: `${SDC}enableWhenExpression`, valueExpression: valueExpression(expression) },
      ],
    });
    expect([isOn(rules('%n > 1'), n(2)), isOn(rules('%n > 1'), n(1))]).toEqual([1, 0]);
    const unknown = withForm([detail(rules('%patient.active'))], []);
    expect(brief(r4.problems(unknown))).toEqual([]);
    expect(r4.notes(unknown).join()).toContain('%patient');
  });
});

it.each([
  ['its parent', 'pet', { answerString: 'dog' }],
  ['its sibling', 'walks', { answerBoolean: true }],
])('an item in a repeated answer is enabled by %s in that answer', (_, question, expected) => {
  const lead = {
    linkId: 'lead',
    type: 'string',
    required: true,
    enableWhen: [{ question, operator: '=', ...expected }],
  };
  const item = [{ linkId: 'pet', type: 'string', repeats: true, item: [{ linkId: 'walks', type: 'boolean' }, lead] }];
  const url = 'http://flint.test/Questionnaire/pets';
  const validator = validatorWith([{ resourceType: 'Questionnaire', url, status: 'active', item }]);
  const answerOf = (valueString, hasLead) => ({
    valueString,
    item: [
      { linkId: 'walks', answer: [{ valueBoolean: valueString === 'dog' }] },
      ...(hasLead ? [{ linkId: 'lead', answer: [{ valueString: 'red' }] }] : []),
    ],
  });
  const codesFor = (dog, fish) =>
    validator
      .errors({
        resourceType: 'QuestionnaireResponse',
        questionnaire: url,
        status: 'completed',
        item: [{ linkId: 'pet', answer: [answerOf('dog', dog), answerOf('fish', fish)] }],
      })
      .map(({ code }) => code);
  expect([codesFor(true, false), codesFor(false, false), codesFor(true, true)]).toEqual([
    [],
    ['missing-answer'],
    ['disabled-item'],
  ]);
});
