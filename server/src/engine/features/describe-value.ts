// Safe Markdown about what a value in a document stands for.
import type { FhirNode } from '../model/fhir-node';
import type { Concept } from '../terminology/concepts';
import type { Provenance } from '../terminology/known-codes';
import type { Analysis } from '../validation/analysis';
import { resolveReference } from '../validation/references/resolver';
import { isCoding, knownCodesOf, wordedConceptOf } from './concept-of';
import { describeConcept, describeProfile } from './describe';
import { codeSpan, escapeText, guideText, paragraphs, phrases } from './markdown';

const MOST_CODINGS = 3;
const LONGEST_SUMMARY = 120;
const LONGEST_DESCRIPTION = 300;
/** The elements that say best which resource this is, in order of preference. */
const NAMING_ELEMENTS = ['title', 'name', 'code', 'medication', 'vaccineCode', 'type', 'description', 'identifier'];

/** The meaning of a code, or the target of a reference or a canonical; undefined for other values. */
export function describeValue(node: FhirNode, analysis: Analysis): string | undefined {
  const { type, parent } = node;
  if (type.is('Reference')) return describeTarget(node, analysis);
  if (node.name === 'reference' && parent?.type.is('Reference')) return describeTarget(parent, analysis);
  if (type.is('CodeableConcept')) {
    return paragraphs(
      ...node
        .all('coding')
        .slice(0, MOST_CODINGS)
        .map((coding) => describeValue(coding, analysis)),
    );
  }
  if (type.is('uri')) return node.name === 'url' ? undefined : describeCanonical(node.value ?? '', analysis);
  const coded = node.name === 'display' && parent?.type.is('Coding') ? parent : node;
  if (!coded.type.is('code') && !isCoding(coded)) return undefined;
  const found = wordedConceptOf(coded, analysis.terminology, knownCodesOf(analysis));
  return found && describeFound(found.concept, found.provenance);
}

export function describeFound(concept: Concept, provenance: Provenance | undefined): string {
  return paragraphs(
    describeConcept(concept),
    provenance && `From ${escapeText(provenance.phrase, LONGEST_DESCRIPTION)}.`,
  );
}

function describeTarget(node: FhirNode, { root, settings }: Analysis): string | undefined {
  const reference = node.text('reference');
  if (!reference) return undefined;
  const target = resolveReference(reference, node) ?? settings.resolveExternal?.(reference);
  if (!target) return `${codeSpan(reference)} is not in this ${settings.resolveExternal ? 'file or project' : 'file'}.`;
  const id = target.text('id');
  const summary = summaryOf(target);
  return paragraphs(
    phrases(
      `Points to **${escapeText(target.type.name)}**${id ? ` ${codeSpan(id)}` : ''}`,
      target.root === root ? codeSpan(target.path) : 'in another file of the project',
    ),
    summary && escapeText(summary, LONGEST_SUMMARY),
  );
}

function summaryOf(resource: FhirNode): string | undefined {
  for (const name of NAMING_ELEMENTS) {
    const node = resource.child(name);
    if (!node) continue;
    const parts = [...node.all('given'), ...node.all('family')].map(({ value }) => value);
    const coding = node.child('coding') ?? node;
    const words =
      node.value ?? node.text('text') ?? coding.text('display') ?? coding.text('code') ?? node.text('value');
    if (words ?? parts.length > 0) return words ?? parts.join(' ');
  }
  return undefined;
}

function describeCanonical(canonical: string, { definitions }: Analysis): string | undefined {
  const found = definitions.find(canonical);
  if (!found) return undefined;
  const profile = found.entry.resourceType === 'StructureDefinition' ? definitions.profile(canonical) : undefined;
  if (profile) return describeProfile(profile);
  const { resourceType, title, name, url, version } = found.entry;
  const { description } = found.resource;
  return paragraphs(
    phrases(
      `**${escapeText(title ?? name ?? url, LONGEST_SUMMARY)}**`,
      escapeText(resourceType),
      version && `version ${escapeText(version)}`,
    ),
    typeof description === 'string' && guideText(description, { longest: LONGEST_DESCRIPTION }),
  );
}
