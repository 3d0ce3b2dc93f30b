import { relative, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { counted, remember, SEVERITIES, type RuleCode, type Severity } from '../../engine';
import { isWithin, type CheckedDocument, type Range } from '../../host';
import { version } from '../../../../package.json';
import { tell, type Output } from '../output';
import { JsonList, toJson } from './json-list';
import type { Report, Totals } from './report';
import { ruleDescriptors } from './rule-help';
import { StarterList } from './starters';

const SCHEMA = 'https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json';
const LEVELS = { error: 'error', warning: 'warning', information: 'note' } as const;

/** GitHub refuses a run with more. */
const MOST_RESULTS = 25_000;

/** SARIF 2.1.0. The results are held back, so that the worst come first and are the last to be left out. */
export class SarifReport implements Report {
  /** As JSON, which takes less memory. */
  private readonly results: Record<Severity, string[]> = { error: [], warning: [], information: [] };
  private count = 0;
  private readonly ruleIndices = new Map<RuleCode, number>();
  private readonly starters = new StarterList();
  private uri = '';

  constructor(private readonly output: Output) {
    output.write(`{"$schema":"${SCHEMA}","version":"2.1.0","runs":[{"columnKind":"utf16CodeUnits","results":`);
  }

  startFile(name: string): void {
    this.uri = uriOf(name);
  }

  add({ issues, starters }: CheckedDocument): void {
    this.starters.add(starters);
    for (const { code, severity, message, path, range, related, invariant } of issues) {
      this.count++;
      if (this.results[severity].length >= MOST_RESULTS) continue;
      const logicalLocations = path ? [{ fullyQualifiedName: path }] : undefined;
      this.results[severity].push(
        toJson({
          ruleId: code,
          ruleIndex: remember(this.ruleIndices, code, () => this.ruleIndices.size),
          level: LEVELS[severity],
          message: plainMessage(message),
          locations: [{ physicalLocation: this.place(range), logicalLocations }],
          relatedLocations: related?.map((other, id) => ({
            id,
            message: plainMessage(other.message),
            physicalLocation: this.place(other.range, other.file),
          })),
          properties: invariant ? { invariant } : undefined,
        }),
      );
    }
  }

  endFile(): void {
    this.uri = '';
  }

  finish({ unreadable }: Totals): void {
    const list = new JsonList(this.output, '');
    for (const result of SEVERITIES.flatMap((severity) => this.results[severity]).slice(0, MOST_RESULTS)) {
      list.next();
      this.output.write(result);
    }
    list.close();
    const rules = ruleDescriptors([...this.ruleIndices.keys()]);
    const tool = { driver: { name: 'Flint', version, rules } };
    const text = this.starters.sentence;
    const notifications = text ? [{ level: 'note', message: { text } }] : [];
    if (this.count > MOST_RESULTS) {
      const cut = `Left out the ${counted(this.count - MOST_RESULTS, 'least severe problem')}, since GitHub takes at most 25,000 results.`;
      notifications.push({ level: 'warning', message: { text: cut } });
      tell(`warning: ${cut}`);
    }
    const invocation = {
      executionSuccessful: unreadable === 0,
      toolConfigurationNotifications: notifications.length > 0 ? notifications : undefined,
    };
    this.output.write(`,"tool":${toJson(tool)},"invocations":[${toJson(invocation)}]}]}\n`);
  }

  private place({ start, end }: Range, file?: string): object {
    return {
      artifactLocation: { uri: file ? uriOf(file) : this.uri },
      region: {
        startLine: start.line + 1,
        startColumn: start.character + 1,
        endLine: end.line + 1,
        endColumn: end.character + 1,
      },
    };
  }
}

/** Code scanning wants paths from the root of the checkout, which is where it runs. */
function uriOf(name: string): string {
  const path = resolve(name);
  return isWithin(process.cwd(), path)
    ? relative(process.cwd(), path).split(sep).map(encodeURIComponent).join('/')
    : pathToFileURL(path).href;
}

/** SARIF reads `[text](target)` as a link and `{0}` as a placeholder, and a document's text must be neither. */
function plainMessage(message: string): { text: string } {
  return { text: message.replace(/\]\(/g, '] (').replace(/\{\d+\}/g, '{$&}') };
}
