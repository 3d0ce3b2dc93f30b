import type { Check } from '../context';
import { checkCodeSystem } from './code-system';
import { checkConceptMap } from './concept-map';
import { checkImplementationGuide } from './implementation-guide';
import { checkMeasure } from './measure';
import { checkMeasureReport } from './measure-report';
import { checkCapabilityStatement, checkSearchParameter } from './search-parameters';
import { checkStructureDefinition } from './structure-definition';
import { checkValueSet } from './value-set';

/** Rules on whether a resource fits the definitions that it builds on, and itself. */
export const RESOURCE_RULES: Readonly<Record<string, readonly Check[]>> = {
  CapabilityStatement: [checkCapabilityStatement],
  CodeSystem: [checkCodeSystem],
  ConceptMap: [checkConceptMap],
  ImplementationGuide: [checkImplementationGuide],
  Measure: [checkMeasure],
  MeasureReport: [checkMeasureReport],
  SearchParameter: [checkSearchParameter],
  StructureDefinition: [checkStructureDefinition],
  ValueSet: [checkValueSet],
};
