import { Definitions, type DefinitionsOptions } from './definitions/definitions';
import { withDefinitions } from './formats/xml/parse';
import type { ParsedDocument } from './json/tree';
import { Terminology, type TerminologyOptions } from './terminology/terminology';
import { remember } from './util/memo';
import type { Analysis } from './validation/analysis';
import { withOtherVersion } from './validation/other-version';
import type { ValidationSettings } from './validation/settings';
import { validate } from './validation/validate';

export { complete } from './authoring/completion';
export { declareProfile } from './authoring/declare-profile';
export { fixesFor } from './authoring/fixes';
export { hover } from './authoring/hover';
export { inlayHints, type InlayHint } from './authoring/inlay-hints';
export * from './authoring/navigation';
export * from './authoring/new-instance';
export { outline, type OutlineSymbol } from './authoring/outline';
export * from './authoring/profile-view';
export type * from './authoring/results';
export { tidy, type Tidied } from './authoring/tidy';
export { ConversionError } from './formats/conversion-error';
export { FORMATS, convert, type Format } from './formats/convert';
export {
  faultOfQuery,
  fhirPathAt,
  query,
  type QueryAnswer,
  type QueryError,
  type QueryResult,
} from './authoring/query';
export { TABLE_FORMATS, tableWriter, type TableFormat } from './table/formats';
export { previewTable, type TablePreview, type TableSource } from './table/preview';
export { isViewDefinition, readView } from './table/read-view';
export { readDocument } from './table/reading';
export { tabulate } from './table/tabulate';
export type { Notice, View } from './table/view';

export interface ServiceOptions extends DefinitionsOptions {
  readonly terminology?: TerminologyOptions;
}

/** The engine for one FHIR version and one set of packages. Make a new one when definitions change. */
export class Service {
  readonly definitions: Definitions;
  readonly terminology: Terminology;

  constructor(options: ServiceOptions) {
    this.definitions = new Definitions(options);
    this.terminology = new Terminology(this.definitions, options.terminology);
  }

  analyze(document: ParsedDocument, settings: ValidationSettings = {}): Analysis {
    const analysis = analyzeWith(this.definitions, this.terminology, document, settings);
    if (!settings.isVersionAssumed) return analysis;
    return withOtherVersion(analysis, (version, part = document) => {
      const definitions = this.definitions.otherVersion(version);
      if (!definitions) return undefined;
      const terminology = remember(otherTerminologies, definitions, () => new Terminology(definitions));
      return analyzeWith(definitions, terminology, part, { profiles: settings.profiles, rules: settings.rules });
    });
  }
}

const otherTerminologies = new WeakMap<Definitions, Terminology>();

function analyzeWith(
  definitions: Definitions,
  terminology: Terminology,
  document: ParsedDocument,
  settings: ValidationSettings,
): Analysis {
  return validate(withDefinitions(document, definitions), definitions, terminology, settings);
}
