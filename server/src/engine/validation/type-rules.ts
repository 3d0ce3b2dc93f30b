import type { FhirType } from '../definitions/fhir-type';
import { checkBundle } from './bundle/check-bundle';
import type { Check } from './context';
import { checkNarrative, checkNarrativeExtension } from './narrative/rules';
import { proveContained } from './references/contained';
import { RESOURCE_RULES } from './resources/rules-by-type';
import { checkAttachment, checkBase64Spacing } from './rules/attachments';
import { checkQuestionnaire } from './questionnaire/definition';
import { checkResponse } from './questionnaire/response';
import { checkIds } from './rules/ids';
import { explainVitalSign } from './rules/implied-profiles';
import { checkSecurityLabels } from './rules/meta';
import { checkIdentifier, checkUrl } from './rules/urls';

/** Rules that the specification states in prose, by the type that they apply to. A type also gets its ancestors'. */
const RULES_BY_TYPE: Readonly<Record<string, readonly Check[]>> = {
  xhtml: [checkNarrative],
  Extension: [checkNarrativeExtension],
  uri: [checkUrl],
  base64Binary: [checkBase64Spacing],
  Attachment: [checkAttachment],
  Meta: [checkSecurityLabels],
  Identifier: [checkIdentifier],
  Observation: [explainVitalSign],
  Bundle: [checkBundle],
  ...RESOURCE_RULES,
  DomainResource: [proveContained],
  Resource: [checkIds],
  Questionnaire: [checkQuestionnaire],
  QuestionnaireResponse: [checkResponse],
};

export function rulesOfType(type: FhirType): Check[] {
  return type.lineage.flatMap((name) => RULES_BY_TYPE[name] ?? []);
}
