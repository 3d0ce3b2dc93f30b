import fc from 'fast-check';
import { SaxesParser } from 'saxes';
import { expect, it } from 'vitest';
import { decodeReferences, scanMarkup } from '../../../server/src/engine/validation/narrative/scanner';
import { damaged } from '../../support/xml-fuzz';

const SAMPLE = `<div a="1" b = 'x&lt;>'><h1>T &amp; &#233;</h1><!-- c --><br/><p xml:lang="en" ><![CDATA[<&]]>z</p ><?pi d?></div>`;

function bySaxes(text: string) {
  const events: string[] = [];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) =>
    events.push(name, ...Object.entries(attributes).map(([key, value]) => `${key}=${value}`)),
  );
  parser.on('closetag', () => events.push('/'));
  try {
    parser.write(text).close();
    return events;
  } catch {
    return undefined;
  }
}

function byScanner(text: string) {
  const events: string[] = [];
  const fault = scanMarkup(text, {
    open: (name) => events.push(name),
    attribute: (name, _, start, end) =>
      events.push(`${name}=${decodeReferences(text.slice(start, end).replace(/\r\n|[\r\n\t]/g, ' '))}`),
    close: () => events.push('/'),
    text: () => undefined,
    instruction: () => undefined,
  });
  if (fault) expect(0 <= fault.start && fault.start < fault.end && fault.end <= text.length).toBe(true);
  return fault ? undefined : events;
}

it('agrees with saxes on what is well-formed, and on its elements and attributes', () => {
  let sound = 0;
  const agrees = (text: string) => {
    // saxes lets a "?" follow an instruction's name, which XML does not.
    fc.pre(!/<\?[^\s?]+\?[^>]/.test(text));
    const expected = bySaxes(text);
    if (expected) sound++;
    expect(byScanner(text)).toEqual(expected);
  };
  fc.assert(
    fc.property(
      damaged(SAMPLE).filter((text) => !/\p{Cs}/u.test(text)),
      agrees,
    ),
    { seed: 7, numRuns: 10_000 },
  );
  expect(sound).toBeGreaterThan(500);
});

it('refuses endless nesting', () => {
  expect(byScanner('<b>'.repeat(500) + '</b>'.repeat(500))).toBeUndefined();
});
