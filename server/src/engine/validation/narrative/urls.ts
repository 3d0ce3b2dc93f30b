import { quote } from '../../util/text';
import type { Link } from './markup';

const PLAIN_URL = /^[\w;?:@&=+$.,/%~#[\]!'()*|-]+$/;
/** Plain, and relative or on the web. */
const USUAL_URL = /^(?:https?:|(?=.))[\w;?@&=+$.,/%~#[\]!'()*|-]*$/;
const STRAY_CHARACTER = /[^\p{Alphabetic}\p{Nd}_;?:@&=+$.,/%~#[\]!'()*|-]/u;
const MEDIA_TYPE = /^ *(?:[\w.+-]+|\*)\/(?:[\w.+-]+|\*)(?:;\s*[\w-]+=\s*[^\s;]+)*$/;
const BASE64_MARK = ';base64';

/** Why a link's or an image's address cannot be right, from its text alone. */
export function urlFault({ kind, text }: Link): string | undefined {
  if (USUAL_URL.test(text)) return undefined;
  if (text === '') return `This ${kind} is empty. Give it an address or leave it out.`;
  if (text.startsWith('data:')) return dataFault(text.slice('data:'.length));
  if (/^\s*(?:java|vb)script:/i.test(text)) return 'A narrative may have no scripts, and this address runs one.';
  const stray = PLAIN_URL.test(text) ? undefined : STRAY_CHARACTER.exec(text)?.[0];
  if (stray) return `A URL cannot have ${quote(stray)}. Write it as ${encodeURIComponent(stray)}.`;
  if (kind === 'href' && /^(?:urn|cid):/.test(text)) {
    return `No reader can follow a ${text.slice(0, 4)} address. Link to a web address, or to "#" and an id.`;
  }
  return undefined;
}

function dataFault(content: string): string | undefined {
  const [head = '', data, surplus] = content.split(',', 3);
  if (!data || surplus !== undefined || !head.endsWith(BASE64_MARK)) {
    return 'Write a data address as data:TYPE;base64,DATA.';
  }
  const type = head.slice(0, -BASE64_MARK.length);
  if (type.length > 255 || !MEDIA_TYPE.test(type)) return `${quote(type)} is not a media type, such as image/png.`;
  const digits = data.replace(/\s+/g, '');
  return digits.length % 4 === 0 && !/[^\w+/=]/.test(digits) ? undefined : 'The data of this address is not base64.';
}
