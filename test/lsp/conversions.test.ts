import { describe, expect, it } from 'vitest';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { describeStatus } from '../../client/src/status-text';
import { workspaceEditOf } from '../../server/src/lsp/edits';
import { markupFor } from '../../server/src/lsp/markup';
import { RICH_CLIENT } from '../support/lsp-client';

describe('Markdown as plain text', () => {
  it.each([
    ['**name** `0..*`', 'name 0..*'],
    ['value\\[x\\] \\*\\* \\<b\\>', 'value[x] ** <b>'],
    ['`a\\.b **c**`', 'a\\.b **c**'],
    ['[Page \\[1\\]](http://flint.test/a)', 'Page [1] (http://flint.test/a)'],
  ])('%s', (markdown, value) => {
    expect(markupFor(undefined, markdown)).toEqual({ kind: 'plaintext', value });
  });
});

describe('a fix with tab stops', () => {
  const editsFor = (text: string, edits: any[]) =>
    (workspaceEditOf(TextDocument.create('a', 'json', 1, text), edits, RICH_CLIENT).documentChanges![0] as any).edits;

  it("is one snippet from the line's start, in which the document's text stays text", () => {
    const text = '{\n  "a": "${1} \\n"\n}';
    const end = text.length - 2;
    const edits = [
      { start: end, end, text: ',' },
      { start: end, end, text: '\n  "b": ""', snippet: '\n  "b": "$1"' },
    ];
    expect(editsFor(text, edits)).toEqual([
      {
        range: { start: { line: 1, character: 0 }, end: { line: 1, character: 16 } },
        snippet: { kind: 'snippet', value: '  "a": "\\${1\\} \\\\n",\n  "b": "$1"' },
      },
    ]);
  });

  it('has the stops of all its places, each with a number of its own', () => {
    const edits = [
      { start: 1, end: 1, text: '', snippet: '"$1",${2:null},' },
      { start: 2, end: 2, text: '', snippet: ',"\\$1","\\\\${1|$1,b\\|$2|}","$2"' },
    ];
    expect(editsFor('[7]', edits)[0].snippet.value).toBe('"$1",${2:null},7,"\\$1","\\\\${3|$1,b\\|$2|}","$4"');
  });

  it('is not widened in a minified file', () => {
    const [{ range }] = editsFor('{"a":1}', [{ start: 6, end: 6, text: ',"b":""', snippet: ',"b":"$1"' }]);
    expect(range.start).toEqual({ line: 0, character: 6 });
  });
});

describe('the status item', () => {
  const checked = { state: 'checked', resourceType: 'Patient', fhirVersion: '4.0.1', release: 'R4' } as const;
  const known = (name: string) => ({ canonical: 'u', name, source: 'p#1' });
  const unknown = { canonical: 'v', fault: 'it is not on this machine' };

  it.each([
    [[known('A'), known('B')], [], 'A +1 · R4', 'fine'],
    [[known('A'), unknown], [], 'A, unknown profile · R4', 'warning'],
    [[known('$(bug)')], [], '\\$(bug) · R4', 'fine'],
    [[], ['A package is missing.'], 'Patient, no profile · R4', 'warning'],
  ])('for %j and the warnings %j reads %s', (profiles, warnings, label, level) => {
    const details = expect.arrayContaining(['FHIR 4.0.1', ...warnings]);
    expect(describeStatus({ ...checked, profiles, warnings })).toEqual({ label, level, details, absences: [] });
  });
});
