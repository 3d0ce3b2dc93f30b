import { builtinModules } from 'node:module';
import { dirname, relative, resolve, sep } from 'node:path';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

const SOURCE = resolve(import.meta.dirname, 'server/src');

/** In server/src, top to bottom. A file is in the layer of its longest match, and imports from there or further down. */
const LAYERS = [
  ['cli'],
  ['lsp', 'api'],
  ['host/index'],
  ['host'],
  ['host/workspace'],
  ['host/fsh'],
  ['host/terminology-import'],
  ['host/packages'],
  ['host/text-encoding'],
  ['engine/index'],
  ['engine'],
  ['engine/features'],
  ['engine/table'],
  ['engine/document'],
  ['engine/syntax'],
  ['engine/validation'],
  ['engine/terminology'],
  ['engine/fhirpath'],
  ['engine/model'],
  ['engine/definitions'],
  // The tree, which every syntax is parsed to.
  ['tree', 'flat-tree', 'limits', 'json/tape', 'json/scalars'].map((file) => `engine/syntax/${file}`),
  ['engine/util'],
];
/** The doors, and what else uses Flint from outside, reach the engine and the host through these alone. */
const ENTRY_POINTS = ['engine/index', 'host/index'];

/** From server/src, without its extension. */
function moduleName(path) {
  const name = relative(SOURCE, path).replaceAll(sep, '/').replace(/\.ts$/, '');
  return name === 'engine' || name === 'host' ? `${name}/index` : name;
}

function layerOf(module) {
  const matches = LAYERS.flat().filter((name) => `${module}/`.startsWith(`${name}/`));
  return matches.sort((a, b) => b.length - a.length)[0];
}

function importFault(importer, imported) {
  const isInside = (module) => /^(engine|host)\//.test(module);
  if (!isInside(importer) && isInside(imported) && !ENTRY_POINTS.includes(imported)) {
    return 'Import from engine/index.ts or host/index.ts.';
  }
  if (importer.startsWith('engine/features/') && /^engine\/syntax\/(json|xml|fsh|turtle)(\/|$)/.test(imported)) {
    return 'A feature serves every syntax: go through syntaxOf(document).';
  }
  if (imported === 'engine/syntax/json/tape' && !/^engine\/syntax\/(json\/|flat-tree$)/.test(importer)) {
    return 'The tape is private to syntax/json: go through syntax/flat-tree.';
  }
  const [from, to] = [layerOf(importer), layerOf(imported)];
  const depthOf = (layer) => LAYERS.findIndex((names) => names.includes(layer));
  if (!from || !to || from === to) return undefined;
  const isAllowed = isInside(importer) ? depthOf(to) >= depthOf(from) : depthOf(to) > depthOf(from);
  return isAllowed ? undefined : `${from} may not import ${to}: imports point down the layers.`;
}

/** It resolves paths, and sees `import()` and `export … from` too, which `no-restricted-imports` cannot all do. */
const layers = {
  create(context) {
    const check = ({ source }) => {
      if (!source?.value?.startsWith('.')) return;
      const imported = resolve(dirname(context.filename), source.value);
      const message = importFault(moduleName(context.filename), moduleName(imported));
      if (message) context.report({ node: source, message });
    };
    return { 'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration': check };
  },
};

const FLAG = String.raw`/(^|[\s"(])--[a-z]{2}/`;
const NO_LSP = { regex: '^vscode(-languageserver(/.*)?)?$', message: 'Only lsp/ knows LSP.' };
const NO_FHIRPATH = { regex: '^fhirpath(/|$)', message: 'Go through engine/fhirpath/.' };
const NO_NODE = {
  regex: `^node:|^(${builtinModules.join('|')}|undici)$`,
  message: 'The engine has no Node imports: I/O belongs in host/.',
};

function forbidding(files, ...patterns) {
  return { files: [`server/src/${files}`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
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
  {
    files: ['{client,server,bench}/**/*.ts'],
    plugins: { flint: { rules: { layers } } },
    rules: { 'flint/layers': 'error' },
  },
  {
    // Editors show what these folders say. For an ambiguous import, they ask a question in place of the message.
    files: ['server/src/{engine,host,lsp}/**/*.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: `:matches(Literal[value=${FLAG}], TemplateElement[value.raw=${FLAG}]):not(NewExpression[callee.name='AmbiguousImport'] *)`,
          message: 'Only cli/ names a command-line flag.',
        },
      ],
    },
  },
  // For each file, the last of these that matches it holds.
  forbidding('**/*.ts', NO_LSP, NO_FHIRPATH),
  forbidding('lsp/**/*.ts', NO_FHIRPATH),
  forbidding('engine/**/*.ts', NO_LSP, NO_FHIRPATH, NO_NODE),
  forbidding('engine/fhirpath/**/*.ts', NO_LSP, NO_NODE),
  // Only `node:vm` can stop a regular expression that runs away.
  forbidding('engine/util/regex.ts', NO_LSP, NO_FHIRPATH, { ...NO_NODE, regex: `^(?!node:vm$)(${NO_NODE.regex})` }),
);
