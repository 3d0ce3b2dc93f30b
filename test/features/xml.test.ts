import { describe, expect, it } from 'vitest';
import * as flint from '../../server/src/engine';
import { fixAll } from '../../server/src/engine/features/fixes';
import { tidy } from '../../server/src/engine/features/tidy';
import { validatorWith } from '../support/validation';
import { FHIR } from '../syntax/samples';

const { service } = validatorWith();
const analyze = (text: string) => service.analyze(flint.parseDocument(text, { languageId: 'xml' }));
const resource = (type: string, lines: string[]) =>
  `<${type} ${FHIR}>\n${lines.map((line) => `  ${line}\n`).join('')}</${type}>`;
const patient = (...lines: string[]) => resource('Patient', lines);
const story = (content: string) =>
  `<text><status value="generated"/><div xmlns="http://www.w3.org/1999/xhtml">${content}</div></text>`;
const errorsIn = (text: string) => analyze(text).problems.filter(({ severity }) => severity === 'error');
const marks = (text: string) => errorsIn(text).map(({ code, start, end }) => `${code} ${text.slice(start, end)}`);
const at = (marked: string) => [analyze(marked.replace('|', '')), marked.indexOf('|')] as const;
const labels = (marked: string) => flint.complete(...at(marked)).items.map(({ label }) => label);
const fixed = (text: string) => fixAll(text, analyze).text;
const tidied = (text: string) => (tidy(analyze(text)) as any).text;

function accept(marked: string, label: string) {
  const item = flint.complete(...at(marked)).items.find((one) => one.label === label)!;
  const edit = { ...item.edit, text: (item.edit.snippet ?? item.edit.text).replace(/\$\{(\d)\}/g, '$$$1') };
  return flint.applyEdits(marked.replace('|', ''), [edit, ...(item.additionalEdits ?? [])]);
}

function firstFix(text: string) {
  const analysis = analyze(text);
  const [{ edits, grade }] = flint.fixesFor(
    analysis,
    analysis.problems.find(({ severity }) => severity === 'error')!,
  );
  return [grade, flint.applyEdits(text, edits)];
}

describe('half-typed XML gives one mark, and the rest is checked', () => {
  it.each([
    [['<'], '<'],
    [['<na'], 'na'],
    [['<name>'], 'name'],
    [['<name>', '  <family value="Ho"/>'], 'name'],
    [['<name', '  <family value="Ho"/>', '</name>'], 'name'],
    [['<name>', '  <family value="Ho"/>', '</na'], '</na'],
    [['<name>', '  <family value="Ho"/>', '</nmae>'], '</nmae>'],
    [['<active value="tr'], '"tr'],
    [['<active value="true/>'], '"true'],
    [['<active value=true/>'], 'true'],
    [['<active value='], '='],
    [['<active val'], 'val'],
    [['<active value="true"/></active>'], '</active>'],
    [['<name><text value="a < b"/></name>'], '<'],
    [['<name><text value="the "Rock""/></name>'], '"'],
    [['<!-- note'], '<!--'],
    [['<!-- a -- b --->'], '--'],
    [['name>', '  <family value="Ho"/>', '</name>'], 'name'],
    [['<name>', '  <family value="Ho"/>', '/name>'], '/name'],
    [[story('\n  left>\n  right &c')], '&'],
    [['<name>', '  <family value="Ho"/>', '<name>'], '<name>'],
    [['<name><text value=Ann Lee"/></name>'], 'Ann Lee"'],
    [['<name><text value="5" tall"/></name>'], '"'],
    [[story('BP <120 and >80')], '<'],
    [['<text><status value="generated"/><div xmlns="http://www.w3.org/1999/xhtml">a<br>b</div></text>'], 'br'],
  ])('%j', (lines, mark) => {
    expect(marks(patient(...lines, '<gender value="x"/>'))).toEqual([`syntax ${mark}`, 'required-binding "x"']);
  });

  it('blames the inner of two elements with one name', () => {
    const lines = ['<item>', '  <linkId value="a"/>', '  <item>', '    <linkId value="b"/>', '</item>'];
    const text = resource('QuestionnaireResponse', ['<status value="completed"/>', ...lines]);
    expect(errorsIn(text).map(({ start }) => start)).toEqual([text.lastIndexOf('<item>') + 1]);
    expect(fixed(text)).toContain('"b"/>\n    </item>\n  </item>');
  });

  it('closes a <br> of HTML, and does not guess where a paragraph ends', () => {
    const narrative = (line: string) =>
      patient(
        '<text><status value="generated"/><div xmlns="http://www.w3.org/1999/xhtml">',
        line,
        '    b',
        '</div></text>',
      );
    expect(fixed(narrative('  a<br>'))).toBe(narrative('  a<br/>'));
    expect(fixed(narrative('  <p>a'))).toBe(narrative('  <p>a'));
  });

  it.each([
    [['<name><text value="5" tall"/></name>']],
    [['<name><text value=Ann Lee/></name>']],
    [['<name><text value="a" b "c/></name>']],
    [[story('take am&pm; then rest')]],
    [[story('She said "no".').replace('xhtml"', 'xhtml')]],
    [['<contact>', '  <gender value="male"/>', '<telecom><system value="phone"/></telecom>']],
    [['<contact>', '  <gender value="male"/>', '  <birthDate value="2000"/>']],
  ])('leaves %j to its author', (lines) => {
    expect(fixed(patient(...lines))).toBe(patient(...lines));
  });

  it('tells an end tag without its slash from a second element without an end', () => {
    const [a, b] = ['  <text value="A"/>', '  <text value="B"/>'];
    expect(fixed(patient('<name>', a, '<name>'))).toBe(patient('<name>', a, '</name>'));
    expect(fixed(patient('<name>', a, '<name>', b))).toBe(patient('<name>', a, '</name>', '<name>', b, '</name>'));
  });

  it('ends a part of an extension at the next part, where all is on one line', () => {
    const part = (url: string) => `<extension url="${url}"><valueCode value="a"/>`;
    const text = (end: string) =>
      `<Patient ${FHIR}><extension url="http://example.org/x">${part('a')}${end}${part('b')}</extension></extension></Patient>`;
    expect(marks(text('')).filter((mark) => !mark.includes('example.org'))).toEqual(['syntax extension']);
    const analysis = analyze(text(''));
    const [{ edits }] = flint.fixesFor(
      analysis,
      analysis.problems.find(({ code }) => code === 'syntax')!,
    );
    expect(flint.applyEdits(text(''), edits)).toBe(text('</extension>'));
  });

  it('does not miss what a slip may hide', () => {
    const meta = '<meta><profile value="http://flint.test/StructureDefinition/p"</meta>';
    const extension = '<extension url="http://flint.test/StructureDefinition/x"><valueCode value="a"/></extension>';
    expect(marks(patient(meta, extension))).toEqual(['syntax profile']);
    const item = '<item><linkId value="a"/><text value="A"/><type value="group"/>';
    const flat = `<Questionnaire ${FHIR}><status value="draft"/>${item}<item><linkId value="b"/><type value="string"/></item></Questionnaire>`;
    expect([marks(flat), analyze(flat).root!.isDamaged]).toEqual([['syntax item'], true]);
  });

  it('removes the space before a declaration', () => {
    const sound = `<?xml version="1.0"?>\n${patient('<active value="true"/>')}`;
    expect(fixed(`\n  ${sound}`)).toBe(sound);
  });

  it('does not close a file that was cut off, or a value that may be half typed', () => {
    for (const text of [`<Patient ${FHIR}>\n  <name>\n    <text value="A"/>`, patient('<birthDate value="19')]) {
      expect([marks(text).length, fixed(text)]).toEqual([1, text]);
    }
  });
});

describe('an element out of order', () => {
  const [active, name, gender, born] = [
    '<active value="true"/>',
    '<name><text value="A"/></name>',
    '<gender value="male"/>',
    '<birthDate value="2000"/>',
  ];

  it('is the one that is marked, whether it is early or late', () => {
    expect(marks(patient(born, active, name, gender))).toEqual(['syntax birthDate']);
    expect(marks(patient(name, gender, born, active))).toEqual(['syntax active']);
  });

  it('moves with its comments, and keeps line ends', () => {
    const crlf = (text: string) => text.replaceAll('\n', '\r\n');
    const block = ['<!-- about it -->', `${born} <!-- roughly -->`];
    expect(firstFix(crlf(patient(...block, active, '<!-- who -->', name, gender)))).toEqual([
      'safe',
      crlf(patient(active, '<!-- who -->', name, gender, ...block)),
    ]);
  });

  it('leaves its line to what shares it', () => {
    expect(fixed(patient(name, gender, active + born))).toBe(patient(active, name, gender, born));
  });

  it('keeps the order of repetitions', () => {
    const [b, c] = ['B', 'C'].map((text) => name.replace('A', text));
    expect(fixed(patient(name, active, gender, b, born, c))).toBe(patient(active, name, b, c, gender, born));
  });

  it('stops neither Fix All, Tidy nor rename', () => {
    expect(fixed(patient(gender, active, '<birthdate value="2000"/>'))).toBe(patient(active, gender, born));
    expect(tidied(patient(gender, active))).toBe(patient(active, gender));
    const [analysis, offset] = at(patient(gender, '<id value="a|"/>'));
    expect(flint.renameId(analysis, flint.resourceAt(analysis, offset)!, 'b')).toMatchObject({
      edits: [{ text: '"b"' }],
    });
  });
});

it.each([
  ['<active value="True"/>', 'safe', '<active value="true"/>'],
  ["<active value='yes'/>", 'likely', "<active value='true'/>"],
  ['<gender>male</gender>', 'safe', '<gender value="male"/>'],
  ['<gender valeu="male"/>', 'possible', '<gender value="male"/>'],
  ['<nmae><text value="A"/></nmae>', 'likely', '<name><text value="A"/></name>'],
  ['<deceased value="true"/>', 'likely', '<deceasedBoolean value="true"/>'],
  ['<multipleBirthInteger value=" 2"/>', 'safe', '<multipleBirthInteger value="2"/>'],
  ['<active value=""/> <!-- ask -->', 'safe', '<!-- ask -->'],
  ['<name><!-- ask --><text value=""/></name>', 'possible', '<!-- ask -->'],
  ['<name><text value="A & B"/></name>', 'safe', '<name><text value="A &amp; B"/></name>'],
  ['<name><text value=Ann Lee"/></name>', 'safe', '<name><text value="Ann Lee"/></name>'],
  ['<name><text value="a/>b/></name>', 'safe', '<name><text value="a/>b"/></name>'],
  ['<name><text>\u00a0A </text></name>', 'safe', '<name><text value="\u00a0A"/></name>'],
  ['<name><text value="Zo&euml;"/></name>', 'possible', '<name><text value="Zo&#235;"/></name>'],
  ['<name><text value="R&D;"/></name>', 'possible', '<name><text value="R&amp;D;"/></name>'],
  [story('glucose <5 mg/dL'), 'possible', story('glucose &lt;5 mg/dL')],
  ['name><text value="A"/></name>', 'possible', '<name><text value="A"/></name>'],
  ['<!-- a -- b --->', 'possible', '<!-- a - - b - -->'],
  [
    '<managingOrganization value="Organization/1"/>',
    'likely',
    '<managingOrganization>\n    <reference value="Organization/1"/>\n  </managingOrganization>',
  ],
])('mends %s', (broken, grade, mended) => {
  expect(firstFix(patient(broken))).toEqual([grade, patient(mended)]);
});

it('words its advice for XML', () => {
  const messages = (text: string) => errorsIn(text).map(({ message }) => message);
  expect(messages(patient('<maritalStatus><code value="M"/></maritalStatus>'))).toEqual([
    expect.stringContaining('in a <coding>'),
  ]);
  const lines = ['<position><longitude value="1,5"/><latitude value="1"/></position>'];
  expect(messages(resource('Location', lines))).toEqual([expect.stringContaining('Write a number alone')]);
});

it.each([
  ['ISO-8859-1', 'Zo&#235; &#128512;'],
  ['utf-8', 'Zoë 😀'],
])('writes characters so that a reader of %s gets them right', (encoding, written) => {
  const declared = (line: string) => `<?xml version="1.0" encoding="${encoding}"?>\n${patient(line)}`;
  const text = declared('<maritalStatus value="Zo&#235; &#128512;"/>');
  const analysis = analyze(text);
  const [{ edits }] = analysis.problems.flatMap((problem) => flint.fixesFor(analysis, problem));
  expect(flint.applyEdits(text, edits)).toContain(`<text value="${written}"/>`);
});

it('goes from the name of any repetition to its definition', () => {
  const marked = patient('<name><given value="A"/><gi|ven value="B"/></name>');
  const start = marked.indexOf('gi|');
  expect(flint.definitionAt(...at(marked))).toMatchObject({
    origin: { start, end: start + 'given'.length },
    address: { elementId: 'HumanName.given' },
  });
  expect(flint.definitionAt(...at(patient('<na|me><text value="A"/></name>')))).toMatchObject({
    address: { elementId: 'Patient.name' },
  });
});

it('mends one misspelt repetition, and Tidy leaves it in its list', () => {
  const names = (second: string) => patient(`<name><given value="A"/><${second} value="B"/><given value="C"/></name>`);
  expect(firstFix(names('givn'))).toEqual(['likely', names('given')]);
  expect(tidied(names('givn'))).toBe(names('givn'));
});

it('adds what is missing at its place, with the prefix and indentation in use', () => {
  const text = (status: string) =>
    `<f:Observation xmlns:f="http://hl7.org/fhir">\n\t<f:id value="a"/> <!-- id -->${status}\n\t<f:code><f:text value="x"/></f:code>\n</f:Observation>`;
  expect(firstFix(text(''))[1]).toBe(text('\n\t<f:status value=""/>'));
});

describe('Tidy', () => {
  const absent = '<extension url="http://flint.test/x"><valueCode value="a"/></extension>';

  it('removes what is empty, and keeps comments and extensions', () => {
    const text = patient(
      '<!-- a -->',
      '<active/>',
      `<birthDate value="">${absent}</birthDate>`,
      '<name id="">',
      '  <given value="A"/>',
      '  <given value=""/>',
      '  <family value="B"/> <!-- b -->',
      '</name>',
    );
    expect(tidied(text)).toBe(
      patient(
        '<!-- a -->',
        '<name>',
        '  <family value="B"/> <!-- b -->',
        '  <given value="A"/>',
        '</name>',
        `<birthDate>${absent}</birthDate>`,
      ),
    );
  });

  it('moves an element with its own indentation', () => {
    const [name, active] = [['    <name>', '      <text value="A"/>', '    </name>'], '<active value="true"/>'];
    expect(tidied(patient(...name, active))).toBe(patient(active, ...name));
  });

  it('loses nothing that the tree lacks', () => {
    expect(tidy(analyze(patient('<gender>male</gender>')))).toHaveProperty('refusal');
    const unknown = patient(`<colour value="">${absent}</colour>`);
    expect(tidied(unknown)).toBe(unknown);
  });
});

describe('completion', () => {
  it('lists what fits at the cursor first, in the order of the specification', () => {
    const list = labels(patient('<name><text value="A"/></name>', '|', '<birthDate value="2000"/>'));
    expect(list.slice(0, 4)).toEqual(['name', 'telecom', 'gender', 'id']);
    expect(list.filter((label) => label.startsWith('_') || label === 'birthDate')).toEqual([]);
  });

  it.each([
    [['<gen|'], 'gender', ['<gender value="$1"/>']],
    // As an XML extension leaves it, which closes tags while they are typed.
    [['<gen|>'], 'gender', ['<gender value="$1"/>']],
    [['<gen|></gen>'], 'gender', ['<gender value="$1"/>']],
    [['<gender value="|"></gender>'], 'male', ['<gender value="male"></gender>']],
    [['gen|'], 'gender', ['<gender value="$1"/>']],
    [['<|', '<gender value="ma'], 'name', ['<name>', '  <text value="$1"/>', '</name>', '<gender value="ma']],
    [['<gender value="|"/>'], 'male', ['<gender value="male"/>']],
    [['<gender value="fe|'], 'female', ['<gender value="female"/>']],
    [['<gender value="|"'], 'male', ['<gender value="male"/>']],
    [['<gender |'], 'value', ['<gender value="$1"/>']],
    [['<extension |></extension>'], 'url', ['<extension url="$1"></extension>']],
    [['<name>|</name>'], 'family', ['<name>', '  <family value="$1"/>$0', '</name>']],
    [['<nam|><text value="A"/></nam>'], 'name', ['<name><text value="A"/></name>']],
    [
      ['<!-- g -->', '<gender value="male"/>', '<|'],
      'active',
      ['<active value="$1"/>', '<!-- g -->', '<gender value="male"/>'],
    ],
    [['<|', '<active value="true"/>'], 'gender', ['<active value="true"/>', '<gender value="$1"/>']],
    [['<contained>|</contained>'], 'Basic', ['<contained>', '  <Basic>$1</Basic>', '</contained>']],
    [
      ['<maritalStatus>', '  <coding>', '    <code value="|"/>', '  </coding>', '</maritalStatus>'],
      'M',
      [
        '<maritalStatus>',
        '  <coding>',
        '    <system value="http://terminology.hl7.org/CodeSystem/v3-MaritalStatus"/>',
        '    <code value="M"/>',
        '    <display value="Married"/>',
        '  </coding>',
        '</maritalStatus>',
      ],
    ],
    [
      ['<birthDate value="2000">birthT|</birthDate>'],
      'extension:patient-birthTime',
      [
        '<birthDate value="2000">',
        '  <extension url="http://hl7.org/fhir/StructureDefinition/patient-birthTime">',
        '    <valueDateTime value="$1"/>',
        '  </extension>$0',
        '</birthDate>',
      ],
    ],
    [
      ['<extension url="mothersM|"/>'],
      'patient-mothersMaidenName',
      [
        '<extension url="http://hl7.org/fhir/StructureDefinition/patient-mothersMaidenName">',
        '  <valueString value="$1"/>',
        '</extension>',
      ],
    ],
  ])('at %j writes %s', (lines, label, result) => {
    expect(accept(patient(...lines), label).replace(/\$\{1\|.*?\|\}/, '$1')).toBe(patient(...result));
  });

  const lines = [
    '<!-- a -->',
    '<active value="true"/> <!-- b -->',
    '<name>',
    '  <family value="Ho"/>',
    '</name>',
    '<!-- c -->',
    '<birthDate value="2000"></birthDate>',
    '<maritalStatus><coding><code value="M"/></coding></maritalStatus>',
  ];
  it.each([
    ['lines', patient(...lines).replaceAll('\n', '\r\n'), '\r\n  <'],
    ['one line', patient(...lines).replace(/\n */g, ''), '<'],
  ])('keeps order, form and comments wherever it is used on %s', (_, sound, typed) => {
    const places = [...sound.matchAll(/>(?!$)|value="/g)].flatMap(({ 0: mark, index }) => {
      const offset = index + mark.length;
      const withTyped = sound.slice(0, offset) + typed + sound.slice(offset);
      return mark === '>'
        ? [
            [sound, offset],
            [withTyped, offset + typed.length],
          ]
        : [[sound, offset]];
    }) as [string, number][];
    const results = places.flatMap(([text, offset]) =>
      flint
        .complete(analyze(text), offset)
        .items.map(({ edit, additionalEdits = [] }) => flint.applyEdits(text, [edit, ...additionalEdits])),
    );
    expect(results.length).toBeGreaterThan(100);
    for (const result of results) {
      const { faults, comments } = analyze(result).document;
      expect([faults.map(({ message }) => message), comments.length], result).toEqual([[], 3]);
      expect(result).not.toMatch(/[^\r]\n/);
    }
  });

  it('starts a document', () => {
    expect(accept('|', 'resourceType')).toBe(`<$1 ${FHIR}/>`);
    for (const start of [`<Pat| ${FHIR}/>`, `<| ${FHIR}/>`, '<Pat|']) {
      expect(accept(start, 'Patient')).toBe(`<Patient ${FHIR}>$1</Patient>`);
    }
  });

  it('offers references, and nothing in a comment or a narrative', () => {
    const contained = '<contained><Organization><id value="o"/></Organization></contained>';
    expect(labels(patient(contained, '<managingOrganization><reference value="|"/></managingOrganization>'))).toContain(
      '#o',
    );
    expect(labels(patient('<!-- | -->'))).toEqual([]);
    expect(labels(patient('<text><div xmlns="http://www.w3.org/1999/xhtml">|</div></text>'))).toEqual([]);
  });
});

it('explains names and values, also inside a primitive', () => {
  const markdown = (...lines: string[]) => flint.hover(...at(patient(...lines)))?.markdown;
  expect(markdown('<gen|der value="male"/>')).toContain('Patient.gender');
  expect(markdown('<gender value="ma|le"/>')).toContain('Male');
  expect(markdown('<name><given value="A"/><family value="B"/><gi|ven value="C"/></name>')).toContain('given');
  const birthTime = '<extension url="http://hl7.org/fhir/StructureDefinition/patient-birth|Time"/>';
  expect(markdown(`<birthDate value="2000">${birthTime}</birthDate>`)).toMatch(/time of day/i);
  expect(markdown('<name>', ' | <text value="A"/></name>')).toBeUndefined();
});

it('renames an id in references and in a narrative with a prefix and CRLF', () => {
  const text = (id: string) =>
    patient(
      `<text><status value="generated"/><h:div xmlns:h="http://www.w3.org/1999/xhtml">`,
      `<h:a href="#${id}">a &amp; b</h:a>`,
      '</h:div></text>',
      `<contained><Organization><id value="${id}"/></Organization></contained>`,
      `<managingOrganization><reference value="&#35;${id}"/></managingOrganization>`,
    ).replaceAll('\n', '\r\n');
  const analysis = analyze(text('old'));
  const target = flint.resourceAt(analysis, text('old').indexOf('"old"') + 1)!;
  expect(flint.applyEdits(text('old'), (flint.renameId(analysis, target, 'newer') as any).edits)).toBe(text('newer'));
});

it('writes a new instance, and inserts from the profile view', () => {
  const { text } = flint.newInstance(service, 'bodyweight', undefined, 'xml') as any;
  expect(text).toContain('<code value="29463-7"/>');
  expect(marks(text).filter((mark) => !mark.startsWith('empty-value'))).toEqual([]);
  const before = patient('<active value="true"/>', '<birthDate value="2000"/>');
  const row = flint.profileTree(analyze(before), { depth: 1 })!.children!.find(({ id }) => id.endsWith('gender'))!;
  expect(flint.applyEdits(before, flint.insertAt(analyze(before), row.id))).toBe(
    patient('<active value="true"/>', '<gender value=""/>', '<birthDate value="2000"/>'),
  );
});

it('adds one of the elements that an invariant asks for', () => {
  const contact = (...more: string[]) => patient('<contact>', ...more, '  <gender value="male"/>', '</contact>');
  expect(firstFix(contact())).toEqual(['possible', contact('  <name>', '    <text value=""/>', '  </name>')]);
});

it('warns of a wrong type in the URL of a reference', () => {
  const text = patient('<managingOrganization>', '  <reference value="Practitioner/1"/>', '</managingOrganization>');
  expect(analyze(text).problems).toMatchObject([{ code: 'reference-target', severity: 'warning' }]);
});

it('speaks of an entity only where one is written', () => {
  const messages = (text: string) =>
    errorsIn(patient(`<name><text value="${text}"/></name>`)).map((one) => one.message);
  expect(messages('R&D')).toEqual(['In XML, write &amp; for &.']);
  expect(messages('Ren&eacute;')).toEqual([expect.stringContaining('no such entity')]);
});

describe('a schema location', () => {
  const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
  const LOCATION = 'xsi:schemaLocation="http://hl7.org/fhir patient.xsd"';
  const rooted = (attributes: string) => `<Patient ${FHIR} ${attributes}><active value="true"/></Patient>`;
  const located = rooted(`${XSI}\n  ${LOCATION}`);

  it('is an error, which Fix All leaves to the user', () => {
    expect(marks(located)).toEqual([`schema-location ${LOCATION}`]);
    expect(firstFix(located)).toEqual(['possible', rooted(XSI)]);
    expect(fixed(located)).toBe(located);
  });

  it("is allowed in a guide's source", () => {
    const document = flint.parseDocument(located, { languageId: 'xml' });
    expect(service.analyze(document, { isGuideSource: true }).problems).toEqual([]);
  });

  it('is not seen in another namespace, a value or a comment', () => {
    expect(marks(rooted(`xmlns:xsi="urn:other" ${LOCATION}`))).toEqual(['syntax xsi:schemaLocation']);
    expect(marks(patient(`<!-- ${LOCATION} -->`, `<name><text value=' ${LOCATION}'/></name>`))).toEqual([]);
  });
});

describe('a fix keeps what was meant', () => {
  const named = (value: string) => patient(`<name><text value=${value}/></name>`);

  it.each([`"Li'`, '"Li”', `'Li"`])('where the quotes of %s differ', (value) => {
    expect(fixed(named(value))).toBe(named(value));
    expect(firstFix(named(value))).toEqual(['possible', named(`${value[0]}Li${value[0]}`)]);
  });

  it('where a value is in CDATA', () => {
    expect(fixed(patient('<name><text><![CDATA[A & <B>]]></text></name>'))).toBe(named('"A &amp; &lt;B>"'));
  });

  it('where a datatype holds text', () => {
    const [grade, text] = firstFix(patient('<name>Li Mei</name>'));
    expect([grade, text]).toEqual(['likely', patient('<name>', '  <text value="Li Mei"/>', '</name>')]);
  });

  it('where a Coding stands for a CodeableConcept', () => {
    const coding = '<valueCoding><system value="urn:oid:1.2.3"/><code value="a"/></valueCoding>';
    const [, text] = firstFix(
      resource('Observation', ['<status value="final"/><code><text value="c"/></code>', coding]),
    );
    expect(text).toMatch(/<valueCodeableConcept>\s*<coding>/);
  });
});

describe('a tag that closes itself before its content', () => {
  const time = 'url="http://hl7.org/fhir/StructureDefinition/patient-birthTime"';
  it.each([
    [['<name/>', '  <family value="Li"/>', '</name>']],
    [['<name/><family value="Li"/></name>']],
    [['<birthDate value="1970"/>', `  <extension ${time}><valueDateTime value="1970"/></extension>`, '</birthDate>']],
  ])('gets one mark: %j', (lines) => {
    const text = patient(...lines);
    expect(marks(text)).toEqual(['syntax />']);
    expect(firstFix(text)).toEqual(['possible', text.replace('/>', '>')]);
  });

  it('is not blamed for a stray end tag', () => {
    expect(marks(patient('<gender value="male"/></gender>'))).toEqual(['syntax </gender>']);
    expect(marks(patient('<active value="true"/>', '<gender value="male"/>', '</active>'))).toEqual([
      'syntax </active>',
    ]);
  });
});
