import type { Layout } from '../layout';

/** Writes a value that begins on a line with this indentation; `inline` asks for a single line. */
export type Render = (indentation: string, inline: boolean) => string;

/** A plain JavaScript value, in the document's layout. */
export function renderValue(value: unknown, layout: Layout): Render {
  return (indentation, inline) => {
    if (layout.isMinified) return JSON.stringify(value);
    // A line break within a string is escaped, so each one here is layout.
    const lines = JSON.stringify(value, undefined, '\t');
    if (inline)
      return lines
        .replace(/\[\n\t*/g, '[')
        .replace(/\n\t*\]/g, ']')
        .replace(/\n\t*/g, ' ');
    return lines.replace(/\n\t*/g, (gap) => layout.eol + indentation + layout.indent.repeat(gap.length - 1));
  };
}
