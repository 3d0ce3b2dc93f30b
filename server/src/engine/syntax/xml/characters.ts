import type * as Entities from 'entities/lib/decode.js';

/** Character references, which mean the same in every encoding. */
export function byNumber(characters: string): string {
  return [...characters].map((character) => `&#${character.codePointAt(0)};`).join('');
}

/** What an entity such as `&eacute;` stands for in HTML. XML has only five of them. */
export function meaningInHtml(entity: string): string | undefined {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- few runs need its table
  const { decodeHTMLStrict } = require('entities/lib/decode.js') as typeof Entities;
  const meaning = decodeHTMLStrict(entity);
  return meaning === entity ? undefined : meaning;
}
