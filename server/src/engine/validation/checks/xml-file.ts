// What FHIR asks of an XML file, beyond its elements.
import type { ParsedDocument } from '../../syntax/tree';
import { quote } from '../../util/text';
import { declaredEncodingOf } from '../../util/xml-declaration';
import type { ProblemLog } from '../problem-log';

const ATTRIBUTE = /(\s+)([^\s=<>]+)\s*=\s*(?:"[^"<]*"|'[^'<]*')/gy;

/** FHIR's XML is always UTF-8. Another encoding that can be read is a fault, but the rest is still checked. */
export function checkXmlEncoding({ text }: ParsedDocument, isUtf16: boolean, log: ProblemLog): void {
  const declared = declaredEncodingOf(text);
  if (declared && declared.name.toUpperCase() !== 'UTF-8') {
    const message = `FHIR's XML must be UTF-8, not ${quote(declared.name)}. Save the file as UTF-8, and write that here.`;
    log.add('encoding', { start: declared.start, end: declared.end }, message, {});
  } else if (isUtf16) {
    log.add(
      'encoding',
      { start: 0, end: 1 },
      "This file is UTF-16, and FHIR's XML must be UTF-8. Save it as UTF-8.",
      {},
    );
  }
}

/** Only the root is looked at, since that is where editors write it. */
export function checkSchemaLocation({ text, root, faults }: ParsedDocument, log: ProblemLog): void {
  const nameEnd = root?.get('resourceType')?.end ?? text.length;
  let at = nameEnd;
  for (const [whole, gap = '', name = ''] of text.slice(nameEnd).matchAll(ATTRIBUTE)) {
    const span = { start: at + gap.length, end: at + whole.length };
    at = span.end;
    // Under another namespace it is an unknown attribute, and has that fault.
    if (!/^(?!xmlns:).+:schemaLocation$/.test(name) || faults.some(({ start }) => start === span.start)) continue;
    const message = `FHIR's XML must not name its schema. Remove ${name} before you send the file.`;
    log.add('schema-location', span, message, { path: root?.string('resourceType') });
  }
}
