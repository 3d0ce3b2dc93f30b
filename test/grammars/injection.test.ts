import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import oniguruma from 'vscode-oniguruma';
import textmate from 'vscode-textmate';
import { describe, expect, it } from 'vitest';
import { FHIR_VERSIONS } from '../../server/src/engine/definitions/package';
import { ROOT, definitionsWith } from '../support/engine';

const read = (...path: string[]) => JSON.parse(readFileSync(join(...path), 'utf8'));
const injection = read(ROOT, 'syntaxes/fhir.injection.json');
/** The folder with VS Code's own JSON grammars, to test against those as well. */
const editorGrammars = process.env.FLINT_JSON_GRAMMARS ?? '';
if (!existsSync(join(editorGrammars, 'JSON.tmLanguage.json'))) {
  const need = "VS Code's folder extensions/json/syntaxes, named in FLINT_JSON_GRAMMARS";
  if (process.env.CI) throw new Error(`CI needs ${need}.`);
  process.stderr.write(`Skipping tests that need ${need}.\n\n`);
}

/** Just enough of a JSON grammar, with the scope names that editors use. */
function minimalGrammar(suffix: string) {
  const value = [{ include: '$self' }];
  const string = (name: string) => ({ name, begin: '"', end: '"', patterns: [{ match: '\\\\.' }] });
  const comment = { name: 'comment.line', match: '//.*' };
  const member = { name: `meta.structure.dictionary.value.${suffix}`, begin: ':', end: ',|(?=\\})', patterns: value };
  const object = { begin: '\\{', end: '\\}', patterns: [string('string.key'), comment, member] };
  const array = { begin: '\\[', end: '\\]', patterns: value };
  return {
    scopeName: `source.${suffix}`,
    patterns: [string(`string.quoted.double.${suffix}`), comment, object, array],
  };
}

await oniguruma.loadWASM(readFileSync(join(ROOT, 'node_modules/vscode-oniguruma/release/onig.wasm')));

async function tokenizerFor(host: any, isInjected: boolean) {
  const grammar = await new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async (scope) => structuredClone(scope === injection.scopeName ? injection : host),
    getInjections: (scope) => (isInjected && scope === host.scopeName ? [injection.scopeName] : []),
  }).loadGrammar(host.scopeName);
  return (text: string) => {
    let state = textmate.INITIAL;
    return text.split('\n').flatMap((line) => {
      const { tokens, ruleStack } = grammar!.tokenizeLine(line, state);
      state = ruleStack;
      return tokens.map(({ startIndex, endIndex, scopes }) => ({ text: line.slice(startIndex, endIndex), scopes }));
    });
  };
}

const hosts = [
  ['a minimal JSON grammar', () => minimalGrammar('json'), true],
  ['a minimal JSONC grammar', () => minimalGrammar('json.comments'), true],
  ...['JSON', 'JSONC', 'JSONL'].map((name) => {
    const file = join(editorGrammars, `${name}.tmLanguage.json`);
    return [`VS Code's ${name}`, () => read(file), existsSync(file)] as const;
  }),
] as const;

for (const [name, host, isAtHand] of hosts) {
  describe.skipIf(!isAtHand)(`in ${name}`, async () => {
    const [plain, injected] = isAtHand ? [await tokenizerFor(host(), false), await tokenizerFor(host(), true)] : [];
    const coloured = (value: unknown) =>
      injected!(typeof value === 'string' ? value : JSON.stringify(value, null, 2)).flatMap(({ text, scopes }) => {
        const scope = scopes.at(-1)!;
        return /\.fhir(path)?$/.test(scope) && !/^(punctuation|meta)/.test(scope) ? text : [];
      });

    it('colours references and canonicals', () => {
      expect(coloured({ subject: { reference: 'https://a.test/r4/Patient/p-1/_history/2' } })).toEqual([
        'Patient',
        'p-1',
        '/_history/2',
      ]);
      expect(coloured('{"reference":"Patient\\/1"}')).toEqual(['Patient', '1']);
      expect(coloured({ profile: ['http://a.test/StructureDefinition/mine|1.0'], system: 'http://loinc.org' })).toEqual(
        ['mine', '|1.0', 'http://loinc.org'],
      );
    });

    it('colours narrative and FHIRPath', () => {
      const div = '<div xmlns="http://www.w3.org/1999/xhtml">a &amp; "b"<br/></div>';
      expect(coloured({ div })).toEqual(['div', 'xmlns', '\\"http://www.w3.org/1999/xhtml\\"', '&amp;', 'br', 'div']);
      expect(coloured({ expression: "order.exists() or %resource.id = 'a or b'" })).toEqual([
        'order',
        'exists',
        'or',
        '%resource',
        'id',
        '=',
        "'a or b'",
      ]);
    });

    it('ends with the string, whatever is left open in it', () => {
      const div = '<div xmlns="http://www.w3.org/1999/xhtml"><a href="x';
      const text = JSON.stringify({ div, expression: "%resource.a = 'b\\", next: 'plain' });
      const last = (tokenize: typeof plain) => tokenize!(text).slice(-8);
      expect(last(injected)).toEqual(last(plain));
    });

    it('leaves ordinary JSON exactly as it was', () => {
      const text = `{
        "a": { "reference": "docs/intro", "fullUrl": "https://a.test/Users/1", "system": "http://a.test" },
        "b": { "reference": "#anchor", "note": "Patient/1", "div": "<div>hello</div>", "xreference": "Patient/1" },
        "c": [{ "expression": "a.b + 1 and file.exists()" }, { "expression": "0 0 * * *" }, { "expression": "List.of(1)" }],
        // "reference": "Patient/1"
        "d": { "http://a.test/ValueSet/key": "say \\"reference\\": \\"Patient/1\\"" }
      }`;
      expect(injected!(text)).toEqual(plain!(text));
    });
  });
}

it('knows every resource type', () => {
  const types = FHIR_VERSIONS.flatMap((version) => definitionsWith([], version).resourceTypes());
  for (const pattern of [injection.repository.reference.match, injection.repository.fhirpath.begin]) {
    const words = new Set(pattern.match(/\w+/g));
    expect(types.filter((type) => !words.has(type))).toEqual([]);
  }
});
