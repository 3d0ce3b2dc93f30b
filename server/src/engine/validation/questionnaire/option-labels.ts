// An option that is a number or a bare code has no place for words, so forms put them in extensions.
import { choiceOf, type Extension } from '../../definitions/resources';
import { objectsOf } from '../../terminology/resources';

const PREFIX = /\/(questionnaire-optionPrefix|valueset-label)$/;
/** By the end of the URL, the best first. `rendering-style` is meant for CSS, but published forms have labels in it. */
const LABELS = [
  /\/display$/,
  /[/-](option-?)?(label|display|text)$/i,
  /\/rendering-(xhtml|markdown)$/,
  /\/rendering-style$/,
];
const CSS = /^\s*[a-z-]+\s*:[^;]+(;\s*[a-z-]+\s*:[^;]+)*;?\s*$/;

type Holder = Readonly<Record<string, unknown>> | null | undefined;

/** From the extensions on an answerOption or on its value. */
export function labelOfOption(option: object): string | undefined {
  const parts = Object.entries(option).flatMap(([key, value]) => (/^_?value/.test(key) ? [value as Holder] : []));
  const texts = [option as Holder, ...parts, ...parts.map((part) => part?._display as Holder)]
    .flatMap((holder) => objectsOf(holder?.extension as Extension[] | undefined))
    .flatMap((extension) => {
      const { url } = extension;
      const value = choiceOf(extension, 'value')?.value;
      if (typeof url !== 'string' || typeof value !== 'string') return [];
      if (url.endsWith('/rendering-style') && CSS.test(value)) return [];
      return { url, text: url.endsWith('/rendering-xhtml') ? value.replace(/<[^<>]*>/g, ' ') : value };
    });
  if (texts.length === 0) return undefined;
  const prefix = texts.find(({ url }) => PREFIX.test(url));
  const [label] = LABELS.flatMap((name) => texts.filter((one) => one !== prefix && name.test(one.url)));
  return `${prefix?.text ?? ''} ${label?.text ?? ''}`.replace(/\s+/g, ' ').trim() || undefined;
}
