// Fix All and Tidy on one document, as the command line, the editor and the library all run them.
import { RELEASE_NAMES } from '../engine/definitions/package';
import { parseAs, type TextFormat } from '../engine/document';
import { fixAll } from '../engine/features/fixes';
import type { Refusal, TextChange } from '../engine/features/results';
import { tidy, type Tidied } from '../engine/features/tidy';
import type { ParsedDocument, TextEdit } from '../engine/syntax/tree';
import { typedXml } from '../engine/syntax/xml/parse';
import type { Analysis } from '../engine/validation/analysis';
import type { DocumentContext } from './workspace/document-context';

export interface DocumentToRewrite {
  readonly document: ParsedDocument;
  readonly format: TextFormat;
  readonly context: DocumentContext;
  /** Of `document` in `context`, where the caller has it already. */
  readonly analysis?: Analysis;
  /** The context that the same file would have with other content. */
  contextFor(document: ParsedDocument): Promise<DocumentContext>;
}

export interface Fixed {
  readonly text: string;
  /** Against the original text. */
  readonly edits: readonly TextEdit[];
  readonly changes: readonly TextChange[];
  /** Of the fixed text. */
  readonly analysis: Analysis;
}

/** Applies every fix that has one right answer. An example that is meant to fail is left as it is. */
export async function fixDocument(subject: DocumentToRewrite): Promise<Fixed> {
  const fixed = fixIn(subject);
  if (fixed.changes.length === 0) return fixed;
  // A mended `meta.profile` can call for other definitions, under which the work starts again.
  const context = await subject.contextFor(fixed.analysis.document);
  return context.service === subject.context.service ? fixed : fixIn({ ...subject, context, analysis: undefined });
}

function fixIn({ document, format, context: { service, settings }, analysis }: DocumentToRewrite): Fixed {
  let last = analysis;
  const analyze = (text: string): Analysis => {
    if (last?.document.text !== text) {
      last = service.analyze(text === document.text ? document : parseAs(text, format), settings);
    }
    return last;
  };
  if (settings.expectedFailure)
    return { text: document.text, edits: [], changes: [], analysis: analyze(document.text) };
  const { text, edits, changes } = fixAll(document.text, analyze);
  return { text, edits, changes, analysis: analyze(text) };
}

/** Tidies a document, unless it seems to be of another FHIR version, whose elements have another order. */
export function formatDocument({
  document,
  context: { service, settings },
  analysis,
}: Pick<DocumentToRewrite, 'document' | 'context' | 'analysis'>): Tidied | Refusal {
  // Its fault may be the very null or order that Tidy would mend.
  if (settings.expectedFailure) return { text: document.text, edits: [], changes: [] };
  const validIn = settings.isVersionAssumed && (analysis ?? service.analyze(document, settings)).validIn;
  const { definitions } = service;
  if (!validIn) return tidy({ document: typedXml(document, definitions), definitions });
  const [assumed, other] = [RELEASE_NAMES[service.definitions.fhirVersion], RELEASE_NAMES[validIn]];
  return {
    refusal: `This resource was left alone: it is valid in FHIR ${other} and not in ${assumed}, and nothing declares its version. If it is ${other}, set "fhirVersion" to "${validIn}" in flint.json.`,
  };
}
