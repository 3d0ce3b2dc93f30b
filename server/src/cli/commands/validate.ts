import { homedir } from 'node:os';
import { basename } from 'node:path';
import { quote, SEVERITIES } from '../../engine';
import {
  BASELINE_FILE,
  Checker,
  flintJson,
  keptAnswersFolder,
  SetupError,
  Workspace,
  type TerminologyClient,
} from '../../host';
import { BASELINE_FLAGS, baselineOption, closeBaseline, openBaseline } from '../baseline-flags';
import { ValidationRun } from '../batch/run';
import { EXIT, UsageError, type Command } from '../command';
import { findInputs } from '../input/find-inputs';
import { tell, type Output } from '../output';
import { JsonReport } from '../report/json';
import { OutcomeReport } from '../report/outcome';
import type { Report } from '../report/report';
import { SarifReport } from '../report/sarif';
import { TextReport } from '../report/text';
import { VALIDATION_FLAGS, workspaceOptions } from '../workspace-flags';

const MOST_JOBS = 64;

const REPORTS = {
  text: (output, { groupsRepeats }) => new TextReport(output, groupsRepeats),
  json: (output) => new JsonReport(output),
  outcome: (output, { isOneFile }) => new OutcomeReport(output, isOneFile),
  sarif: (output) => new SarifReport(output),
} satisfies Record<string, (output: Output, options: { isOneFile: boolean; groupsRepeats: boolean }) => Report>;

export const command: Command = {
  usage: '[FLAGS] PATH...',
  details: 'A PATH is a JSON, NDJSON, XML, Turtle or FSH file, a folder, or - for standard input.',
  flags: {
    ...VALIDATION_FLAGS,
    tx: { value: 'URL', help: 'Ask this terminology server about codes that cannot be checked offline' },
    'keep-answers': { help: "Keep that server's answers on disk, for later checks with or without it" },
    format: { value: 'F', help: 'text (default), json, outcome (OperationOutcome) or sarif' },
    'min-severity': { value: 'LEVEL', help: 'List nothing below error, warning or information; it is still counted' },
    'no-grouping': { help: 'Show every warning and note in full, also those that repeat' },
    ...BASELINE_FLAGS,
    jobs: { value: 'N', short: 'j', help: 'Check on N threads; by default, as many as the input is worth' },
  },
  async run(args, output) {
    const format = args.choice('format', Object.keys(REPORTS) as (keyof typeof REPORTS)[]) ?? 'text';
    const minSeverity = args.choice('min-severity', SEVERITIES) ?? 'information';
    const threads = threadsOf(args.value('jobs'));
    const tx = await openTerminologyServer(args.value('tx'), args.has('keep-answers'));
    const options = { ...workspaceOptions(args, tx), baseline: baselineOption(args) };
    const inputs = findInputs(args.positionals, { mayBeXml: true, takesFsh: true })
      .filter(({ name, isNamed }) => isNamed || ![flintJson.fileName, BASELINE_FILE].includes(basename(name)))
      .map((input) => ({ ...input, wantsSuspicions: true }));
    const workspace = new Workspace(options);
    const baseline = await openBaseline(args, workspace);
    const report = REPORTS[format](output, {
      isOneFile: args.positionals.length === 1 && inputs[0]?.isNamed === true,
      groupsRepeats: !args.has('no-grouping'),
    });
    const checker = new Checker(workspace, tx);
    // One client asks the server each question once.
    const totals = await new ValidationRun(inputs, {
      checker,
      workspace: options,
      baseline,
      minSeverity,
      threads: tx ? 1 : threads,
      report,
      output,
    }).run();
    await tx?.close();
    if (totals.files + totals.excluded + totals.unreadable === 0) {
      const skipped = totals.skipped > 0 ? ` Files skipped for having no resourceType: ${totals.skipped}.` : '';
      const message = `Found no FHIR resource in ${args.positionals.join(', ')}.${skipped}`;
      if (totals.error + totals.warning + totals.information === 0) throw new SetupError(message);
      // Files that nearly are FHIR have begun a report, which must be whole.
      report.finish(totals);
      tell(message);
      return EXIT.failure;
    }
    const isWhole = totals.unreadable === 0 && !(output.isClosed && totals.error > 0);
    if (!isWhole && args.has('write-baseline')) tell('The baseline was not written, since not every file was checked.');
    report.finish(totals, isWhole ? await closeBaseline(baseline, args) : []);
    return totals.unreadable > 0 ? EXIT.failure : totals.error > 0 ? EXIT.errorInInput : EXIT.ok;
  },
};

async function openTerminologyServer(
  url: string | undefined,
  keepsAnswers: boolean,
): Promise<TerminologyClient | undefined> {
  if (url === undefined && keepsAnswers) throw new UsageError('--keep-answers needs a server: add --tx URL.');
  // `n/a` is how HL7's validator is told to use none.
  if (url === undefined || url === 'n/a') return undefined;
  const { TerminologyClient } = await import('../../host');
  const answersFolder = keptAnswersFolder(homedir(), process.env);
  return new TerminologyClient({
    url,
    token: process.env.FLINT_TX_TOKEN,
    pauseMs: Infinity,
    answersFolder,
    keepsAnswers,
  });
}

function threadsOf(given: string | undefined): number | undefined {
  if (given === undefined) return undefined;
  if (/^[1-9]\d*$/.test(given) && Number(given) <= MOST_JOBS) return Number(given);
  throw new UsageError(`--jobs takes a number from 1 to ${MOST_JOBS}, not ${quote(given)}.`);
}
