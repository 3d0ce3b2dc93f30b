import { VALIDATE_SUMMARY, type CommandTable } from './command';

export const COMMANDS: CommandTable = new Map([
  ['validate', { summary: VALIDATE_SUMMARY, load: () => import('./commands/validate') }],
  ['fix', { summary: 'Apply the fixes that have one right answer', load: () => import('./commands/fix') }],
  ['format', { summary: 'Put properties in order, and remove empties', load: () => import('./commands/format') }],
  ['new', { summary: 'Print an instance of a profile, blank or filled', load: () => import('./commands/new') }],
  [
    'coverage',
    { summary: 'List the must-support elements that no example shows', load: () => import('./commands/coverage') },
  ],
  ['bundle', { summary: 'Bundle a resource with those it refers to', load: () => import('./commands/bundle') }],
  ['convert', { summary: 'Print a resource as JSON, XML or Turtle', load: () => import('./commands/convert') }],
  ['install', { summary: 'Fetch packages into the package cache', load: () => import('./commands/install') }],
  [
    'answers',
    { summary: 'List or clear kept answers of terminology servers', load: () => import('./commands/answers') },
  ],
  ['import', { summary: 'Store a terminology download, to use offline', load: () => import('./commands/import') }],
  ['query', { summary: 'Evaluate FHIRPath on resources', load: () => import('./commands/query') }],
  ['table', { summary: 'Make a table with a SQL on FHIR ViewDefinition', load: () => import('./commands/table') }],
  ['lsp', { summary: 'Run the language server, for any editor', load: () => import('./commands/lsp') }],
]);
