import { describe, expect, it } from 'vitest';
import { templateOf, type Template } from '../../../server/src/engine/syntax/template';
import { renderTemplate } from '../../../server/src/engine/syntax/json/render';
import { DEFAULT_LAYOUT } from '../../../server/src/engine/syntax/layout';

describe('a template', () => {
  it('is laid out like JSON.stringify, from the given indentation', () => {
    const value = { a: [1, { b: 'x' }], c: true };
    const { text } = renderTemplate(templateOf(value), { indent: '\t', eol: '\r\n', isMinified: false }, '  ', false);
    expect(text).toBe(JSON.stringify(value, null, '\t').replaceAll('\n', '\r\n  '));
  });

  it('numbers its blanks, and keeps all other text out of the snippet syntax', () => {
    const items: Template[] = [
      templateOf('${CLIPBOARD} \\'),
      { kind: 'blank', form: 'string', around: ['$a/', ''] },
      { kind: 'blank', form: 'number' },
      { kind: 'blank', form: 'string', choices: ['a,b', 'c|'] },
    ];
    expect(renderTemplate({ kind: 'array', items }, DEFAULT_LAYOUT, '', true)).toEqual({
      text: '["${CLIPBOARD} \\\\", "$a/", null, ""]',
      snippet: '["\\${CLIPBOARD\\} \\\\\\\\", "\\$a/$1", ${2:null}, "${3|a\\,b,c\\||}"]',
    });
  });
});
