import { entryOf, exampleSource, type Corpus, type Identified } from '../corpus';
import { flintWith } from '../engine';
import { median, ms, takeTurns, times, type Row } from '../measure';

const FEW_EXAMPLES = 300;
const FEW_BARE_PARTS = 3000;
const MOST_GROWTH = 15;

const listOf = <Item>(count: number, make: (at: number) => Item): Item[] =>
  Array.from({ length: count }, (_, at) => make(at));
const device = (at: number, parent: string): Identified & { parent: object } => ({
  resourceType: 'Device',
  id: `d${at}`,
  parent: { reference: parent },
});

type Maker = (count: number) => object;

const OF_BARE_PARTS: Readonly<Record<string, Maker>> = {
  'bare entries': (count) => ({
    resourceType: 'Bundle',
    type: 'collection',
    entry: listOf(count, (at) => entryOf(device(at, `Device/d${at >> 1}`))),
  }),
  'bare contained resources': (count) => ({
    ...device(-1, '#d0'),
    contained: listOf(count, (at) => device(at, `#d${(at + 1) % count}`)),
  }),
  'contained value sets': (count) => ({
    resourceType: 'Questionnaire',
    status: 'draft',
    contained: listOf(count, (at) => ({ resourceType: 'ValueSet', id: `v${at}`, status: 'draft' })),
    item: listOf(count, (at) => ({ linkId: `q${at}`, type: 'choice', answerValueSet: `#v${at}` })),
  }),
  concepts: (count) => ({
    resourceType: 'CodeSystem',
    status: 'draft',
    content: 'complete',
    concept: listOf(count, (at) => ({ code: `c${at}`, display: `Concept ${at}` })),
  }),
  faults: (count) => ({
    resourceType: 'Patient',
    telecom: listOf(count / 3, (at) => ({ system: 'phoen', valeu: `${at}`, rank: 0 })),
  }),
};

function ofExamples(corpus: Corpus): Record<string, Maker> {
  const exampleAt = exampleSource(corpus);
  return {
    entries: (count) => ({
      resourceType: 'Bundle',
      type: 'collection',
      entry: listOf(count, exampleAt).map(entryOf),
    }),
    'contained resources': (count) => ({
      resourceType: 'List',
      status: 'current',
      mode: 'working',
      contained: listOf(count, exampleAt),
      entry: listOf(count, (at) => ({ item: { reference: `#${exampleAt(at).id}` } })),
    }),
  };
}

/** The heap and the buffers that a result keeps alive. */
function bytesKeptBy(work: () => unknown): number {
  const used = (): number => {
    // Buffers are freed in the background, and the second collection waits for that.
    globalThis.gc?.();
    globalThis.gc?.();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  };
  const kept = [work()];
  const withResult = used();
  kept.pop();
  return withResult - used();
}

export async function measureGrowth(corpus: Corpus): Promise<Row[]> {
  const flint = await flintWith(corpus);
  const rows: Row[] = [];
  const documents = [
    ...Object.entries(ofExamples(corpus)).map(([name, make]) => ({ name, make, count: FEW_EXAMPLES })),
    ...Object.entries(OF_BARE_PARTS).map(([name, make]) => ({ name, make, count: FEW_BARE_PARTS })),
  ];
  for (const { name, make, count } of documents) {
    const [small, large] = [JSON.stringify(make(count)), JSON.stringify(make(count * 10))];
    // Ten small ones in a row, so that both sides pay their share of garbage collection.
    const time = await takeTurns(
      { tenSmall: () => listOf(10, () => flint(small).problems.length), large: () => flint(large) },
      15,
    );
    // Round by round, since a shared machine's speed drifts by more than the growth that is looked for.
    const slower = median(time.large.map((one, round) => (10 * one) / (time.tenSmall[round] as number)));
    const bigger = (10 * bytesKeptBy(() => flint(large))) / bytesKeptBy(() => listOf(10, () => flint(small)));
    rows.push({
      work: `Ten times the ${name}`,
      measured: `${count}: ${ms(median(time.tenSmall) / 10)}, ${count * 10}: ${ms(median(time.large))}`,
      figure: `${times(slower)} the time, ${times(bigger)} the memory`,
      target: `at most ${MOST_GROWTH}×`,
      holds: Math.max(slower, bigger) <= MOST_GROWTH,
    });
  }
  return rows;
}
