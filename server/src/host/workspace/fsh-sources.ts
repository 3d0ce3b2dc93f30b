import { basename, join, resolve } from 'node:path';
import { parseLenientJson } from '../packages/definition-file';
import { isWithin, listFiles, statOf } from '../packages/files';
import { objectsIn } from '../packages/slim';
import { portable } from './glob';
import { GENERATED_FOLDER } from './project';
import { textOfFile } from './resource-file';

/** Where SUSHI made a file from. Both parts are absent where that cannot be found. */
export interface FshSource {
  readonly fshFile?: string;
  /** From 0. */
  readonly line?: number;
}

const DECLARATION = /^\s*(Profile|Extension|Logical|Resource|ValueSet|CodeSystem|Instance)\s*:\s*(\S+)/;
const OWN_ID = /^\s*(?:Id\s*:\s*(\S+)|\*\s+\^?id\s*=\s*"([^"]+)")/;
const INDEX_ROW = /^(\S+\.json)\s+\S+\s+\S+\s+(.+?\.fsh)\s+(\d+)/gm;

/** Leads from the files that SUSHI generated in one project to their FSH. */
export class FshSources {
  private readonly generated: string;
  private readonly fshFolder: string;
  private indexed: Map<string, FshSource> | undefined;
  private declared: Map<string, FshSource> | undefined;

  constructor(private readonly root: string) {
    this.generated = join(root, GENERATED_FOLDER);
    this.fshFolder = join(root, 'input', 'fsh');
  }

  /** Undefined for a file that SUSHI did not generate. */
  sourceOf(file: string): FshSource | undefined {
    if (!isWithin(this.generated, file)) return undefined;
    const name = basename(file);
    const indexed = (this.indexed ??= this.readIndex()).get(name);
    if (indexed) return indexed;
    const [, type, id] = /^([^-]+)-(.+)\.json$/.exec(name) ?? [];
    const config = join(this.root, 'sushi-config.yaml');
    if (type === 'ImplementationGuide' && statOf(config)) return { fshFile: config, line: 0 };
    this.declared ??= this.search();
    return this.declared.get(`${type}-${id}`) ?? this.declared.get(`Instance-${id}`) ?? {};
  }

  forget(changed: string): void {
    const touches = (folder: string): boolean => isWithin(folder, changed) || isWithin(changed, folder);
    if (touches(this.generated) || touches(this.fshFolder)) this.indexed = this.declared = undefined;
  }

  private readIndex(): Map<string, FshSource> {
    const sources = new Map<string, FshSource>();
    for (const [outputFile, path, startLine] of this.indexRows()) {
      const fshFile = resolve(this.fshFolder, portable(String(path)));
      if (!isWithin(this.fshFolder, fshFile) || !statOf(fshFile)) continue;
      sources.set(String(outputFile), { fshFile, line: Math.max((Number(startLine) || 1) - 1, 0) });
    }
    return sources;
  }

  private indexRows(): unknown[][] {
    try {
      const rows = parseLenientJson(textOfFile({ file: join(this.generated, 'data', 'fsh-index.json') }) ?? '');
      return objectsIn(rows).map(({ outputFile, fshFile, startLine }) => [outputFile, fshFile, startLine]);
    } catch {
      // Older versions of SUSHI write only the table.
      const table = textOfFile({ file: join(this.generated, 'fsh-index.txt') }) ?? '';
      return [...table.matchAll(INDEX_ROW)].map((row) => row.slice(1));
    }
  }

  /** By `Type-id`, where an instance's type is `Instance`: it may be named by a profile. */
  private search(): Map<string, FshSource> {
    const sources = new Map<string, FshSource>();
    for (const fshFile of this.fshFiles()) {
      let current: { type: string; source: FshSource } | undefined;
      for (const [line, text] of (textOfFile({ file: fshFile }) ?? '').split(/\r\n?|\n/).entries()) {
        const [, keyword, name] = DECLARATION.exec(text) ?? [];
        if (keyword) {
          const type = /ValueSet|CodeSystem|Instance/.test(keyword) ? keyword : 'StructureDefinition';
          current = { type, source: { fshFile, line } };
        } else if (/^\s*(RuleSet|Invariant|Mapping)\s*:/.test(text)) current = undefined;
        const id = name?.replaceAll('_', '-') ?? OWN_ID.exec(text)?.slice(1).find(Boolean);
        if (current && id) sources.set(`${current.type}-${id}`, current.source);
      }
    }
    return sources;
  }

  private fshFiles(): string[] {
    try {
      return listFiles(this.fshFolder).flatMap((path) => (path.endsWith('.fsh') ? join(this.fshFolder, path) : []));
    } catch {
      return [];
    }
  }
}
