import { Definitions, type DefinitionsOptions } from './definitions/definitions';
import { withDefinitions } from './syntax/with-definitions';
import type { ParsedDocument } from './syntax/tree';
import { Terminology, type TerminologyOptions } from './terminology/terminology';
import { remember } from './util/memo';
import type { Analysis } from './validation/analysis';
import { withExpectedFailure } from './validation/expected-failure';
import { withOtherVersion } from './validation/other-version';
import type { ValidationSettings } from './validation/settings';
import { validate } from './validation/validate';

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
    const analysis = this.analyzePlainly(document, settings);
    return settings.expectedFailure ? withExpectedFailure(analysis) : analysis;
  }

  private analyzePlainly(document: ParsedDocument, settings: ValidationSettings): Analysis {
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
