import type { FhirType } from '../definitions/fhir-type';
import { checkBundle } from './bundle/check-bundle';
import type { Check } from './context';
import { checkNarrative, checkNarrativeExtension } from './narrative/checks';
import { checkNarrativeControls } from './narrative/controls';
import { proveContained } from './references/contained';
import { checkAttachment, checkBase64Spacing } from './checks/attachments';
import { checkQuestionnaire } from './questionnaire/definition';
import { checkResponse } from './questionnaire/response';
import { checkIds } from './checks/ids';
import { explainVitalSign } from './checks/vital-sign-note';
import { checkSecurityLabels } from './checks/meta';
import { checkIdentifier, checkUrl } from './checks/urls';
import { checkCodeSystem } from './resources/code-system';
import { checkConceptMap } from './resources/concept-map';
import { checkImplementationGuide } from './resources/implementation-guide';
import { checkMeasure } from './resources/measure';
import { checkMeasureReport } from './resources/measure-report';
import { checkCapabilityStatement, checkSearchParameter } from './resources/search-parameters';
import { checkStructureDefinition } from './resources/structure-definition';
import { checkValueSet } from './resources/value-set';

/** Checks of what the specification states in prose, by the type that they apply to. A type also gets its ancestors'. */
const CHECKS_BY_TYPE: Readonly<Record<string, readonly Check[]>> = {
  xhtml: [checkNarrative],
  Narrative: [checkNarrativeControls],
  Extension: [checkNarrativeExtension],
  uri: [checkUrl],
  base64Binary: [checkBase64Spacing],
  Attachment: [checkAttachment],
  Meta: [checkSecurityLabels],
  Identifier: [checkIdentifier],
  Observation: [explainVitalSign],
  Bundle: [checkBundle],
  CapabilityStatement: [checkCapabilityStatement],
  CodeSystem: [checkCodeSystem],
  ConceptMap: [checkConceptMap],
  ImplementationGuide: [checkImplementationGuide],
  Measure: [checkMeasure],
  MeasureReport: [checkMeasureReport],
  SearchParameter: [checkSearchParameter],
  StructureDefinition: [checkStructureDefinition],
  ValueSet: [checkValueSet],
  DomainResource: [proveContained],
  Resource: [checkIds],
  Questionnaire: [checkQuestionnaire],
  QuestionnaireResponse: [checkResponse],
};

export function checksOfType(type: FhirType): Check[] {
  return type.lineage.flatMap((name) => CHECKS_BY_TYPE[name] ?? []);
}
