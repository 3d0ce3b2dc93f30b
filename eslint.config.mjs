import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

/** Top to bottom. A layer may import only from itself and the layers after it. */
const LAYERS = [
  ['cli'],
  ['lsp'],
  ['host/workspace'],
  ['host/packages'],
  ['engine/service'],
  ['engine/features'],
  ['engine/syntax/xml', 'engine/syntax/turtle', 'engine/table'],
  ['engine/validation'],
  ['engine/terminology'],
  ['engine/fhirpath'],
  ['engine/model'],
  ['engine/definitions'],
  ['engine/syntax/json'],
  ['engine/util'],
];
const FIRST_PURE_LAYER = LAYERS.findIndex((names) => names.includes('engine/service'));

function importRules(name, depth) {
  const above = LAYERS.slice(0, depth).flatMap((names) => names.map((path) => path.replace(/^(host|engine)\//, '')));
  const patterns = [];
  if (above.length > 0) {
    const regex = `^(\\.\\./)+(host/|engine/)?(${above.join('|')})(/|$)`;
    patterns.push({ regex, message: 'Imports point down the layers.' });
  }
  if (depth >= FIRST_PURE_LAYER) {
    patterns.push({
      regex: '^(node:)?(fs|os|net|https?|child_process|worker_threads)(/|$)|^undici$',
      message: 'From service.ts down there is no file system and no network.',
    });
  }
  if (name !== 'lsp') patterns.push({ regex: '^vscode(-languageserver(/.*)?)?$', message: 'Only lsp/ knows LSP.' });
  if (name !== 'engine/fhirpath') patterns.push({ regex: '^fhirpath(/|$)', message: 'Go through fhirpath/.' });
  return {
    files: [`server/src/${name}/**/*.ts`, `server/src/${name}.ts`],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

export default defineConfig(
  { ignores: ['dist/', '.cache/', 'test-results/'] },
  js.configs.recommended,
  typescript.configs.strict,
  {
    files: ['{client,server,profiles,scripts,bench}/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['test/**'],
    rules: { '@typescript-eslint/no-non-null-assertion': 'off', '@typescript-eslint/no-explicit-any': 'off' },
  },
  LAYERS.flatMap((names, depth) => names.map((name) => importRules(name, depth))),
);
