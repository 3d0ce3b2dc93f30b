export const FHIR_NAMESPACE = 'http://hl7.org/fhir';

const LONGEST_PROLOG = 64 * 1024;

export function isXml(text: string): boolean {
  return /^\s*</.test(text);
}

const AT_MOST_A_TYPE = /^\s*(?:<\?[^<>]*>\s*)?(?:<[A-Z][\w-]*\s*)?$/;

/** Nothing after any declaration but the first letters of a root that is written like a resource type. */
export function isUnstartedXml(text: string): boolean {
  return text.length < 200 && AT_MOST_A_TYPE.test(text);
}

interface RootTag {
  readonly name: string;
  readonly namespace: string | undefined;
  /** From the `<` up to the `>`, or to the end of a text that has none. */
  readonly start: number;
  readonly end: number;
}

/** The first start tag. The rest of the text need not be sound. */
export function rootTagOf(text: string): RootTag | undefined {
  const head = text.slice(0, LONGEST_PROLOG).replace(/<!--[^]*?(?:-->|$)/g, (comment) => ' '.repeat(comment.length));
  const tag = /<(?![?!])(?:([\w.-]+):)?([\p{L}\w.-]*)([^<>]*)/u.exec(head);
  if (!tag) return undefined;
  const [whole, prefix, name = '', attributes = ''] = tag;
  const declaration = `xmlns${prefix ? `:${prefix}` : ''}="`;
  const namespace = attributes.replace(/\s/g, '').replaceAll("'", '"').split(declaration)[1]?.split('"');
  return {
    name,
    namespace: namespace && namespace.length > 1 ? namespace[0] : undefined,
    start: tag.index,
    end: tag.index + whole.length,
  };
}

/** The name of the first element, where that declares FHIR's namespace. Empty where it is yet to be typed. */
export function fhirRootOf(text: string): string | undefined {
  const tag = rootTagOf(text);
  return tag?.namespace === FHIR_NAMESPACE ? tag.name : undefined;
}
