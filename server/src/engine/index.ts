// The way into the engine, for cli/, lsp/, api/ and the client. It lists what a door needs and no more.
// Keep to `export { … } from` here: the bundler reads these lines, so that a door loads only what it names.

// Documents: a text's format, its tree, and whether it is FHIR.
export { formatOf, isNdjson, parseAs, parseDocument, parseLeniently } from './document';
export { isForeignType, isOtherJson, isOtherToolsFile, isSurelyFhir, mayBeFhir } from './document';
export { kindOfOpenDocument, mayBecomeFhir, mayBeEditedAsFhir, type DocumentKind } from './document';
export { isEditedAsFsh, isFsh } from './document';
export { NEW_FORMATS, type SyntaxName } from './syntax';
export { applyEdits } from './syntax/edits';
export { LineMap, type Position } from './syntax/lines';
export { escapeSnippet } from './syntax/template';
export type { ParsedDocument, Span, TextEdit } from './syntax/tree';
export { fhirRootOf } from './syntax/xml/sniff';

// Checking. A door gets its `Service` from the host's `Workspace`.
export type { Service } from './service';
export type { Analysis } from './validation/analysis';
export { keyMark } from './validation/marks';
export { absentTerminologyOf } from './validation/absent-terminology';
export { isAtLeast, RULE_LEVELS, SEVERITIES, type Problem, type RuleLevel, type Severity } from './validation/problem';
export { RULES, type RuleCode } from './validation/rule-codes';
export { declaredProfiles } from './validation/checks/profiles';

// Definitions and terminology.
export { guideBase } from './definitions/canonical';
export { FHIR_VERSIONS, parseFhirVersion, RELEASE_NAMES, type FhirVersion } from './definitions/package';
export type { Profile } from './definitions/profile';
export type { Concept } from './terminology/concepts';
export type { TerminologyOptions } from './terminology/terminology';

// Help with writing. Each feature reads an `Analysis`, and returns plain data.
export { complete } from './features/completion';
export { declareProfile } from './features/declare-profile';
export { documentSymbols, type ElementSymbol } from './features/document-symbols';
export { fixesFor } from './features/fixes';
export { hover } from './features/hover';
export { inlayHints } from './features/inlay-hints';
export { definitionAt, placeInDefinition, renderDefinition, type DefinitionTarget } from './features/navigation';
export type { DefinitionAddress } from './features/navigation';
export { referencesTo, renameId, resourceAt, type FoundResource, type ResourceTarget } from './features/navigation';
export { DEFAULT_LAYOUT } from './syntax/layout';
export { isMadeUpUrl } from './definitions/editions';
export type { BundleOptions } from './features/bundles/make-bundle';
export {
  listProfiles,
  listStartingPoints,
  newInstance,
  type NewInstance,
  type ProfileListing,
} from './features/new-instance';
export { insertAt, profileTree, type ProfileNode } from './features/profile-view';
export type { Completion, CompletionKind, Completions, Refusal, SnippetEdit, TextChange } from './features/results';

// Sample data, and what examples show of their profiles.
export { outermost } from './features/coverage';
export { addElement, type ElementToAdd } from './features/coverage/add-element';
export type { Example, ProfileCoverage } from './features/coverage/tally';
export { FILL_LEVELS, parseSampleLocale, SAMPLE_LOCALES } from './features/sample-data/options';
export type { FillLevel, SampleRequest } from './features/sample-data/options';

// Taking data out: other formats, FHIRPath and tables.
export { faultOfQuery, fhirPathAt, query, type QueryError, type QueryResult } from './features/query';
export { ConversionError } from './syntax/conversion-error';
export { convert, FORMATS, type Format } from './syntax/convert';
export { TABLE_FORMATS, tableWriter, type TableFormat } from './table/formats';
export { previewTable, type TablePreview, type TableSource } from './table/preview';
export { isViewDefinition, readView } from './table/read-view';
export { readDocument } from './table/reading';
export { tabulate } from './table/tabulate';
export type { Notice, View } from './table/view';

// Helpers for caches, and for wording messages as the engine does.
export { remember } from './util/memo';
export { RecentMap } from './util/recent-map';
export { capitalize, counted, listOf, messageOf, nearestWords, quote } from './util/text';
