// What Flint adds to LSP for sample data and coverage. The VS Code client imports this file too, so it imports only types.
import type { ElementToAdd, Example, NewInstance, SampleRequest } from '../engine';
import type { DocumentParams, NewInstanceParams } from './authoring-protocol';

export type { FillLevel, SampleRequest } from '../engine';

/** A `NewSample` for a document that is empty, or a `Refusal`. */
export const NEW_SAMPLE_REQUEST = 'flint/newSample';

export interface NewSampleParams extends NewInstanceParams, SampleRequest {}

export interface NewSample extends NewInstance {
  /** What could not be satisfied. */
  readonly errors: readonly string[];
  /** What else falls short of the request. */
  readonly notes: readonly string[];
}

/** The `CoverageReport` of the workspace's projects. */
export const COVERAGE_REQUEST = 'flint/coverage';
/** No more coverage is wanted for now, so the server may free what it loaded. */
export const COVERAGE_DONE_NOTIFICATION = 'flint/coverageDone';

export interface CoverageReport {
  readonly profiles: readonly CoverageRow[];
  /** Sentences on what was left out. */
  readonly notes: readonly string[];
}

export interface ExampleRow extends Omit<Example, 'file'> {
  readonly uri: string;
}

export interface CoverageRow {
  readonly url: string;
  readonly name: string;
  readonly examples: readonly ExampleRow[];
  readonly mustSupport: number;
  readonly shown: number;
  /** The ids of the elements that no example shows. Each stands for all that lies inside it. */
  readonly missing: readonly string[];
}

/** The `WorkspaceEdit` that adds an element to an example; null where there is no room. */
export const ADD_ELEMENT_REQUEST = 'flint/addElement';

export interface AddElementParams extends DocumentParams, ElementToAdd, Pick<Example, 'instance'> {}
