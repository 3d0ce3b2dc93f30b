import { relative, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { remember, RULES, type RuleCode } from '../../engine';
import { isWithin, type CheckedDocument, type Range } from '../../host';
import { version } from '../../../../package.json';
import type { Output } from '../output';
import { JsonList, toJson } from './json-list';
import type { Report, Totals } from './report';
import { StarterList } from './starters';

const SCHEMA = 'https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json';
const LEVELS = { error: 'error', warning: 'warning', information: 'note' } as const;

/** SARIF 2.1.0. The results come first, so that they can stream; the rules that occurred follow. */
export class SarifReport implements Report {
  private readonly results: JsonList;
  private readonly ruleIndices = new Map<RuleCode, number>();
  private readonly starters = new StarterList();
  private uri = '';

  constructor(private readonly output: Output) {
    this.results = new JsonList(output, '');
    output.write(`{"$schema":"${SCHEMA}","version":"2.1.0","runs":[{"columnKind":"utf16CodeUnits","results":`);
  }

  startFile(name: string): void {
    const path = resolve(name);
    // Code scanning wants paths from the root of the checkout, which is where it runs.
    this.uri = isWithin(process.cwd(), path)
      ? relative(process.cwd(), path).split(sep).map(encodeURIComponent).join('/')
      : pathToFileURL(path).href;
  }

  add({ issues, starters }: CheckedDocument): void {
    this.starters.add(starters);
    for (const { code, severity, message, path, range, related, invariant } of issues) {
      const logicalLocations = path ? [{ fullyQualifiedName: path }] : undefined;
      this.results.add({
        ruleId: code,
        ruleIndex: remember(this.ruleIndices, code, () => this.ruleIndices.size),
        level: LEVELS[severity],
        message: plainMessage(message),
        locations: [{ physicalLocation: this.place(range), logicalLocations }],
        relatedLocations: related?.map((other, id) => ({
          id,
          message: plainMessage(other.message),
          physicalLocation: this.place(other.range),
        })),
        properties: invariant ? { invariant } : undefined,
      });
    }
  }

  endFile(): void {
    this.uri = '';
  }

  finish({ unreadable }: Totals): void {
    this.results.close();
    const rules = [...this.ruleIndices.keys()].map((id) => ({ id, shortDescription: { text: RULES[id].summary } }));
    const tool = { driver: { name: 'Flint', version, rules } };
    const text = this.starters.sentence;
    const invocation = {
      executionSuccessful: unreadable === 0,
      toolConfigurationNotifications: text && [{ level: 'note', message: { text } }],
    };
    this.output.write(`,"tool":${toJson(tool)},"invocations":[${toJson(invocation)}]}]}\n`);
  }

  private place({ start, end }: Range): object {
    return {
      artifactLocation: { uri: this.uri },
      region: {
        startLine: start.line + 1,
        startColumn: start.character + 1,
        endLine: end.line + 1,
        endColumn: end.character + 1,
      },
    };
  }
}

/** SARIF reads `[text](target)` as a link and `{0}` as a placeholder, and a document's text must be neither. */
function plainMessage(message: string): { text: string } {
  return { text: message.replace(/\]\(/g, '] (').replace(/\{\d+\}/g, '{$&}') };
}
