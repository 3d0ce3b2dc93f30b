import type { Corpus } from '../corpus';
import { flintWith } from '../engine';
import { ms, race, times, type Row } from '../measure';

const SMALL = 3000;
const MOST_GROWTH = 15;

const listOf = <Item>(count: number, make: (at: number) => Item): Item[] =>
  Array.from({ length: count }, (_, at) => make(at));
const device = (at: number, parent: string): object => ({
  resourceType: 'Device',
  id: `d${at}`,
  parent: { reference: parent },
});

const DOCUMENTS: Readonly<Record<string, (count: number) => object>> = {
  entries: (count) => ({
    resourceType: 'Bundle',
    type: 'collection',
    entry: listOf(count, (at) => ({
      fullUrl: `http://bench.test/Device/d${at}`,
      resource: device(at, `Device/d${at >> 1}`),
    })),
  }),
  'contained resources': (count) => ({
    ...device(-1, '#d0'),
    contained: listOf(count, (at) => device(at, `#d${(at + 1) % count}`)),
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
  for (const [name, make] of Object.entries(DOCUMENTS)) {
    const [small, large] = [JSON.stringify(make(SMALL)), JSON.stringify(make(SMALL * 10))];
    // Ten small ones in a row, so that both sides pay their share of garbage collection.
    const time = await race(
      { tenSmall: () => listOf(10, () => flint(small).problems.length), large: () => flint(large) },
      9,
    );
    const slower = (10 * time.large) / time.tenSmall;
    const bigger = (10 * bytesKeptBy(() => flint(large))) / bytesKeptBy(() => listOf(10, () => flint(small)));
    rows.push({
      work: `Ten times the ${name}`,
      measured: `${SMALL}: ${ms(time.tenSmall / 10)}, ${SMALL * 10}: ${ms(time.large)}`,
      figure: `${times(slower)} the time, ${times(bigger)} the memory`,
      target: `at most ${MOST_GROWTH}×`,
      holds: Math.max(slower, bigger) <= MOST_GROWTH,
    });
  }
  return rows;
}
