import type { CodeList } from '../definitions/code-lists';
import type { FhirNode } from '../model/fhir-node';
import type { RuleLevel } from './problem';

export interface ValidationSettings {
  /** Canonical URLs to check the root resource against, beside its `meta.profile`. */
  readonly profiles?: readonly string[];
  /** Levels by rule code or invariant key. */
  readonly rules?: Readonly<Record<string, RuleLevel>>;
  /** Take the type in `Patient/1` as the type of a target that cannot be resolved. */
  readonly assumeRestReferences?: boolean;
  /** Nothing declares the document's FHIR version, so it may be of another. */
  readonly isVersionAssumed?: boolean;
  /** The document was read from bytes in UTF-16. */
  readonly isUtf16?: boolean;
  /** The document is input to the IG Publisher, which completes it before it validates it. */
  readonly isGuideSource?: boolean;
  /** Whether a definition with this URL would be the project's own, so that no package can supply it. */
  readonly isOwnCanonical?: (url: string) => boolean;
  /** The document is meant to fail these invariants or rules, or, where the list is empty, to have any error. */
  readonly expectedFailure?: readonly string[];
  /** The nearest ids among a project's resources of this type. Undefined where one has this very id. */
  readonly idsNear?: (type: string, id: string) => readonly string[] | undefined;
  /** Finds a reference's target outside the document, among a project's files. */
  readonly resolveExternal?: (reference: string) => FhirNode | undefined;
  /** The codes in the project's other files, for completion, hover and hints. No check reads them. */
  readonly projectCodeLists?: () => readonly CodeList[];
}
