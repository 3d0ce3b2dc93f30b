/** A string, closed or not; a comment; punctuation; or a bare word. */
const TOKEN = /"(?:[^"\\\r\n]|\\.)*"?|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|[{}[\]:,]|[^\s"{}[\]:,]+/g;

/** The key of the value that says what a resource is. It holds no data of the user's. */
export const TYPE_KEY = '"resourceType"';
/** An attribute with its value, closed or not; or the end of the tag. */
const ATTRIBUTE = /([^\s"'=<>]+)\s*=\s*("[^"<]*"|'[^'<]*'|["'][^<\r\n]*)|[<>]/g;

/** A value as written, with its quotes. */
export interface TypedValue {
  readonly start: number;
  readonly text: string;
}

/**
 * The value that the cursor touches. Undefined in a key, a comment or white space.
 * The editor needs this at once for each key press, so it does not come from the server's tree.
 */
export function jsonValueAt(text: string, offset: number): TypedValue | undefined {
  const brackets: string[] = [];
  let [beforeLast, last] = ['', ''];
  for (const { 0: token, index: start } of text.matchAll(TOKEN)) {
    if (start > offset) break;
    if (token.startsWith('//') || token.startsWith('/*')) continue;
    if (token === '{' || token === '[') brackets.push(token);
    else if (token === '}' || token === ']') brackets.pop();
    else if (token !== ':' && token !== ',' && offset <= start + token.length) {
      const isValue = last === ':' ? beforeLast !== TYPE_KEY : brackets.at(-1) === '[';
      return isValue ? { start, text: token } : undefined;
    }
    [beforeLast, last] = [last, token];
  }
  return undefined;
}

/** The same for XML, where a value is an attribute's. */
export function xmlValueAt(text: string, offset: number): TypedValue | undefined {
  if (text.lastIndexOf('<!--', offset - 1) > text.lastIndexOf('-->', offset - 1)) return undefined;
  ATTRIBUTE.lastIndex = text.lastIndexOf('<', offset - 1) + 1;
  for (let match; (match = ATTRIBUTE.exec(text));) {
    const [, name, value] = match;
    const start = ATTRIBUTE.lastIndex - (value?.length ?? 0);
    if (name === undefined || value === undefined || start > offset) break;
    if (offset <= ATTRIBUTE.lastIndex) return name.startsWith('xmlns') ? undefined : { start, text: value };
  }
  return undefined;
}

/** The same for FSH, where a value is what follows a rule's `=`. It is empty until something is typed. */
export function fshValueAt(text: string, offset: number): TypedValue | undefined {
  const lineStart = text.lastIndexOf('\n', offset - 1) + 1;
  const [, rule, value = ''] = /^([ \t]*\* +(?:\S+ +)?= +)(.*)/.exec(text.slice(lineStart)) ?? [];
  const start = lineStart + (rule?.length ?? 0);
  return rule === undefined || offset < start ? undefined : { start, text: value };
}
