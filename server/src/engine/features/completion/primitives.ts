import { templateOf } from '../../syntax/template';
import type { Offer, Place, Request } from './offer';

const XHTML = ['<div xmlns="http://www.w3.org/1999/xhtml">', '</div>'] as const;
const URI_SYSTEM = 'urn:ietf:rfc:3986';

/** Values that follow from a primitive's type alone. */
export function primitiveOffers(place: Place, request: Request): Offer[] {
  const query = request.query.toLowerCase();
  // An editor's own filter is loose: it finds 2026-12-18 in 2026-12-25T18:00:00.
  return offersByType(place, request).filter(({ label, description = '' }) =>
    [label, label.replace(/^\W/, ''), description, ...description.split(' ')].some((text) =>
      text.toLowerCase().startsWith(query),
    ),
  );
}

function offersByType({ owner, slot, shape }: Place, { sources }: Request): Offer[] {
  const offer = (value: string | boolean, description?: string): Offer => ({
    label: String(value),
    kind: 'value',
    description,
    keywords: [description],
    value: templateOf(value),
  });
  const now = (): string => localTimestamp(sources.now?.() ?? new Date());
  const { path } = slot.base;
  const isUuid =
    path === 'Bundle.entry.fullUrl' || (path === 'Identifier.value' && owner.text('system') === URI_SYSTEM);
  switch (isUuid ? 'uuid' : shape.type.name) {
    case 'boolean':
      return [offer(true), offer(false)];
    case 'date':
      return [offer(now().slice(0, 10), 'today')];
    case 'dateTime':
      return [offer(now().slice(0, 10), 'today'), offer(now(), 'now')];
    case 'instant':
      return [offer(now(), 'now')];
    case 'time':
      return [offer(now().slice(11, 19), 'now')];
    case 'uuid':
      return [offer(`urn:uuid:${crypto.randomUUID()}`, 'new UUID')];
    case 'xhtml':
      return [{ label: '<div>', kind: 'value', value: { kind: 'blank', form: 'string', around: XHTML } }];
    default:
      return owner.type.isResource && slot.name === 'id' ? [offer(crypto.randomUUID(), 'new UUID')] : [];
  }
}

/** The user's own time of day, with its zone. */
function localTimestamp(date: Date): string {
  const east = -date.getTimezoneOffset();
  const local = new Date(date.getTime() + east * 60_000).toISOString().slice(0, 19);
  const zone = new Date(Math.abs(east) * 60_000).toISOString().slice(11, 16);
  return `${local}${east < 0 ? '-' : '+'}${zone}`;
}
