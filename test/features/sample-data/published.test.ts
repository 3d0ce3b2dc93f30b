// docs/measurements.md has the figures that this prints.
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { parseAs } from '../../../server/src/engine/document';
import { mustSupportOf, shownBy } from '../../../server/src/engine/features/coverage';
import { listProfiles } from '../../../server/src/engine/features/new-instance';
import { Sampler } from '../../../server/src/engine/features/sample-data';
import { loadSampleSource } from '../../../server/src/host/sample-source';
import { lacksTarballs, loadGuides } from '../completion/guides';

const NAMES = ['US Core', 'Long-Term Care', 'mCODE'];

describe.skipIf(lacksTarballs(NAMES))('must-support samples of published profiles', () => {
  let loaded: Awaited<ReturnType<typeof loadGuides>>;
  beforeAll(async () => void (loaded = await loadGuides(NAMES)), 120_000);
  afterAll(() => loaded?.dispose());

  it.for(NAMES)('are valid and nearly whole in %s', { timeout: 300_000 }, async (name) => {
    const { service, source: guide } = loaded.guides.get(name)!;
    const options = { fill: 'must-support', source: await loadSampleSource('en') } as const;
    const own = listProfiles(service).filter(({ url }) => guide.find(url).length > 0);
    const invalid: string[] = [];
    let [mustSupport, shown] = [0, 0];
    for (const { url } of own) {
      const profile = service.definitions.profile(url)!;
      const { text } = new Sampler(profile, service.terminology, options).sample('1').write('json');
      // The text is checked afresh, and an invalid sample shows nothing.
      const { root, problems } = service.analyze(parseAs(text, 'json'), { profiles: [url] });
      const ids = mustSupportOf(profile.root).map(({ id }) => id);
      const found = shownBy(root!, profile);
      mustSupport += ids.length;
      if (problems.some(({ severity }) => severity === 'error')) invalid.push(profile.name);
      else shown += ids.filter((id) => found.has(id)).length;
    }
    const valid = own.length - invalid.length;
    process.stderr.write(`${name}: ${valid} of ${own.length} valid, ${shown} of ${mustSupport} shown. ${invalid}\n`);
    expect(own.length).toBeGreaterThan(30);
    expect(valid / own.length).toBeGreaterThanOrEqual(0.95);
    expect(shown / mustSupport).toBeGreaterThanOrEqual(0.9);
  });
});
