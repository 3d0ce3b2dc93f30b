// What a profile asks of a narrative, by the extensions narrative-language-control and narrative-source-control.
import type { ElementRule } from '../../definitions/element-rule';
import { CORE_DEFINITIONS, extensionText, extensionsOf } from '../../definitions/resources';
import type { FhirNode } from '../../model/fhir-node';
import type { JsonNode, Span } from '../../syntax/tree';
import { listOf, quote } from '../../util/text';
import type { CheckContext } from '../context';
import type { Severity } from '../problem';
import { markupOf, type Value } from './markup';
import { placesIn } from './places';
import { decodeReferences, scanMarkup } from './scanner';

const LANGUAGE_CONTROL = `${CORE_DEFINITIONS}narrative-language-control`;
const SOURCE_CONTROL = `${CORE_DEFINITIONS}narrative-source-control`;
/** HL7's validator also knows `original`. */
const SOURCES = ['boilerplate', 'generated', 'extensions', 'additional', 'original'];
const LEVELS = new Map<string | undefined, Severity>([
  ['fatal', 'error'],
  ['error', 'error'],
  ['warning', 'warning'],
  ['information', 'information'],
]);

interface Outline {
  /** The name of the root. */
  readonly root: Span;
  /** The language of each `div` in the root that names one. */
  readonly sections: readonly Value[];
  /** The texts around which no element has a source in its class. */
  readonly unsourced: readonly Span[];
}

type Report = (inner: Span, message: string, severity?: Severity) => void;

export function checkNarrativeControls(narrative: FhirNode, context: CheckContext): void {
  if (!narrative.shape.isProfiled) return;
  const rules = narrative.shape.rules.filter(({ definition }) =>
    definition.extension?.some(({ url }) => url === LANGUAGE_CONTROL || url === SOURCE_CONTROL),
  );
  const div = rules.length > 0 ? narrative.child('div') : undefined;
  if (div?.value === undefined || !markupOf(div).isWellFormed) return;
  const outline = outlineOf(div.value);
  const place = placesIn(div.json as JsonNode);
  const report: Report = (inner, message, severity) =>
    context.report('narrative', place(inner), message, { node: div, severity, identity: `${inner.start} ${message}` });
  for (const rule of rules) {
    checkSections(outline, rule, narrative.resource.text('language'), report);
    const level = LEVELS.get(extensionText(rule.definition, SOURCE_CONTROL));
    const message = `${rule.profile.name} needs this text to be in an element whose class gives its source: ${listOf(SOURCES.slice(0, 4))}.`;
    if (level) for (const text of outline.unsourced) report(text, message, level);
  }
}

function checkSections({ root, sections }: Outline, rule: ElementRule, own: string | undefined, report: Report): void {
  const { name } = rule.profile;
  const controls = extensionsOf(rule.definition, LANGUAGE_CONTROL).map(({ valueCode }) => valueCode);
  for (const control of controls) {
    if (typeof control !== 'string') continue;
    const [first] = sections;
    // The extension's definition writes #no, and its code system _no.
    const keyword = /^[_#](.*)/.exec(control)?.[1];
    const language = keyword === 'resource' ? own : keyword === undefined ? control : undefined;
    if (keyword === 'no') {
      if (first) report(first, `${name} allows no language sections in the narrative.`);
    } else if (language !== undefined) {
      if (sections.some(({ text }) => isInLanguage(text, language))) continue;
      report(
        root,
        `${name} needs a section in ${quote(language)}. Add a <div xml:lang="${language}"> inside this one.`,
        // A narrative without sections may be in that language as a whole.
        first ? undefined : 'warning',
      );
    } else if (keyword === 'resource') {
      report(root, `${name} needs a section in the resource's language, and the resource names none.`, 'warning');
    } else if (!first) {
      report(
        root,
        `${name} needs the narrative in language sections. Put its text in a <div xml:lang="…"> inside this one.`,
      );
    }
  }
}

/** `en` and `en-AU` stand for each other. */
function isInLanguage(given: string, wanted: string): boolean {
  const [one, other] = [`${given.toLowerCase()}-`, `${wanted.toLowerCase()}-`];
  return one.startsWith(other) || other.startsWith(one);
}

function outlineOf(markup: string): Outline {
  const open: { name: string; hasSource: boolean; hasLanguage?: boolean }[] = [];
  const [sections, unsourced]: [Value[], Span[]] = [[], []];
  let root = { start: 0, end: 0 };
  scanMarkup(markup, {
    open(name, start) {
      if (open.length === 0) root = { start, end: start + name.length };
      open.push({ name, hasSource: open.at(-1)?.hasSource ?? false });
    },
    attribute(name, _, start, end) {
      const element = open.at(-1);
      if (!element) return;
      const text = decodeReferences(markup.slice(start, end));
      if (name === 'class') element.hasSource ||= text.split(/\s+/).some((word) => SOURCES.includes(word));
      if (!/^(?:xml:)?lang$/.test(name) || open.length !== 2 || element.name !== 'div' || element.hasLanguage) return;
      element.hasLanguage = true;
      sections.push({ text, start, end });
    },
    close: () => void open.pop(),
    text(start, end) {
      if (!open.at(-1)?.hasSource) unsourced.push({ start, end: start + markup.slice(start, end).trimEnd().length });
    },
    instruction: () => undefined,
  });
  return { root, sections, unsourced };
}
