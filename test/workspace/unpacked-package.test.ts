import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { parseDocument } from '../../server/src/engine';
import { Workspace } from '../../server/src/host';
import { ROOT, definitionsWith } from '../support/engine';

const URL = 'http://flint.test/StructureDefinition/Listed';
const base: any = definitionsWith().find('http://hl7.org/fhir/StructureDefinition/Patient')!.resource;

/** As a guide publishes it: with a narrative first and a snapshot last. */
function requiring(name: string): string {
  const element = base.snapshot.element.map((one: any) => (one.path === `Patient.${name}` ? { ...one, min: 1 } : one));
  const text = { status: 'generated', div: '<div xmlns="http://www.w3.org/1999/xhtml">住民</div>' };
  const header = { url: URL, version: '1', name: 'Listed', fhirVersion: '4.0.1', kind: 'resource', abstract: false };
  const lineage = { type: 'Patient', baseDefinition: base.url, derivation: 'constraint' };
  return JSON.stringify(
    { resourceType: 'StructureDefinition', id: 'Listed', text, ...header, ...lineage, snapshot: { element } },
    null,
    2,
  );
}

/** A package with one profile, which requires a gender. */
function unpackedPackage() {
  const home = mkdtempSync(join(tmpdir(), 'flint-unpacked-'));
  onTestFinished(() => rmSync(home, { recursive: true }));
  const root = join(home, 'package');
  const file = join(root, 'StructureDefinition-Listed.json');
  mkdirSync(root);
  writeFileSync(join(root, 'package.json'), '{"name":"test.listed","version":"1.0.0","fhirVersions":["4.0.1"]}');
  writeFileSync(join(root, '.index.json'), '{}');
  writeFileSync(file, requiring('gender'));
  const workspace = new Workspace({ definitionsFolder: join(ROOT, 'dist/definitions'), home });
  return { root, file, workspace };
}

it('reads an unpacked package from its pack, until a profile in it changes', async () => {
  const { root, file, workspace } = unpackedPackage();
  const check = async () => {
    const document = parseDocument(JSON.stringify({ resourceType: 'Patient', meta: { profile: [URL] } }));
    const { service, settings } = await workspace.contextFor(join(root, 'a.json'), document);
    const [{ entry, source }] = service.definitions.locate(URL) as any;
    const missing = service.analyze(document, settings).problems.filter(({ code }) => code === 'missing-element');
    return [missing.map(({ detail }) => detail.slot!.name), source.readProfile(entry) ? 'pack' : 'file'];
  };

  expect(await check()).toEqual([['gender'], 'pack']);
  workspace.setUnsaved(file, requiring('active'));
  expect(await check()).toEqual([['active'], 'file']);
  workspace.setUnsaved(file, undefined);
  writeFileSync(file, requiring('birthDate'));
  workspace.fileChanged(file);
  expect(await check()).toEqual([['birthDate'], 'file']);
});

it("holds resources to the global profiles of an unpacked package's guide", async () => {
  const { root, workspace } = unpackedPackage();
  const guide = {
    resourceType: 'ImplementationGuide',
    id: 'listed',
    url: 'http://guide.test/ImplementationGuide/listed',
    global: [{ type: 'Patient', profile: URL }],
  };
  writeFileSync(join(root, 'ImplementationGuide-listed.json'), JSON.stringify(guide));
  const document = parseDocument('{"resourceType":"Patient"}');
  const { service, settings } = await workspace.contextFor(join(root, 'a.json'), document);

  const [{ entry, source }] = service.definitions.locate(guide.url) as any;
  expect(source.readBrief(entry).global).toEqual(guide.global);
  const missing = service.analyze(document, settings).problems.filter(({ code }) => code === 'missing-element');
  expect(missing.map(({ detail }) => detail.slot!.name)).toEqual(['gender']);
});
