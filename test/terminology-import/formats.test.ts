import { describe, expect, it } from 'vitest';
import { zipOf } from './downloads';
import { codesIn, imported } from './support';

describe('LOINC', async () => {
  const LOINC = 'http://loinc.org';
  const table =
    '"STATUS","LOINC_NUM","COMPONENT","SCALE_TYP","SHORTNAME","LONG_COMMON_NAME","DisplayName","VersionLastChanged"\r\n' +
    '"ACTIVE","1-8","Salt","Qn","Na","Salt, ""fine""","Table salt","2.9"\r\n' +
    '"DEPRECATED","2-6","Two\r\nlines","Ord","","Pepper","","2.70"\r\n';
  const variant = (cells: string) =>
    `LOINC_NUM,COMPONENT,SYSTEM,LONG_COMMON_NAME,LinguisticVariantDisplayName\n1-8,${cells}\n`;
  const { system, terminology, filtered, header } = await imported({
    'Loinc_2.80.zip': await zipOf({
      'LoincTableCore/LoincTableCore.csv': 'LOINC_NUM,LONG_COMMON_NAME\n1-8,Core\n',
      'LoincTable/Loinc.csv': table,
      'A/deDE15LinguisticVariant.csv': variant(',,Salz,'),
      'A/deAT24LinguisticVariant.csv': variant(',,,Kochsalz'),
      'A/zhCN5LinguisticVariant.csv': variant('食盐,血清,,'),
      'A/Part.csv': 'PartNumber,PartName\nLP1-1,Spices\n',
      'A/ComponentHierarchyBySystem.csv':
        'IMMEDIATE_PARENT,CODE,CODE_TEXT\n,LP1-1,Spices\nLP1-1,LP2-2,Salts\nLP2-2,1-8,Na\n',
      'A/AnswerList.csv':
        'AnswerListId,AnswerListName,AnswerStringId,DisplayText\nLL1-1,YN,LA1-1,Yes\nLL1-1,YN,LA2-2,No\nLL2-2,Y,LA1-1,Yes\nLL3-3,Outside,,\n',
    }),
  });

  it('has every name of a term, in every language', () => {
    expect(header.version).toBe('2.80');
    expect(system.displays('1-8')).toEqual([
      'Salt, "fine"',
      'Na',
      'Table salt',
      'Salt:Qn',
      'Salz',
      'Kochsalz',
      '食盐:血清',
    ]);
    expect(codesIn(system, '盐')).toEqual(['1-8']);
    expect(system.concept('2-6')).toMatchObject({ isInactive: true, isOnlyDeprecated: true });
  });

  it('follows the hierarchy, answer lists and properties', () => {
    expect(codesIn(terminology.valueSet(`${LOINC}/vs/LP1-1`))).toEqual(['1-8', 'LP2-2']);
    expect(codesIn(filtered('parent', '=', 'LP1-1'))).toEqual(['LP2-2']);
    expect(codesIn(terminology.valueSet(`${LOINC}/vs/LL1-1`))).toEqual(['LA1-1', 'LA2-2']);
    expect(terminology.valueSet(`${LOINC}/vs/LL2-2`)!.contains(LOINC, 'LA2-2')).toBe(false);
    expect(terminology.valueSet(`${LOINC}/vs/LL3-3`)!.contains(LOINC, 'LA2-2')).toHaveProperty('reason');
    expect(codesIn(filtered('SCALE_TYP', '=', 'Ord'))).toEqual(['2-6']);
    expect(['LP9-9', 'LA9-9', '3-4'].map((code) => system.has(code))).toEqual([false, false, false]);
  });

  it('calls no part or answer unknown by the table alone', async () => {
    const { system, filtered, header } = await imported({ 'renamed.csv': table });
    expect(header).toMatchObject({ url: LOINC, version: '2.70' });
    expect(system.has('3-4')).toBe(false);
    for (const code of ['LP9-9', 'LA9-9']) expect(system.has(code)).toHaveProperty('reason');
    expect(filtered('ancestor', '=', 'LP1-1').contains(LOINC, '1-8')).toHaveProperty('reason');
  });
});

describe('ClaML', () => {
  const rubric = (kind: string, label: string) =>
    `<Rubric kind="${kind}"><Label xml:lang="en">${label}</Label></Rubric>`;
  const modifier = (name: string, code: string, more = '') =>
    `<ModifierClass modifier="${name}" code="${code}">${more}${rubric('preferred', `kind ${code}`)}</ModifierClass>`;
  const category = (code: string, parent: string, more = '') =>
    `<Class code="${code}"><SuperClass code="${parent}"/>${more}${rubric('preferred', code)}</Class>`;
  const claml = (title: string) => `<?xml version="1.0"?><!DOCTYPE ClaML SYSTEM "ClaML.dtd"><ClaML>
    <Identifier authority="WHO"/><Title name="${title}" version="2019"/>
    ${modifier('M', '.0')}${modifier('M', '.9')}${modifier('N', '1')}
    ${modifier('N', '2', '<Meta name="excludeOnPrecedingModifier" value="M .0"/>')}
    <Class code="E10-E14"><ModifiedBy code="M"/></Class>
    ${category('E10', 'E10-E14')}${category('E11', 'E10-E14', '<ModifiedBy code="N"/>')}
    ${category('E12', 'E10-E14', '<ExcludeModifier code="M"/>')}
    ${category('E13', 'E10-E14', '<ModifiedBy code="M" all="false"><ValidModifierClass code=".9"/></ModifiedBy>')}
    <Class code="D51">${rubric('exclusion', 'Other')}${rubric('preferred', 'B<Term class="subscript">12</Term><Reference>G32</Reference>')}${rubric('preferredLong', 'Lack: B12')}</Class>
  </ClaML>`;

  it('makes the codes that modifiers stand for', async () => {
    const { system, filtered, header } = await imported({ 'icd.xml': claml('ICD-10-2019') });
    expect(header).toMatchObject({ url: 'http://hl7.org/fhir/sid/icd-10', version: '2019' });
    expect(
      codesIn(filtered('concept', 'descendent-of', 'E10-E14'))
        .sort()
        .join(' '),
    ).toBe('E10 E10.0 E10.9 E11 E11.0 E11.01 E11.9 E11.91 E11.92 E12 E13 E13.9');
    expect(system.concept('E10.9')!.display).toBe('E10: kind .9');
    expect(system.displays('D51')).toEqual(['Lack: B12', 'B12']);
  });

  it.each(['ICD-10-GM', 'ICD-O-3'])("does not take %s for WHO's ICD-10", async (title) => {
    await expect(imported({ 'icd.xml': claml(title) })).rejects.toThrow(/--system URL/);
    expect((await imported({ 'icd.xml': claml(title) }, { system: 'urn:x:own' })).system.has('E12')).toBe(true);
  });

  it('refuses a file that is cut short', async () => {
    await expect(imported({ 'icd.xml': claml('ICD-10').slice(0, -20) })).rejects.toThrow(/not well-formed XML/);
  });
});

describe('ICD-10-CM', () => {
  const diag = (code: string, more = '') => `<diag><name>${code}</name><desc>Harm ${code}</desc>${more}</diag>`;
  const seventh = (character: string) =>
    `<sevenChrDef><extension char="${character}">visit ${character}</extension></sevenChrDef>`;

  it('extends leaves by the nearest seventh characters', async () => {
    const diags =
      diag('T07', seventh('A')) +
      diag('S01', seventh('A') + diag('S01.0', diag('S01.01')) + diag('S01.1', seventh('B')));
    const { system, terminology, header } = await imported({
      'tables.zip': await zipOf({
        'icd10cm-index-2026.xml': '<ICD10CM.index/>',
        'guide.pdf': '%PDF',
        'icd10cm-tabular-2026.xml': `<ICD10CM.tabular><version>2026</version><chapter><name>1</name><section>${diags}</section></chapter></ICD10CM.tabular>`,
      }),
    });
    expect(codesIn(system).join(' ')).toBe('T07 T07.XXXA S01 S01.0 S01.01 S01.01XA S01.1 S01.1XXB');
    expect(system.displays('T07.XXXA')).toEqual(['Harm T07, visit A']);
    expect(terminology.subsumes(header.url, 'S01', 'S01.01XA')).toBe(true);
    expect(system.has('S010')).toBe(false);
    expect(system.nearest('S010')).toMatchObject([{ code: 'S01.0' }]);
  });

  it('puts the dot into the codes of the text files', async () => {
    const order = `00001 J45     0 ${'Asthma'.padEnd(60)} Asthma\r\n00002 J4520   1 ${'Mild'.padEnd(60)} Mild asthma\r\n`;
    expect((await imported({ 'icd10cm_order_2026.txt': order })).system.displays('J45.20')).toEqual([
      'Mild asthma',
      'Mild',
    ]);
    const { system } = await imported({ 'icd10cm-codes-2026.txt': 'J4520   Mild asthma\n' });
    expect(system.has('J45.20')).toBe(true);
    expect(system.has('J45')).toHaveProperty('reason');
  });
});

describe('RxNorm', () => {
  const row = (cui: number, source: string, type: string, name: string, suppress = 'N') =>
    `${cui}|ENG||||||1|1|1||${source}|${type}|99|${name}||${suppress}||\n`;

  it("makes codes of RxNorm's own rows, in the full release", async () => {
    const first = row(1, 'RXNORM', 'SY', 'Pill "A') + row(1, 'RXNORM', 'SCD', 'Tablet A');
    const { system, filtered, header, terminology } = await imported({
      'RxNorm_full_01052026.zip': await zipOf({
        'prescribe/rrf/RXNCONSO.RRF': first,
        'rrf/RXNCONSO.RRF':
          first + row(1, 'MMSL', 'CD', 'Theirs') + row(2, 'RXNORM', 'IN', 'B', 'O') + row(3, 'MMSL', 'CD', 'C'),
      }),
    });
    expect(header.version).toBe('01052026');
    expect(['1', '2', '3', '99'].map((code) => system.has(code))).toEqual([true, true, false, false]);
    expect(system.displays('1')).toEqual(['Tablet A', 'Pill "A']);
    expect(system.concept('2')!.isInactive).toBe(true);
    expect(codesIn(filtered('TTY', 'in', 'SCD,SBD'))).toEqual(['1']);
    expect(terminology.subsumes(header.url, '2', '1')).toHaveProperty('reason');
  });

  it('names the file that it lacks', async () => {
    await expect(imported({ 'rrf/RXNSAB.RRF': '' })).rejects.toThrow(/no RXNCONSO\.RRF/);
  });
});
