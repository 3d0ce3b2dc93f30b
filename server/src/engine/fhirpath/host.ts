import type { FhirNode } from '../model/fhir-node';

/** A code as `memberOf()` hands it over: a node of the instance, or a computed string. */
export type CodedItem = FhirNode | string;

/** What an expression may ask of its surroundings. `undefined` means that it cannot be known, and gives `{}`. */
export interface FhirPathHost {
  /** The target of a reference; `origin` is the node that holds it, or the context node for a computed string. */
  resolve(reference: string, origin: FhirNode): FhirNode | undefined;
  memberOf(item: CodedItem, valueSet: string): boolean | undefined;
  conformsTo(node: FhirNode, profile: string): boolean | undefined;
  /** Whether a code of `general` is one of `specific`, or lies above it. Each is a Coding or a CodeableConcept. */
  subsumes(general: FhirNode, specific: FhirNode): boolean | undefined;
  htmlChecks(node: FhirNode): boolean;
}
