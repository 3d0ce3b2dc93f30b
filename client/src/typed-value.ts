/** A string, closed or not; a comment; punctuation; or a bare word. */
const TOKEN = /"(?:[^"\\\r\n]|\\.)*"?|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|[{}[\]:,]|[^\s"{}[\]:,]+/g;

/** The key of the value that says what a resource is. It holds no data of the user's. */
export const TYPE_KEY = '"resourceType"';

/**
 * The value that the cursor touches, as written, with its quotes. Undefined in a key, a comment or white space.
 * The editor needs this at once for each key press, so it does not come from the server's tree.
 */
export function valueAt(text: string, offset: number): { start: number; text: string } | undefined {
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
