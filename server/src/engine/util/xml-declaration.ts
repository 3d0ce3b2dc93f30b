/** The encoding that an XML declaration names, and where. */
export function declaredEncodingOf(text: string): { name: string; start: number; end: number } | undefined {
  const [, before = '', name] = /^(<\?xml\s[^>]*?\bencoding\s*=\s*["'])([\w.:-]+)["']/.exec(text) ?? [];
  return name === undefined ? undefined : { name, start: before.length, end: before.length + name.length };
}
