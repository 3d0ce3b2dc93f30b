import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll } from 'vitest';
import { writeDrafts } from '../../server/src/host/terminology-import/read-downloads';
import type { ImportOptions } from '../../server/src/host/terminology-import/request';
import { TerminologyStore } from '../../server/src/host/terminology-import/store/store';
import { terminologyOf } from '../terminology/support';
import type { Files } from './downloads';

const scratch = mkdtempSync(join(tmpdir(), 'flint-import-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

export const newFolder = () => mkdtempSync(join(scratch, 'folder'));

export function terminologyIn(folder: string, resources: any[] = [], excerpts: string[] = []) {
  return terminologyOf(resources, { findImports: new TerminologyStore(folder).importsOf, excerpts });
}

/** Imports a lone file, or a folder of several, and gives ways to ask about the result. */
export async function imported(files: Files, options: ImportOptions = {}, folder = newFolder()) {
  const source = newFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(source, name)), { recursive: true });
    writeFileSync(join(source, name), content);
  }
  const [first = '', second] = Object.keys(files);
  const store = new TerminologyStore(folder);
  const job = { paths: [second ? source : join(source, first)], options, draftPrefix: store.newDraftPrefix() };
  const { path, header, notes } = (await writeDrafts(job, () => undefined))[0]!;
  store.publish(path, header);
  const terminology = terminologyIn(folder);
  const system = terminology.codeSystem(header.url)!;
  const filtered = (property: string, op: string, value: string) => {
    const include = [{ system: header.url, filter: [{ property, op, value }] }];
    return terminology.inlineValueSet({ resourceType: 'ValueSet', compose: { include } } as any, []);
  };
  return { folder, header, notes, terminology, system, filtered };
}

export const codesIn = (source: { search(query: string, limit: number): any } | undefined, query = '', limit = 100) =>
  source!.search(query, limit).concepts.map(({ code }: any) => code);
