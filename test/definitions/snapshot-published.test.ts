import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { agreement, compareSnapshots, readPublished } from '../../scripts/compare-snapshots';
import { ALL_GUIDES, GUIDES_FOLDER, lacksGuides } from '../support/published-data';

describe.skipIf(lacksGuides(ALL_GUIDES))('generated snapshots', () => {
  it('agree with those of the published guides', { timeout: 120_000 }, async () => {
    const folder = GUIDES_FOLDER;
    const tarballs = readdirSync(folder).filter((name) => name.endsWith('.tgz'));
    const guides = await Promise.all(tarballs.map((name) => readPublished(join(folder, name))));
    // A guide whose base guide is not among these cannot be generated; nothing else may fail.
    const comparisons = guides.map((guide) => compareSnapshots(guide, guides));
    expect(
      comparisons.flatMap(({ faults }) => faults).filter((fault) => !fault.endsWith('not on this machine')),
    ).toEqual([]);
    const total = comparisons.reduce((sum, one) => ({
      ...sum,
      profiles: sum.profiles + one.profiles,
      rules: sum.rules + one.rules,
      differences: [...sum.differences, ...one.differences],
    }));
    expect(total.profiles).toBeGreaterThan(450);
    expect(agreement(total)).toBeGreaterThan(99.5);
  });
});
