export const FHIR_IRI = 'http://hl7.org/fhir/';

const LONGEST_HEAD = 64 * 1024;
const OTHER_SYNTAX = /^\s*(?:\{|\[\s*[{["\]]\s*(?![\sa])|<(?!https?:\/\/|urn:))/;
const DIRECTIVE_OR_TRIPLE = /^[ \t]*(?:@prefix\s|PREFIX\s+\S*:\s*<|(?:<[^\s<>]+>|_:\S+)\s+<https?:\/\/)/im;

export function isTurtle(text: string): boolean {
  return !OTHER_SYNTAX.test(text) && DIRECTIVE_OR_TRIPLE.test(text.slice(0, LONGEST_HEAD));
}

/** Ontologies use FHIR's namespace too, but only a resource has a root. */
export function hasTreeRoot(text: string): boolean {
  return text.includes(FHIR_IRI) && /nodeRole>?\s+\S*treeRoot/.test(text);
}

export function guessTurtleType(text: string): string | undefined {
  return /\sa\s+fhir:_?([A-Z]\w*)/.exec(text)?.[1];
}
