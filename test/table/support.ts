import type { FhirVersion } from '../../server/src/engine/definitions/package';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import { readView, tableWriter, tabulate, type TableFormat } from '../../server/src/engine';
import { Service } from '../../server/src/engine/service';
import { optionsWith, textOf } from '../support/engine';

export const serviceOf = (version: FhirVersion = '4.0.1') => new Service(optionsWith([], version));
export const r4 = serviceOf();

/** Runs a view. Each notice is `severity marked-text: message`. */
export function table(definition: unknown, resources: unknown[] = [], format: TableFormat = 'json') {
  const notices: string[] = [];
  const add = (text: string, found: readonly any[]) =>
    notices.push(
      ...found.map(({ severity, start, end, message }) => `${severity} ${text.slice(start, end)}: ${message}`),
    );
  const reading = readView(parseJson(textOf(definition)), r4.definitions);
  add(textOf(definition), reading.notices);
  let text = '';
  if (reading.view) {
    const writer = tableWriter(format, reading.view.columns);
    text = writer.start;
    for (const resource of resources.map(textOf)) {
      const result = tabulate(reading.view, parseJson(resource), r4);
      text += result.rows.map((row) => writer.row(row)).join('');
      add(resource, result.notices);
    }
    text += writer.end();
  }
  const errors = notices.filter((notice) => notice.startsWith('error'));
  return { text, notices, errors, rows: text && format === 'json' ? JSON.parse(text) : undefined };
}
