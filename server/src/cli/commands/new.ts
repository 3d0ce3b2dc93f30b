import { FILL_LEVELS, listOf, NEW_FORMATS, parseSampleLocale, quote, SAMPLE_LOCALES } from '../../engine';
import type { SampleRequest, SyntaxName } from '../../engine';
import { contextOfProfile, createInstance, samplesOf, SetupError, type NextSample } from '../../host';
import { EXIT, UsageError, type Command, type ExitStatus } from '../command';
import type { Arguments, Flags } from '../flags';
import { tell, type Output } from '../output';
import { DEFINITION_FLAGS, openWorkspace, warnOnce } from '../workspace-flags';

const SAMPLE_FLAGS: Flags = {
  locale: { value: 'L', help: `With --fill, of names and addresses: ${listOf(SAMPLE_LOCALES)}; en by default` },
  seed: { value: 'N', help: 'With --fill, give the same data again' },
  count: { value: 'N', help: 'With --fill, print this many, as NDJSON or FSH' },
  bundle: { help: 'With --fill, print a Bundle that also has the resources referred to' },
};
/** Each sample may have errors of its own. */
const MOST_TOLD = 50;

export const command: Command = {
  usage: '[FLAGS] PROFILE',
  details:
    'PROFILE is a URL, id or name, or a resource type. That of a Questionnaire gives a response with all its items. Without --fill, what only you can know is left as "" or null, which validate reports.',
  flags: {
    format: { value: 'FORMAT', help: `${listOf(NEW_FORMATS)}; json by default` },
    fill: { value: 'LEVEL', help: `Write sample data into these elements: ${listOf(FILL_LEVELS)}` },
    ...SAMPLE_FLAGS,
    ...DEFINITION_FLAGS,
  },
  async run(args, output) {
    const [wanted, surplus] = args.positionals;
    if (wanted === undefined || surplus !== undefined) throw new UsageError('Name one profile, by URL, id or name.');
    const format = args.choice('format', NEW_FORMATS) ?? 'json';
    const [request, count] = [requestOf(args), countOf(args, format)];
    const workspace = openWorkspace(args);
    if (request) {
      const found = await contextOfProfile(workspace, wanted, process.cwd(), warnOnce);
      const next = 'refusal' in found ? found : await samplesOf(found.context, found.canonical, request);
      if ('refusal' in next) throw new SetupError(next.refusal);
      return writeSamples(next, count, format, output);
    }
    const instance = await createInstance(workspace, wanted, process.cwd(), warnOnce, format);
    if ('refusal' in instance) throw new SetupError(instance.refusal);
    output.write(instance.text);
    return EXIT.ok;
  },
};

function requestOf(args: Arguments): SampleRequest | undefined {
  const fill = args.choice('fill', FILL_LEVELS);
  if (!fill) {
    const idle = Object.keys(SAMPLE_FLAGS).find((flag) => args.has(flag));
    if (idle) throw new UsageError(`--${idle} is for sample data. Add --fill ${FILL_LEVELS.join('|')}.`);
    return undefined;
  }
  const given = args.value('locale') ?? 'en';
  const locale = parseSampleLocale(given);
  if (!locale) throw new UsageError(`--locale takes ${listOf(SAMPLE_LOCALES)}, not ${quote(given)}.`);
  return { fill, locale, seed: args.value('seed'), bundle: args.has('bundle') };
}

function countOf(args: Arguments, format: SyntaxName): number | undefined {
  const given = args.value('count');
  if (given === undefined) return undefined;
  if (!/^[1-9]\d{0,8}$/.test(given)) {
    throw new UsageError(`--count takes a whole number from 1 to 999999999, not ${quote(given)}.`);
  }
  if (format === 'xml' && given !== '1') {
    throw new UsageError('An XML document holds one resource. Leave out --count, or write JSON or FSH.');
  }
  return Number(given);
}

async function writeSamples(
  next: NextSample,
  count: number | undefined,
  format: SyntaxName,
  output: Output,
): Promise<ExitStatus> {
  const remarks = new Set<string>();
  let invalid = 0;
  for (let made = 0; made < (count ?? 1) && !output.isClosed; made++) {
    const sample = next();
    const isLine = count !== undefined && format === 'json';
    output.write(isLine ? `${sample.json}\n` : (made > 0 ? '\n' : '') + sample.write(format).text);
    if (sample.errors.length > 0) invalid++;
    for (const remark of [
      ...sample.errors.map((one) => `error: ${one}`),
      ...sample.notes.map((one) => `note: ${one}`),
    ]) {
      if (remarks.size < MOST_TOLD) remarks.add(remark);
    }
    await output.keepUp();
  }
  await output.flush();
  remarks.forEach((remark) => tell(remark));
  if (invalid === 0) return EXIT.ok;
  tell(`Could not satisfy the profile${count === undefined ? '' : ` in ${invalid} of ${count} samples`}.`);
  return EXIT.errorInInput;
}
