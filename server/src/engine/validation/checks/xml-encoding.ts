import type { ParsedDocument } from '../../syntax/tree';
import { quote } from '../../util/text';
import type { ProblemLog } from '../problem-log';

const DECLARED_ENCODING = /^(<\?xml\s[^>]*?\bencoding\s*=\s*["'])([\w.:-]+)["']/;

/** FHIR's XML is always UTF-8. Another encoding that can be read is a fault, but the rest is still checked. */
export function checkXmlEncoding({ text }: ParsedDocument, isUtf16: boolean, log: ProblemLog): void {
  const [, before = '', declared] = DECLARED_ENCODING.exec(text) ?? [];
  if (declared !== undefined && declared.toUpperCase() !== 'UTF-8') {
    const message = `FHIR's XML must be UTF-8, not ${quote(declared)}. Save the file as UTF-8, and write that here.`;
    log.add('encoding', { start: before.length, end: before.length + declared.length }, message, {});
  } else if (isUtf16) {
    log.add(
      'encoding',
      { start: 0, end: 1 },
      "This file is UTF-16, and FHIR's XML must be UTF-8. Save it as UTF-8.",
      {},
    );
  }
}
