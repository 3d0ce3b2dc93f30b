import type { FhirVersion } from '../../definitions/package';
import type { FhirNode } from '../../model/fhir-node';
import { remember } from '../../util/memo';
import { narrativeText, orderedChildren } from '../writing';
import { conceptOf, iri, linkOf, literal, xsdTypeOf } from './terms';

/** What is said of one node: predicates with their objects, written to stand at this indentation. */
type Describe = (node: FhirNode, indent: string) => string[];

const PREFIXES = `@prefix fhir: <http://hl7.org/fhir/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
`;
const R4_ONTOLOGY = '\n[] a owl:Ontology ;\n  owl:imports fhir:fhir.ttl .\n';
const STEP = '  ';

export function writeTurtle(root: FhirNode, version: FhirVersion): string {
  const isR5 = version === '5.0.0';
  const [type, ...rest] = (isR5 ? describeR5 : describeR4)(root, STEP);
  // Only a canonical resource says what its own address is.
  const subject = (root.shape.slot('version') && root.shape.slot('publisher') && iri(root.text('url'))) || '[]';
  const statements = [type, 'fhir:nodeRole fhir:treeRoot', ...rest].join(` ;\n${STEP}`);
  return `${PREFIXES}\n${subject} ${statements} .\n${isR5 ? '' : R4_ONTOLOGY}`;
}

/** R4 and R4B: a predicate is the element's full path, and `fhir:index` keeps the order of repetitions. */
const describeR4: Describe = (node, indent) => [
  ...said('a', node.type.isResource ? `fhir:${node.type.name}` : conceptOf(node, 'http://loinc.org/rdf#')),
  ...said('fhir:index', node.index >= 0 ? String(node.index) : undefined),
  ...said('fhir:value', node.value && literal(node.value, xsdTypeOf(node))),
  ...said('fhir:link', linkOf(node)),
  ...elementsOf(node).map(([first, ...others]) => {
    const objects = [first, ...others].map((item) => objectOf(item, indent, describeR4));
    return `fhir:${definingPath(first)}.${first.key} ${objects.join(', ')}`;
  }),
];

/** R5: a predicate is the element's bare name, a choice states its type, and repetitions form a list. */
const describeR5: Describe = (node, indent) => [
  ...said('a', node.type.isResource ? `fhir:${modifierMark(node)}${node.type.name}` : undefined),
  ...said('a', node.baseSlot?.isChoice ? `fhir:${node.type.name}` : undefined),
  ...said('a', conceptOf(node, 'https://loinc.org/rdf/')),
  ...said('fhir:v', node.value && literal(node.value, node.type.is('uri') ? 'anyURI' : xsdTypeOf(node))),
  ...said('fhir:link', linkOf(node)),
  ...elementsOf(node).map((items) => {
    const [first] = items;
    const mark = !first.type.isResource && items.some(modifierMark) ? '_' : '';
    const objects = items.map((item) => objectOf(item, indent, describeR5)).join(' ');
    return `fhir:${mark}${first.name} ${first.baseSlot?.repeats ? `( ${objects} )` : objects}`;
  }),
];

function said(predicate: string, object: string | undefined): string[] {
  return object ? [`${predicate} ${object}`] : [];
}

/** An underscore keeps a query that knows nothing of the modifier from matching what it modifies. */
function modifierMark(node: FhirNode): string {
  return node.child('modifierExtension') ? '_' : '';
}

/** The path of the type or backbone element that first defines a node's element: `Resource` for an id. */
function definingPath({ baseSlot }: FhirNode): string {
  const path = baseSlot?.base.definition.base?.path ?? baseSlot?.base.path ?? '';
  return path.slice(0, path.lastIndexOf('.'));
}

function elementsOf(node: FhirNode): [FhirNode, ...FhirNode[]][] {
  const byKey = new Map<string, [FhirNode, ...FhirNode[]]>();
  for (const child of orderedChildren(node)) {
    const items = remember(byKey, child.key, (): [FhirNode] => [child]);
    if (items[0] !== child) items.push(child);
  }
  return [...byKey.values()];
}

function objectOf(node: FhirNode, indent: string, describe: Describe): string {
  if (node.type.name === 'xhtml') return literal(narrativeText(node));
  const inner = indent + STEP;
  const statements = describe(node, inner);
  if (node.children.length === 0) return `[ ${statements.join(' ; ')} ]`;
  return `[\n${inner}${statements.join(` ;\n${inner}`)}\n${indent}]`;
}
