import type { Definitions } from '../definitions/definitions';
import type { FhirVersion } from '../definitions/package';
import type { Profile } from '../definitions/profile';
import type { ParsedDocument } from '../syntax/tree';
import type { FhirNode } from '../model/fhir-node';
import type { Terminology } from '../terminology/terminology';
import type { Problem } from './problem';
import type { ValidationSettings } from './settings';

export interface ProfileInForce {
  readonly canonical: string;
  /** Undefined where it is not available, or cannot be used. */
  readonly profile: Profile | undefined;
}

/** One validation's whole result. Every editor feature reads this, and none matches slices or types by itself. */
export interface Analysis {
  readonly document: ParsedDocument;
  /** Undefined where the document is no resource. Each node's `shape` holds the rules and slices that it matched. */
  readonly root: FhirNode | undefined;
  /** In the order of the text. */
  readonly problems: readonly Problem[];
  /** Those that were counted but are too many to list, in no order. Fixing needs them all the same. */
  readonly unlisted: readonly Problem[];
  /** What the root resource was asked to meet, beside its base definition. */
  readonly profiles: readonly ProfileInForce[];
  /** No FHIR version was declared, and the document has errors in the one assumed but none in this one. */
  readonly validIn?: FhirVersion;
  readonly definitions: Definitions;
  readonly terminology: Terminology;
  readonly settings: ValidationSettings;
}
