import { describe, expect, it } from 'vitest';
import { profile } from '../../support/profiles';
import { instanceOf, validatorWith } from '../../support/validation';

const NS = 'xmlns="http://www.w3.org/1999/xhtml"';
const CORE = 'http://hl7.org/fhir/StructureDefinition';
const text = (content: string, attributes = '') => ({
  status: 'generated',
  div: `<div ${NS}${attributes}>${content}</div>`,
});
const patient = (content: string, extra = {}) => ({ resourceType: 'Patient', text: text(content), ...extra });
const withDiv = (div: string) => ({ resourceType: 'Patient', text: { status: 'generated', div } });
const bundle = (...resources) => ({
  resourceType: 'Bundle',
  type: 'collection',
  entry: resources.map((resource) => ({ fullUrl: `http://flint.test/Patient/${resource.id}`, resource })),
});

const { faults, problems } = validatorWith();
const warnings = (resource) =>
  problems(resource).flatMap(({ severity, code, marked }) =>
    severity === 'warning' && code.startsWith('narrative') ? marked : [],
  );

it.each([
  '<p>A &amp; B &#160; &#x1F600; 𠮷 <b><i>x</i></b><br/></p><!-- & < -->',
  '<img src="data:image/svg+xml;base64,AAAA" alt="x"/>',
  '<img src="data:image/svg+xml,%3Csvg%2F%3E" alt="x"/>',
  '<img src="data:;base64,AAAA" alt="x"/>',
  '<a href="data:,note">x</a> <a href="data:;charset=utf-8,note">y</a>',
  '<table border="1">&#9;<colgroup><col/></colgroup><tbody><tr><td><div><p>x</p></div></td></tr></tbody></table>',
  '<ul><li><ol><li><span><span>x</span></span></li></ol></li></ul>',
  '<a href="#">x</a><a href="#b&amp;">x</a><a name="b&amp;" id="b&amp;"/><a href="病人.html?a=1&amp;b">x</a>',
  '<![CDATA[&#xFFFFFFF; <]]>',
])('passes %s', (content) => {
  expect(faults(patient(content))).toEqual([]);
  expect(warnings(patient(content))).toEqual([]);
});

it.each([
  ['<p>x</b>', '</b>'],
  ['a&nbsp;b', '&nbsp;'],
  ['a & b', '&'],
  ['1 < 2', '<'],
  ['<p class=a>x</p>', 'class'],
  ['<!DOCTYPE html>x', '<!DOCTYPE'],
  ['<?php x ?>x', '<?php x ?>'],
  ['<script src="a b"><iframe/></script>', 'script'],
  ['<P>x</P>', 'P'],
  ['<p onclick="go()">x</p>', 'onclick'],
  ['<p href="a">x</p>', 'href'],
  ['<p xmlns="urn:other">x</p>', 'urn:other'],
  ['<p><b><div><div>x</div></div></b></p>', 'div'],
  ['<h1><ul><li>x</li></ul></h1>', 'ul'],
  ['<b><i><b>x</b></i></b>', 'b'],
  ['<li>x</li>', 'li'],
  ['<table><td>x</td></table>', 'td'],
  ['<ul> stray<li>x</li></ul>', 'stray'],
  ['<br>x</br>', 'x'],
  [' <p>&#32;\n</p>', 'div'],
])('gives one error for %j, at %s', (content, marked) => {
  expect(faults(patient(content))).toEqual([`narrative Patient.text.div ${marked}`]);
});

it.each([
  ['plain words', 'plain words'],
  ['<div>x</div>', 'div'],
  [`<p ${NS}>x</p>`, 'p'],
  [`<div ${NS}>x</div><p/>`, 'p'],
  [`<div ${NS}>x`, 'div'],
])('needs one XHTML div, not %s', (div, marked) => {
  expect(faults(withDiv(div))).toEqual([`narrative Patient.text.div ${marked}`]);
});

describe('links', () => {
  it.each([
    ['a href', '#nowhere'],
    ['a href', 'javascript:go()'],
    ['a href', 'urn:oid:1.2.3'],
    ['a href', 'my file.html'],
    ['img src', '#nowhere'],
    ['img src', 'data:image/png'],
    ['img src', 'data:text/plain,a,b'],
    ['img src', 'data:png,AAAA'],
    ['img src', 'data:png;base64,AAAA'],
    ['img src', 'data:image/png;base64,AAA'],
  ])('refuses <%s="%s">', (tag, url) => {
    expect(faults(patient(`x<${tag}="${url}"/>`))).toEqual([`narrative-link Patient.text.div ${url}`]);
  });

  it('lead to an element, a contained resource or another entry', () => {
    const contained = [{ resourceType: 'Binary', id: 'face', contentType: 'image/png' }];
    const extra = { contained, name: [{ id: 'n', text: 'A' }], photo: [{ url: '#face' }] };
    expect(faults(patient('<a href="#n">x</a><img src="#face"/>', extra))).toEqual([]);
    expect(
      faults(bundle(patient('<a href="#far">x</a>', { id: 'a' }), patient('<p id="far">x</p>', { id: 'b' }))),
    ).toEqual([]);
  });

  it('to an entry by type and id are a warning, if there is such an entry', () => {
    const linked = bundle(
      patient('<a href="#Patient_b">x</a><a href="#Patient_c">x</a>', { id: 'a' }),
      patient('x', { id: 'b' }),
    );
    expect(warnings(linked)).toEqual(['#Patient_b']);
    expect(faults(linked)).toEqual(['narrative-link Bundle.entry[0].resource.text.div #Patient_c']);
  });

  it('warn of an idref to nothing, and of an id given twice', () => {
    expect(warnings(patient('<p idref="q" id="a">x</p><p id="a">x</p>'))).toEqual(['q', 'a']);
  });

  it.each(['narrativeLink', 'originalText'])('from %s must lead somewhere', (name) => {
    const linking = (valueUrl) =>
      patient('<p id="a">x</p>', { name: [{ text: 'A', extension: [{ url: `${CORE}/${name}`, valueUrl }] }] });
    expect(faults(linking('#a'))).toEqual([]);
    expect(faults(linking('#b'))).toEqual([expect.stringMatching(/valueUrl "#b"$/)]);
  });
});

it("warns where the div does not give the resource's language", () => {
  const german = (attributes) => ({ resourceType: 'Patient', language: 'de', text: text('x', attributes) });
  expect(warnings(german(' lang="de" xml:lang="de"'))).toEqual([]);
  expect(warnings(german(' lang="de"'))).toEqual(['div']);
  expect(warnings(german(' lang="fr" xml:lang="de"'))).toEqual(['fr']);
});

it('marks the place however the string is escaped, or else the whole string', () => {
  const json = JSON.stringify(patient('<p title="é">a\n\\</p><u>x</u>'));
  const numbered = (pattern) => json.replace(pattern, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);
  for (const written of [json, json.replaceAll('/', '\\/'), numbered(/é/g), numbered(/[<>=]/g)]) {
    expect(faults(written)).toEqual(['narrative Patient.text.div u']);
  }
  expect(faults(numbered(/w/g))).toEqual([expect.stringMatching(/div "<div .*div>"$/)]);
});

it("answers a profile's own htmlChecks()", () => {
  const constraint = [{ key: 'own-1', severity: 'error', human: 'Safe', expression: 'name.text.htmlChecks()' }];
  const safe = profile('Safe', 'Patient', { Patient: { constraint } });
  const named = (text) => validatorWith([safe]).faults(instanceOf(safe, { name: [{ text }] }));
  expect(named('<b>A</b>')).toEqual([]);
  expect(named('<script>A</script>')).toEqual([expect.stringMatching(/^invariant Patient /)]);
});
