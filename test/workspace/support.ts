import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import { Workspace, type WorkspaceOptions } from '../../server/src/host/workspace/workspace';
import { definition, folderWith, urlOf, write, type Files } from '../packages/support';
import { ROOT, textOf } from '../support/engine';

export const PATIENT = 'http://hl7.org/fhir/StructureDefinition/Patient';
export const patient = (...profile: string[]) => ({ resourceType: 'Patient', meta: { profile } });

export function open(files: Files, options: Partial<WorkspaceOptions> = {}) {
  const home = folderWith(files);
  const workspace = new Workspace({ definitionsFolder: join(ROOT, 'dist/definitions'), home, cwd: home, ...options });
  const context = (file?: string, resource: object = patient(), folder?: string) =>
    workspace.contextFor(file, parseJson(textOf(resource)), folder);
  return {
    home,
    workspace,
    context,
    /** With faults of a reference's target at any level. */
    async errors(file: string, resource: object) {
      const { service, settings } = await context(file, resource);
      const { problems } = service.analyze(parseJson(textOf(resource)), settings);
      return problems
        .filter(({ severity, code }) => severity === 'error' || code === 'reference-target')
        .map(({ code }) => code);
    },
    knows: async (file: string, name: string) =>
      (await context(file)).service.definitions.locate(urlOf(name)).length > 0,
    versionOf: async (resource: object) => (await context('a.json', resource)).service.definitions.fhirVersion,
    change(file: string, content?: unknown) {
      if (content === undefined) rmSync(join(home, file), { recursive: true });
      else write(home, { [file]: content });
      return workspace.fileChanged(join(home, file));
    },
  };
}

/** A profile with some rules, by path. */
export function profile(name: string, rules: Record<string, object>, type = 'Patient') {
  const element = Object.entries(rules).map(([key, rule]) => ({
    id: `${type}.${key}`,
    path: `${type}.${key}`,
    ...rule,
  }));
  const baseDefinition = `http://hl7.org/fhir/StructureDefinition/${type}`;
  return definition(name, {
    type,
    kind: 'resource',
    derivation: 'constraint',
    baseDefinition,
    differential: { element },
  });
}
