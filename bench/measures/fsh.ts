import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { listFiles } from '../../server/src/host';
import type { Corpus } from '../corpus';
import { median, ms, race, runNode, type Row } from '../measure';
import { Typist } from '../typist';

const FILES_OPENED = 7;
const EDITS = 5;
/** The first letter of a string that is assigned in an Instance. */
const TYPED_OVER = /^Instance:[^]*?^\* \S*(?:text|display|title|value) = "(?=\p{L})/mu;
/** Added to each opened file, so that an answer without a compile does not count. */
const FAULTY = '\n\nInstance: faulty\nInstanceOf: Patient\n* gender = #femal\n';

/** The source of the Long-Term Care guide, against one whole compile of it by SUSHI. */
export async function measureFsh(corpus: Corpus): Promise<Row[]> {
  const project = join(corpus.scratch, 'fsh');
  mkdirSync(project);
  execFileSync('tar', ['xzf', join(dirname(corpus.tarballs[0] ?? ''), '../projects/tw-ltc.tgz'), '-C', project]);
  const packages = corpus.tarballs.filter((tarball) => /twcore|ips/.test(tarball));
  writeFileSync(join(project, 'flint.json'), JSON.stringify({ packages }));
  const cache = join(corpus.scratch, 'fsh-cache');
  const env = { ...corpus.env, XDG_CACHE_HOME: cache };
  const validate = (): unknown => runNode(['dist/cli.js', 'validate', project], env);

  // This also packs the guides, which SUSHI's run should not pay for.
  const { first } = await race({ first: validate }, 1, 0);
  const { sushi } = await race({ sushi: () => runNode([join(__dirname, 'peers/sushi.js'), project], env) }, 1, 0);
  const { second } = await race({ second: validate }, 3, 0);

  const folder = join(project, 'input/fsh');
  const examples = listFiles(folder)
    .map((name) => ({ file: join(folder, name), text: readFileSync(join(folder, name), 'utf8') }))
    .filter(({ text }) => TYPED_OVER.test(text))
    .sort((a, b) => a.text.length - b.text.length);
  const [opened, edited] = [[] as number[], [] as number[]];
  for (let count = 0; count < FILES_OPENED; count++) {
    const { file = '', text = '' } = examples[Math.round((count * (examples.length - 1)) / (FILES_OPENED - 1))] ?? {};
    const { index = 0, 0: before = '' } = TYPED_OVER.exec(text) ?? {};
    rmSync(join(cache, 'flint/fsh'), { recursive: true, force: true });
    const typist = await new Typist(['dist/cli.js', 'lsp', '--stdio'], env).start();
    try {
      let letter = 0x4e00;
      // A letter that was typed before would be answered from the cache.
      const edit = async (): Promise<void> => {
        const answer = await typist.editThenAsk(index + before.length, 'diagnostic', 0, String.fromCharCode(letter++));
        if (!JSON.stringify(answer).includes('required-binding')) throw new Error(`Flint did not mark ${file}.`);
      };
      const open = (): Promise<unknown> => typist.open(file, text + FAULTY, 'fsh').then(edit);
      opened.push((await race({ open }, 1, 0)).open);
      edited.push((await race({ edit }, EDITS, 1)).edit);
    } finally {
      typist.stop();
    }
  }

  const row = (work: string, time: number, most: number, more = ''): Row => ({
    work,
    measured: `Flint ${ms(time)}${more}, a whole SUSHI compile ${ms(sushi)}`,
    figure: `${((100 * time) / sushi).toFixed(1)}% of its time`,
    target: `at most ${most}%`,
    holds: time <= (sushi * most) / 100,
  });
  return [
    row('FSH: first marks in an opened file', median(opened), 25, ` (slowest file ${ms(Math.max(...opened))})`),
    row('FSH: edit to diagnostics', median(edited), 1, ` (slowest file ${ms(Math.max(...edited))})`),
    row('FSH: a second `flint validate .`', second, 10, ` (the first ${ms(first)})`),
  ];
}
