import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { DefinitionPackage } from '../../../server/src/engine/definitions/package';
import { PackCache } from '../../../server/src/host/packages/pack-cache';
import { readTarball } from '../../../server/src/host/packages/published-package';
import { Service } from '../../../server/src/engine/service';
import { bundled, optionsWith } from '../../support/engine';
import { lacksGuides, tarballOf } from '../../support/published-data';

/** Each published guide, then those that it builds on. mCODE ships with Flint. */
const GUIDES: Record<string, string[]> = {
  'Long-Term Care': ['tw.iii.ltc-1.0.0', 'tw.gov.mohw.twcore-1.0.0', 'hl7.fhir.uv.ips-1.1.0'],
  'TW Core': ['tw.gov.mohw.twcore-1.0.0', 'hl7.fhir.uv.ips-1.1.0'],
  Onconova: ['onconova.fhir-0.2.0', 'mcode', 'hl7.fhir.us.core-6.1.0'],
  mCODE: ['mcode', 'hl7.fhir.us.core-6.1.0'],
  'US Core': ['hl7.fhir.us.core-6.1.0'],
  IPS: ['hl7.fhir.uv.ips-1.1.0'],
};

export interface Guide {
  readonly service: Service;
  readonly source: DefinitionPackage;
}

export const lacksTarballs = (names = Object.keys(GUIDES)) =>
  lacksGuides([...new Set(names.flatMap((name) => GUIDES[name]!))].filter((id) => id !== 'mcode'));

export async function loadGuides(names = Object.keys(GUIDES)) {
  const folder = mkdtempSync(join(tmpdir(), 'flint-guides-'));
  const packs = new Map<string, DefinitionPackage>([['mcode', bundled.guides('4.0.1')[0]!]]);
  for (const id of new Set(names.flatMap((name) => GUIDES[name]!))) {
    if (!packs.has(id)) packs.set(id, await readTarball(tarballOf(id), new PackCache(folder)));
  }
  const guides = new Map<string, Guide>();
  for (const name of names) {
    const own = GUIDES[name]!.map((id) => packs.get(id)!);
    const service = new Service({ ...optionsWith(), packages: [...own, ...bundled.core('4.0.1')] });
    guides.set(name, { service, source: own[0]! });
  }
  return { guides, dispose: () => rmSync(folder, { recursive: true, force: true }) };
}
