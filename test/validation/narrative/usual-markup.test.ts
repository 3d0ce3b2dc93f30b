import fc from 'fast-check';
import { expect, it } from 'vitest';
import { scannedMarkup } from '../../../server/src/engine/validation/narrative/markup';
import { usualMarkup } from '../../../server/src/engine/validation/narrative/usual-markup';
import { damaged } from '../../support/xml-fuzz';

const SEEDED = { seed: 11, numRuns: Number(process.env.FUZZ_RUNS ?? 5000) };
const div = (content: string, attributes = '') =>
  `<div xmlns="http://www.w3.org/1999/xhtml"${attributes}>${content}</div>`;
const SAMPLE = div(
  '<p id="a"><b>陳</b> &amp; <a name="b" href="x?y=1&amp;z">&#160;</a><br/></p> <table border="1"><tr><td><img src="#a" /></td></tr></table>',
  ' lang="en" xml:lang="en"',
);

/** Counts the texts that the patterns vouch for, since refusing all would agree too. */
function expectAgreement(texts: fc.Arbitrary<string>, leastVouched: number) {
  let vouched = 0;
  const agrees = (text: string) => {
    const usual = usualMarkup(text);
    if (!usual) return;
    vouched++;
    expect(scannedMarkup(text)).toMatchObject(usual);
  };
  fc.assert(fc.property(texts, agrees), SEEDED);
  expect(vouched).toBeGreaterThan(leastVouched);
}

it('vouches for a usual narrative, with its links, anchors and languages', () => {
  const { links, anchors, languages } = usualMarkup(SAMPLE)!;
  const texts = [links, anchors, languages].map((values) => values.map(({ text }) => text));
  expect(texts).toEqual([
    ['x?y=1&z', '#a'],
    ['a', 'b'],
    ['en', 'en'],
  ]);
});

it('takes nothing in the text for an attribute', () => {
  const text = div(`<pre id="own">${'&lt;item id="a" href="b"/&gt;'.repeat(20)}</pre>`);
  expect(usualMarkup(text)).toMatchObject({ anchors: [{ text: 'own' }], links: [] });
});

it('agrees with the scanner on damaged narratives', () => expectAgreement(damaged(SAMPLE), 50));

it('agrees with the scanner on any nesting and attributes', () => {
  const name = fc.constantFrom(
    ...'p p b i a a div div span h1 ul li table tr td br img blockquote map script h7'.split(' '),
  );
  const attribute = fc
    .tuple(
      fc.constantFrom(...'id id class style name href src lang idref border onclick xmlns'.split(' ')),
      fc.constantFrom('a', 'b', '', 'a id=', " id='a'", '/', '&lt;', 'http://www.w3.org/1999/xhtml'),
    )
    .map(([key, value]) => ` ${key}="${value}"`);
  const attributes = fc.oneof(
    fc.constant(''),
    fc.constant(''),
    fc.array(attribute, { maxLength: 2 }).map((all) => all.join('')),
  );
  const { content } = fc.letrec<{ content: string; part: string }>((tie) => ({
    content: fc.array(tie('part'), { maxLength: 3 }).map((parts) => parts.join('')),
    part: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom('x', 'x', ' ', '\n', '&#32;', '&#65;', ' id="a"', '/'),
      fc.tuple(name, attributes).map(([tag, own]) => `<${tag}${own}/>`),
      fc.tuple(name, attributes, tie('content')).map(([tag, own, inner]) => `<${tag}${own}>${inner}</${tag}>`),
    ),
  }));
  expectAgreement(
    fc.tuple(content, attributes).map(([inner, own]) => div(inner, own)),
    300,
  );
});

it.each([
  ['a second root', div('a') + div('b')],
  ['a repeated attribute', div('<p class="a" id="b" class="c">x</p>')],
  ['a repeated attribute after a long one', div(`<p class="a" style="${'x'.repeat(600)}" class="c">x</p>`)],
  ['a paragraph deep in a paragraph', div('<p><b><i><p>x</p></i></b></p>')],
  ['text in a row', div('x<table><tr><td/>y</tr></table>')],
  ['no text', div('<p> </p>')],
])('does not vouch for %s', (_, text) => {
  expect(usualMarkup(text)).toBeUndefined();
});
