import type { Service } from '../../engine/service';
import type { FshCatalogue } from '../../engine/syntax/fsh/catalogue';
import type { ValidationSettings } from '../../engine/validation/settings';
import type { BaselineEntry } from './baseline-file';
import type { FshSource } from './fsh-sources';
import type { ProjectLocation } from './project';

/** A profile that applies although the document does not name it. */
export interface AssignedProfile {
  readonly canonical: string;
  /** `--profile`, the editor's choice, a pattern in flint.json, or the ImplementationGuide's list of examples. */
  readonly origin: 'option' | 'choice' | 'pattern' | 'example';
}

/** All that is needed to check one document. */
export interface DocumentContext {
  readonly service: Service;
  readonly settings: ValidationSettings;
  /** Where each of `settings.profiles` came from. */
  readonly assignedProfiles: readonly AssignedProfile[];
  readonly project?: ProjectLocation;
  /** What the project's FSH declares. */
  readonly catalogue?: FshCatalogue;
  readonly isExcluded: boolean;
  /** The guide's build takes it for no resource, as in `input/images`. It is checked only if it is named or open. */
  readonly isPassedOver?: boolean;
  /** This file's entries in its baseline. `newProblems` leaves them out. */
  readonly knownProblems?: readonly BaselineEntry[];
  /** Set for a file that SUSHI generated, in which edits will be lost. */
  readonly generatedFrom?: FshSource;
  /** SUSHI generated the file, and the project has the FSH. It is checked only if it is named or open. */
  readonly isSupersededByFsh?: boolean;
  /** Trouble with the set-up, which is the same for every document that shares it. */
  readonly warnings: string[];
}
