import { describe, expect, it } from 'vitest';
import { labelOfOption } from '../../server/src/engine/validation/questionnaire/option-labels';
import { SLEEP_URL } from '../support/clinic';
import { FORMATS, useClinic, type Format } from '../support/clinic-client';
import type { OpenFile } from '../support/lsp-client';

const { open, ask, fixes, fix, accept, rows, errorCodes, resource } = useClinic();

const HEAD = `Instance: Own\nInstanceOf: QuestionnaireResponse\n* questionnaire = Canonical(sleep)\n* status = #completed\n`;
const response = (format: Format, item: object[] | undefined, rules: string) =>
  open(
    format,
    format === 'fsh'
      ? HEAD + rules
      : { resourceType: 'QuestionnaireResponse', questionnaire: SLEEP_URL, status: 'completed', item },
  );
const linkIdsIn = (text: string) => [...text.matchAll(/linkId\W+(?:value=")?(\w+)/g)].map(([, linkId]) => linkId);
const outline = ({ item = [] }: any): any[] =>
  item.flatMap((one: any) => (one.item ? [one.linkId, outline(one)] : one.linkId));

const BLANKS = {
  json: { number: (key: string) => `"${key}": null`, code: '"code": "|"', quality: '"valueInteger": null|' },
  xml: { number: (key: string) => `<${key} value=""`, code: '<code value="|"', quality: '<valueInteger value="|"' },
  fsh: { number: (key: string) => `${key} = \n`, code: 'valueCoding = |', quality: 'valueInteger = |' },
};

/** It fails where a fix has answered for the user. */
function fillIn(file: OpenFile, format: Format, values: Record<string, unknown>) {
  for (const [key, value] of Object.entries(values)) {
    const blank = BLANKS[format].number(key);
    file.replace(blank, blank.replace(/null$|(?<=")(?="$)|(?=\n)/, String(value)));
  }
}

describe.each(FORMATS)('a response in %s', (format) => {
  const blanks = BLANKS[format];

  async function started() {
    await open(format, '');
    return open(format, (await ask('flint/newInstance', { profile: 'SleepDiary' })).text);
  }

  it('starts from its Questionnaire, with every item and no answer', async () => {
    const file = await started();
    expect(await ask('flint/listProfiles')).toContainEqual(
      expect.objectContaining({ url: SLEEP_URL, isQuestionnaire: true }),
    );
    expect(file.text).toContain(SLEEP_URL);
    expect(linkIdsIn(file.text)).toEqual(['intro', 'quality', 'place', 'night', 'woke', 'why', 'hours', 'dream']);
    for (const key of ['valueInteger', 'valueBoolean', 'valueDecimal']) expect(file.text).toContain(blanks.number(key));
  });

  it('shows the labels of options, and writes none as a display', async () => {
    const file = await started();
    expect(await rows(blanks.quality)).toEqual(['0 Soundly', '1 Fitfully', '2']);
    expect(await ask('flint/hasChoices', { position: file.position(blanks.quality) })).toBe(true);
    expect(await rows(blanks.code)).toEqual(['b In bed', 'c Chair']);
    await accept(blanks.code, 'b');
    expect(file.text).toContain('http://clinic.test/fhir/places');
    expect(file.text).not.toContain('In bed');
  });

  it('lists the questions at a linkId', async () => {
    const rules = '* item[+].linkId = "night"\n* item[=].item[+].linkId = ""\n';
    const file = await response(format, [{ linkId: 'night', item: [{ linkId: 'x' }] }], rules);
    if (format !== 'fsh') file.replace('"x"', '""');
    expect((await rows('"|"')).map((row) => row.split(' ')[0])).toEqual(['woke', 'hours']);
    expect(await ask('flint/hasChoices', { position: file.position('"|"') })).toBe(true);
    await accept('"|"', 'hours');
    expect(linkIdsIn(file.text)).toEqual(['night', 'hours']);
  });

  const PARTIAL = [
    { linkId: 'place' },
    { linkId: 'night', item: [{ linkId: 'hours', answer: [{ valueDecimal: 7 }] }] },
  ];
  const NUMBERED =
    '* item[0].linkId = "place"\n* item[1].linkId = "night"\n* item[1].item.linkId = "hours"\n* item[1].item.answer.valueDecimal = 7\n';
  const SOFT =
    '* item[+].linkId = "place"\n* item[+].item[+].linkId = "hours"\n* item[=].item[=].answer.valueDecimal = 7\n* item[=].linkId = "night"\n';
  const INDENTED =
    '* item[+]\n  * linkId = "place"\n* item[+]\n  * linkId = "night"\n  * item[+]\n    * linkId = "hours"\n    * answer.valueDecimal = 7\n';

  it.each(format === 'fsh' ? [NUMBERED, SOFT, INDENTED] : [''])(
    'gets blanks for all missing answers, in order (%#)',
    async (rules) => {
      const file = await response(format, PARTIAL, rules);
      expect(await errorCodes()).toEqual(['missing-answer', 'missing-answer', 'missing-answer']);
      await fix('all 3 missing answers');
      fillIn(file, format, { valueInteger: 1, valueBoolean: false });
      await accept(blanks.code, 'c');
      expect(await errorCodes()).toEqual([]);
      const filled = await resource();
      expect(outline(filled)).toEqual(['quality', 'place', 'night', ['woke', 'hours']]);
      expect(filled.item[2].item[1].answer).toEqual([{ valueDecimal: 7 }]);
    },
  );

  it('gets one missing answer, or the required questions of a group', async () => {
    const file = await response(format, undefined, '');
    await fix('questions of group "night"');
    fillIn(file, format, { valueBoolean: true, valueDecimal: 6 });
    await fix('answer to question "quality"');
    fillIn(file, format, { valueInteger: 2 });
    expect(outline(await resource())).toEqual(['quality', 'night', ['woke', 'hours']]);
    expect(await errorCodes()).toEqual(['missing-answer']);
  });

  it('hints at the label of an answer, and names the labels in a message', async () => {
    const rules = '* item.linkId = "quality"\n* item.answer.valueInteger = 1\n';
    const file = await response(format, [{ linkId: 'quality', answer: [{ valueInteger: 1 }] }], rules);
    const range = { start: file.document.positionAt(0), end: file.document.positionAt(file.text.length) };
    if (format !== 'fsh') expect(JSON.stringify(await file.ask('inlayHint', { range }))).toContain('Fitfully');
    file.replace({ json: ': 1', xml: '"1"', fsh: '= 1' }[format], { json: ': 5', xml: '"5"', fsh: '= 5' }[format]);
    expect((await file.diagnostics()).map(({ message }) => message).join()).toContain('0 (Soundly), 1 (Fitfully) or 2');
  });

  it('loses an answer that is not asked for only on request', async () => {
    const rules = '* item.linkId = "intro"\n* item[1].linkId = "dream"\n* item[1].answer.valueString = "Flying"\n';
    const file = await response(
      format,
      [{ linkId: 'intro' }, { linkId: 'dream', answer: [{ valueString: 'Flying' }] }],
      rules,
    );
    expect(await fixes()).toContainEqual(
      expect.objectContaining({ title: 'Remove the item "dream"', isPreferred: false }),
    );
    await fix('Remove the item');
    expect(linkIdsIn(file.text)).toEqual(['intro']);
  });
});

it('completes all the questions of a response that has none, and an answer in its type', async () => {
  const head = `{"resourceType": "QuestionnaireResponse", "questionnaire": "${SLEEP_URL}", `;
  const file = await open('json', `${head}"it"}`);
  await accept('"it|"', 'item: all questions');
  expect(linkIdsIn(file.text)).toHaveLength(8);
  await open('json', `${head}"item": [{"linkId": "quality", "ans"}]}`);
  await accept('"ans|"', 'answer');
  expect((await resource()).item[0].answer).toEqual([{ valueInteger: null }]);
});

it('leaves the numbers of FSH items alone where a rule set has one of them', async () => {
  const rules = '* item[+].linkId = "place"\n* insert Night\n';
  const ruleSet = '\nRuleSet: Night\n* item[+].linkId = "dream"\n';
  const file = await response('fsh', undefined, rules + ruleSet);
  await fix('answer to question "quality"');
  expect(file.text).toContain(rules);
  fillIn(file, 'fsh', { valueInteger: 0 });
  expect(outline(await resource())).toEqual(['place', 'dream', 'quality']);
});

it('refuses a version of the Questionnaire that is not there', async () => {
  await open('json', '');
  expect((await ask('flint/newInstance', { profile: 'sleep|9' })).refusal).toContain('version is not available');
});

it.each([
  [{ 'questionnaire-optionPrefix': 'a)', 'rendering-xhtml': '<b>Very</b> often' }, 'a) Very often'],
  [{ 'rendering-style': 'font-weight: bold; color: red;' }, undefined],
  [{ 'rendering-style': 'Mild: some help', 'own-option-label': 'Mild' }, 'Mild'],
  [{ 'rendering-style': 'Mild: some help' }, 'Mild: some help'],
  [{ designNote: 'Ask the nurse' }, undefined],
])('reads the label in %j', (texts, label) => {
  const extension = Object.entries(texts).map(([name, valueString]) => ({
    url: `http://forms.test/${name}`,
    valueString,
  }));
  expect(labelOfOption({ extension, valueInteger: 1 })).toBe(label);
});
