import type { Hover, HoverParams } from 'vscode-languageserver';
import { hover } from '../../engine';
import { rangeOf, type DocumentTask } from '../analysis/task';
import type { Feature } from '../feature';
import { markupFor } from '../markup';

const hoverTask: DocumentTask<HoverParams, Hover | undefined> = {
  name: 'hover',
  servesFsh: 'instance',
  run({ text, analysis, client }, { position }) {
    const found = hover(analysis, text.offsetAt(position));
    const formats = client.textDocument?.hover?.contentFormat;
    return found && { contents: markupFor(formats, found.markdown), range: rangeOf(text, found) };
  },
};

export const hovers: Feature = {
  tasks: [hoverTask],
  register({ connection, answer }) {
    connection.onHover(async (params, token) => (await answer(hoverTask, params, token)) ?? null);
    return { hoverProvider: true };
  },
};
