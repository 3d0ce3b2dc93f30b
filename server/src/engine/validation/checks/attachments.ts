import type { FhirNode } from '../../model/fhir-node';
import type { CheckContext } from '../context';
import { valueMark } from '../marks';

export function decodedSize(base64: string): number {
  return Buffer.byteLength(/\s/.test(base64) ? base64.replace(/\s+/g, '') : base64, 'base64');
}

/** `size` and `hash` describe the data before it is encoded. */
export function checkAttachment(attachment: FhirNode, context: CheckContext): void {
  const sound = (name: string): FhirNode | undefined => {
    const child = attachment.child(name);
    return child?.value === undefined || child.isMalformed || context.hasError(child) ? undefined : child;
  };
  const [data, size, hash] = [sound('data')?.value, sound('size'), sound('hash')];
  if (data === undefined) return;
  const differs = (node: FhirNode, actual: string, message: string): void => {
    if (node.value !== actual) context.report('attachment', valueMark(node), message, { node, suggestions: [actual] });
  };
  if (size) differs(size, String(decodedSize(data)), `The data has ${decodedSize(data)} bytes, not ${size.value}.`);
  if (hash) {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- loading it would cost every other run its time
    const { createHash } = require('node:crypto') as typeof import('node:crypto');
    const actual = createHash('sha1').update(Buffer.from(data, 'base64')).digest('base64');
    differs(hash, actual, `The SHA-1 hash of the data, in base64, is "${actual}".`);
  }
}

/** R4 tolerates line breaks in base64, and R5 no longer does. */
export function checkBase64Spacing(node: FhirNode, context: CheckContext): void {
  if (node.value === undefined || !/\s/.test(node.value) || context.hasError(node)) return;
  const code = context.definitions.fhirVersion === '5.0.0' ? 'invalid-value' : 'whitespace';
  context.report(code, valueMark(node), 'Base64 data should not contain spaces or line breaks.', { node });
}
