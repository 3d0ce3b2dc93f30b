import type { Corpus } from '../corpus';
import { join } from 'node:path';
import { ms, race, runNode, times, type Row } from '../measure';

const MOST_MEGABYTES = 150;

/** Whole processes. The warm-up round is the first run, which fills Flint's cache of packed guides. */
export async function measureProcesses({ files, texts, tarballs, packageFolders, env }: Corpus): Promise<Row[]> {
  let megabytes = 0;
  const compare = async (work: string, inputs: readonly string[], wanted: number): Promise<Row> => {
    const { flint, medplum } = await race(
      {
        flint: () => {
          ({ megabytes } = runNode(
            ['dist/cli.js', 'validate', '--format', 'json', ...tarballs.flatMap((file) => ['--ig', file]), ...inputs],
            env,
          ));
        },
        medplum: () => runNode([join(__dirname, 'peers/medplum-cli.js'), ...packageFolders, '--', ...inputs], env),
      },
      9,
    );
    const measured = `Flint ${ms(flint)}, Medplum ${ms(medplum)}`;
    return {
      work,
      measured,
      figure: `${times(medplum / flint)} Medplum's speed`,
      target: `${wanted}×`,
      holds: medplum / flint >= wanted,
    };
  };
  const patient = files
    .filter((file, at) => /Patient-/.test(file) && texts[at]?.includes('/LTCPatientReferral"'))
    .slice(0, 1);
  return [
    await compare(`${files.length} examples, whole process`, files, 5),
    await compare('One profiled file, whole process', patient, 8),
    {
      work: 'Its peak resident memory',
      measured: '',
      figure: `${megabytes.toFixed(0)} MB`,
      target: `${MOST_MEGABYTES} MB`,
      holds: megabytes <= MOST_MEGABYTES,
    },
  ];
}
