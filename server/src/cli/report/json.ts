import type { CheckedDocument, StaleEntry } from '../../host';
import type { Output } from '../output';
import { JsonList, toJson } from './json-list';
import type { Report, Totals } from './report';
import { StarterList } from './starters';

export class JsonReport implements Report {
  private readonly files: JsonList;
  private readonly issues: JsonList;
  private readonly profiles = new Set<string>();
  private readonly starters = new StarterList();
  private fhirVersion: string | undefined;
  private instances: readonly string[] | undefined;

  constructor(private readonly output: Output) {
    this.files = new JsonList(output, '');
    this.issues = new JsonList(output, '  ');
    output.write('{"files":');
  }

  startFile(name: string): void {
    this.files.next();
    this.output.write(`{"file":${toJson(name)},"issues":`);
    this.profiles.clear();
    this.starters.clear();
    this.fhirVersion = this.instances = undefined;
  }

  add({ issues, profiles, starters, fhirVersion, instances }: CheckedDocument): void {
    this.instances = instances;
    for (const issue of issues) this.issues.add(issue);
    for (const profile of profiles) this.profiles.add(profile);
    this.starters.add(starters);
    this.fhirVersion ??= fhirVersion;
  }

  endFile(): void {
    this.issues.close();
    if (this.fhirVersion) this.output.write(`,"fhirVersion":${toJson(this.fhirVersion)}`);
    if (this.instances) this.output.write(`,"instances":${toJson(this.instances)}`);
    if (this.starters.urls.length > 0) this.output.write(`,"starters":${toJson(this.starters.urls)}`);
    this.output.write(`,"profiles":${toJson([...this.profiles])}}`);
  }

  finish({ skipped, excluded, known, unlisted }: Totals, stale: readonly StaleEntry[] = []): void {
    this.files.close();
    if (unlisted > 0) this.output.write(`,"unlisted":${unlisted}`);
    if (known + stale.length > 0) this.output.write(`,"baseline":${toJson({ known, stale })}`);
    this.output.write(`,"skipped":${skipped},"excluded":${excluded}}\n`);
  }
}
