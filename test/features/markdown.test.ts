import { describe, expect, it } from 'vitest';
import { codeSpan, escapeText, guideText, link } from '../../server/src/engine/features/markdown';

describe("a guide's text", () => {
  it.each([
    ['**Bold**, _stressed_ and `code`', '**Bold**, *stressed* and `code`'],
    ['One\nline.\n\n* a\n* b', 'One line.\n\n- a\n- b'],
    ['See [the page](https://flint.test/a_(b))', 'See [the page](https://flint.test/a_%28b%29)'],
    ['At https://flint.test/a_b.', 'At [https://flint.test/a\\_b](https://flint.test/a_b).'],
    ['value[x] < 5 and 0..*', 'value\\[x\\] \\< 5 and 0..\\*'],
    ['[[[Patient]]] and [notes](notes.html)', 'Patient and notes'],
  ])('keeps what is harmless in %j', (written, shown) => expect(guideText(written)).toBe(shown));

  it.each([
    ['[run](command:workbench.action.quit)', 'run'],
    ['[open](file:///notes.txt) [go](javascript:void(0))', 'open go'],
    ['![chart](https://flint.test/pixel.png)', 'chart'],
    ['\\![chart](https://flint.test/a)', '\\![chart](https://flint.test/a)'],
    ['<img src="x"><script>1</script>', '\\<script\\>1\\</script\\>'],
    ['<command:x>', '\\<command:x\\>'],
    ['[a][b]\n\n[b]: command:x', '\\[a\\]\\[b\\]\n\n\\[b\\]: command:x'],
    ['# Title\n---\n```\nopen `', 'Title\n\nopen \\`'],
  ])('disarms %j', (written, shown) => expect(guideText(written)).toBe(shown));

  it('resolves relative links', () => {
    expect(guideText('[notes](notes.html#a)', { base: 'https://flint.test/ig/' })).toBe(
      '[notes](https://flint.test/ig/notes.html#a)',
    );
  });

  it('is cut without leaving markup open', () => {
    expect(guideText('Some **very strong words** and more', { longest: 18 })).toBe('Some **very strong…**');
    expect(guideText('First.\n\nSecond.', { longest: 6 })).toBe('First. …');
  });
});

describe("a document's text", () => {
  it('stays text, on one line', () => {
    expect(escapeText('# [a](b)\n<b> http://x $(zap)')).toBe('\\# \\[a\\](b) \\<b\\> http\\://x \\$(zap)');
  });

  it('cannot close its code span', () => expect(codeSpan('a`` b\n\n`')).toBe('``` a`` b ` ```'));

  it('is linked only to the web', () => expect(link('a]', 'urn:oid:1.2')).toBe('a\\]'));
});
