import { SaxesParser } from 'saxes';
import { messageOf } from '../../../engine/util/text';
import { SetupError } from '../../packages/setup-error';
import { sniffEncoding } from '../../text-encoding';
import { headOf, type DownloadFile } from '../download';

export interface XmlElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly content: (XmlElement | string)[];
}

export async function rootNameOf(file: DownloadFile): Promise<string | undefined> {
  const head = await headOf(file);
  const text = new TextDecoder(encodingOf(head)).decode(head);
  return /^\s*</.test(text) ? /<([A-Za-z][\w.-]*)/.exec(text.replace(/<!--[^]*?(-->|$)/g, ''))?.[1] : undefined;
}

/** Gives each child of the root as it closes, so that the whole document is never in memory. */
export async function eachTopElement(file: DownloadFile, take: (element: XmlElement) => void): Promise<void> {
  const parser = new SaxesParser();
  const open: XmlElement[] = [];
  const addText = (text: string): void => void (open.length > 1 && open.at(-1)?.content.push(text));
  parser.on('opentag', ({ name, attributes }) => void open.push({ name, attributes, content: [] }));
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('closetag', () => {
    const element = open.pop();
    if (element && open.length === 1) take(element);
    else if (element) open.at(-1)?.content.push(element);
  });
  parser.on('error', (error) => {
    throw new SetupError(`${file.name} is not well-formed XML: ${messageOf(error)}`);
  });
  const decoder = new TextDecoder(encodingOf(await headOf(file)));
  for await (const chunk of file.chunks()) parser.write(decoder.decode(chunk, { stream: true }));
  parser.close();
}

function encodingOf(head: Buffer): string {
  const { encoding } = sniffEncoding(head);
  if (encoding !== 'utf-8') return encoding.replace('-bom', '');
  const declared = /^<\?xml[^>]*encoding=["']([\w-]+)/.exec(head.toString('latin1', 0, 200))?.[1];
  return declared && !/^utf/i.test(declared) ? declared : 'utf-8';
}

export function childrenOf({ content }: XmlElement, name: string): XmlElement[] {
  return content.filter((child): child is XmlElement => typeof child !== 'string' && child.name === name);
}

/** On one line. `wrap` gives the text that an inner element adds, from its own. */
export function textOf(
  element: XmlElement | undefined,
  wrap: (inner: XmlElement, text: string) => string = (_, text) => text,
): string {
  const gather = ({ content }: XmlElement): string =>
    content.map((child) => (typeof child === 'string' ? child : wrap(child, gather(child)))).join('');
  return element ? gather(element).replace(/\s+/g, ' ').trim() : '';
}
