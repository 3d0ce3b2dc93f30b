// What passes between a thread that needs FSH compiled and the thread that runs SUSHI.
import type { MessagePort } from 'node:worker_threads';
import type { FhirVersion } from '../../engine/definitions/package';
import type { Resource } from '../../engine/definitions/resources';
import type { CompiledEntity } from '../../engine/syntax/fsh/compiled';
import type { FshKind } from '../../engine/syntax/fsh/outline';

/** What sushi-config.yaml says that changes how FSH compiles. */
export interface SushiSettings {
  readonly canonical?: string;
  readonly id?: string;
  readonly name?: string;
  readonly version?: string;
  readonly status?: string;
  readonly applyExtensionMetadataToRoot?: boolean;
  readonly instanceOptions?: {
    readonly setMetaProfile?: string;
    readonly setId?: string;
    readonly manualSliceOrdering?: boolean;
  };
}

/** An entity as others see it. Its `id` is unique in the project. */
export interface Stub {
  readonly id: string;
  readonly names: readonly string[];
  readonly text: string;
}

export interface Names {
  readonly signature: string;
  readonly aliases: ReadonlyMap<string, string>;
  readonly stubs: readonly Stub[];
}

export interface Job {
  readonly id: string;
  readonly settings: SushiSettings & { readonly canonical: string; readonly fhirVersion: FhirVersion };
  /** Changes whenever an answer to `definition` or `metadata` may. */
  readonly environment: string;
  readonly namesSignature: string;
  /** A package that the project declares is not there. */
  readonly lacksPackages: boolean;
}

/** An entity in full. `key` covers its text and all that it is compiled from. */
export interface Unit {
  readonly key: string;
  readonly kind: FshKind | undefined;
  readonly text: string;
  readonly ruleSets: readonly { readonly name: string; readonly text: string }[];
}

/** In the words of SUSHI's `Metadata`. */
export interface Metadata {
  readonly id: string;
  readonly name?: string;
  readonly url?: string;
  readonly version?: string;
  readonly resourceType: string;
  readonly sdType?: string;
  readonly parent?: string;
  readonly abstract?: boolean;
  readonly imposeProfiles?: string[];
  readonly canBeTarget?: boolean;
  readonly canBind?: boolean;
}

export interface Match {
  /** For `definition`. */
  readonly handle: number;
  /** SUSHI's word for it, such as `Profile` or `Type`. */
  readonly type: string;
  /** It is one of the project's own JSON or XML files. */
  readonly isPredefined: boolean;
  readonly isCore: boolean;
  readonly metadata: Metadata;
}

/** What SUSHI's thread may ask while it works on a job. It waits for each answer. */
export interface Answers {
  names(): Names;
  unit(id: string): Unit;
  /** All that has this name, id or URL outside the FSH, best first. */
  matches(item: string): Match[];
  definition(handle: number): Resource | undefined;
}

export type FromSushi =
  | { readonly question: keyof Answers; readonly argument: unknown }
  /** By key: the job's entity, and those that were compiled on the way. */
  | { readonly compiled: ReadonlyMap<string, CompiledEntity> }
  | { readonly failure: string };

export interface Wiring {
  readonly port: MessagePort;
  /** Each side counts up its own cell after it has posted, so that the other can wait for that. */
  readonly signals: Int32Array;
}

export const SIGNAL = { fromSushi: 0, toSushi: 1 } as const;
