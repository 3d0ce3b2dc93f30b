// Finds the Questionnaire that a canonical URL names: in the same document, else among the definitions.
import { splitCanonical, versionMatches } from '../../definitions/canonical';
import type { Definitions } from '../../definitions/definitions';
import type { Resource } from '../../definitions/resources';
import { toValue } from '../../syntax/flat-tree';
import type { FhirNode } from '../../model/fhir-node';
import { NodeStore } from '../../model/node-store';
import { remember } from '../../util/memo';
import { resolveReference } from '../references/resolver';
import { Form } from './form';

export interface FoundForm {
  readonly form: Form;
  /** Found by its URL in the same document, where HL7's validator does not look. */
  readonly isNearby: boolean;
}

const forms = new WeakMap<Resource, Form>();
const formsInDocuments = new NodeStore<Form>();
const terminologies = new NodeStore<readonly Resource[]>();
const indexes = new NodeStore<Map<string, FhirNode[]>>();

/** The Questionnaire that a QuestionnaireResponse answers. */
export function formOfResponse(response: FhirNode, definitions: Definitions): FoundForm | undefined {
  const canonical = response.text('questionnaire');
  return canonical ? findForm(canonical, response, definitions) : undefined;
}

/** Another version than the one asked for may have other questions, so it does not stand in. */
export function findForm(canonical: string, origin: FhirNode, definitions: Definitions): FoundForm | undefined {
  if (canonical.startsWith('#')) {
    const contained = resolveReference(canonical, origin);
    return contained && isQuestionnaire(contained) ? { form: formOfNode(contained), isNearby: false } : undefined;
  }
  const { url, version } = splitCanonical(canonical);
  const fits = (actual: string | undefined): boolean => version === undefined || versionMatches(version, actual);
  const defined = definedForm(canonical, definitions);
  if (defined) return { form: defined, isNearby: false };
  for (let scope: FhirNode | undefined = origin.rootResource; scope; scope = scope.parent?.rootResource) {
    const near = remember(indexes, scope, questionnairesIn)
      .get(url)
      ?.find((node) => fits(node.text('version')));
    if (near) return { form: formOfNode(near), isNearby: true };
  }
  return undefined;
}

/** A Questionnaire of the project or of a package. */
export function definedForm(canonical: string, definitions: Definitions): Form | undefined {
  const { version } = splitCanonical(canonical);
  const found = definitions.find(canonical, 'Questionnaire');
  if (!found || (version !== undefined && !versionMatches(version, found.entry.version))) return undefined;
  return remember(forms, found.resource, () => new Form(found.resource, found.source));
}

/** A Questionnaire that is part of the document. */
export function formOfNode(questionnaire: FhirNode): Form {
  return remember(formsInDocuments, questionnaire, () => {
    const holder = questionnaire.name === 'contained' ? questionnaire.parent : undefined;
    return new Form(resourceOf(questionnaire), undefined, holder && remember(terminologies, holder, terminologyIn));
  });
}

function terminologyIn(holder: FhirNode): Resource[] {
  return holder
    .all('contained')
    .filter(({ type }) => type.name === 'ValueSet' || type.name === 'CodeSystem')
    .map(resourceOf);
}

const isQuestionnaire = (node: FhirNode): boolean => node.type.name === 'Questionnaire' && !node.isMalformed;

const resourceOf = ({ json, type }: FhirNode): Resource =>
  json ? (toValue(json) as Resource) : { resourceType: type.name };

/** Those that a resource contains or holds as entries or parameters, by canonical URL and by fullUrl. */
function questionnairesIn(resource: FhirNode): Map<string, FhirNode[]> {
  const index = new Map<string, FhirNode[]>();
  for (const child of resource.children) {
    const held = child.type.isResource ? child : child.child('resource');
    if (!held || !isQuestionnaire(held)) continue;
    for (const url of [held.text('url'), child.text('fullUrl')]) if (url) remember(index, url, () => []).push(held);
  }
  return index;
}
