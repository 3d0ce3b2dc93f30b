import { RULES } from '../../engine';
import type { CheckedDocument, Issue } from '../../host';
import { printable, type Output } from '../output';
import { JsonList, toJson } from './json-list';
import type { Report } from './report';
import { StarterList } from './starters';

const EXTENSION = 'http://hl7.org/fhir/StructureDefinition/operationoutcome';
/** An OperationOutcome must have an issue. */
const ALL_CLEAR = { severity: 'information', code: 'informational', details: { text: 'No problems were found.' } };
const NONE_LISTED = { ...ALL_CLEAR, details: { text: 'The only problems are known, or below the least severity.' } };

/** An OperationOutcome for one file; for more, a Bundle of them. Valid in R4, R4B and R5. */
export class OutcomeReport implements Report {
  private readonly entries: JsonList | undefined;
  private readonly issues: JsonList;
  private readonly starters = new StarterList();
  private hasFile = false;
  private hasUnlisted = false;

  constructor(
    private readonly output: Output,
    isOneFile: boolean,
  ) {
    this.entries = isOneFile ? undefined : new JsonList(output, '');
    this.issues = new JsonList(output, isOneFile ? '' : '  ');
    if (this.entries) output.write('{"resourceType":"Bundle","type":"collection"');
  }

  startFile(name: string): void {
    if (this.entries) {
      if (this.entries.isEmpty) this.output.write(',"entry":');
      this.entries.next();
      this.output.write(`{"fullUrl":"urn:uuid:${crypto.randomUUID()}","resource":`);
    }
    const extension = [{ url: `${EXTENSION}-file`, valueString: printable(name) }];
    this.output.write(`{"resourceType":"OperationOutcome","extension":${toJson(extension)},"issue":`);
    this.hasFile = true;
  }

  add({ issues, starters, hasUnlisted = false }: CheckedDocument): void {
    this.hasUnlisted ||= hasUnlisted;
    this.starters.add(starters);
    for (const issue of issues) this.issues.add(outcomeIssue(issue));
  }

  endFile(): void {
    if (this.issues.isEmpty) this.issues.add(this.hasUnlisted ? NONE_LISTED : ALL_CLEAR);
    this.hasUnlisted = false;
    const text = this.starters.sentence;
    if (text) this.issues.add({ ...ALL_CLEAR, details: { text } });
    this.starters.clear();
    this.issues.close();
    this.output.write(this.entries ? '}}' : '}');
  }

  finish(): void {
    if (this.entries) {
      if (this.hasFile) this.entries.close();
      this.output.write('}');
    } else if (!this.hasFile) {
      const issue = [{ ...ALL_CLEAR, severity: 'warning', details: { text: 'The file was not checked.' } }];
      this.output.write(toJson({ resourceType: 'OperationOutcome', issue }));
    }
    this.output.write('\n');
  }
}

function outcomeIssue({ severity, code, invariant, message, path, range: { start } }: Issue): object {
  return {
    extension: [
      { url: `${EXTENSION}-issue-line`, valueInteger: start.line + 1 },
      { url: `${EXTENSION}-message-id`, valueString: invariant ? `${code}/${invariant}` : code },
    ],
    severity,
    code: RULES[code].issueType,
    details: { text: printable(message) },
    // Releases of the extension for the column disagree on its type.
    diagnostics: `Line ${start.line + 1}, column ${start.character + 1}`,
    expression: path ? [printable(path)] : undefined,
  };
}
