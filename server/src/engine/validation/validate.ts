import type { Definitions } from '../definitions/definitions';
import { isAccepted } from '../definitions/leniencies';
import type { JsonNode, ParsedDocument } from '../syntax/tree';
import type { FhirNode } from '../model/fhir-node';
import { readResource } from '../model/read-resource';
import type { Terminology } from '../terminology/terminology';
import type { Analysis } from './analysis';
import { ProblemLog } from './problem-log';
import { FormFaults } from './checks/json-form';
import { profilesAskedOf } from './checks/profiles';
import { checkSchemaLocation, checkXmlEncoding } from './checks/xml-file';
import type { ValidationSettings } from './settings';
import { Walk } from './walk';

export function validate(
  document: ParsedDocument,
  definitions: Definitions,
  terminology: Terminology,
  settings: ValidationSettings,
): Analysis {
  const log = new ProblemLog(settings.rules);
  const { root, faults } = document.root ? readResource(document.root, definitions) : { root: undefined, faults: [] };
  reportSyntax(document, root, log);
  if (document.format === 'xml') {
    checkXmlEncoding(document, settings.isUtf16 === true, log);
    if (!(settings.isGuideSource && isAccepted('schema-in-guide'))) checkSchemaLocation(document, log);
  }

  const formFaults = new FormFaults(faults, document.format === 'xml' || document.format === 'turtle');
  const walk = new Walk({ definitions, terminology, settings, formFaults }, log);
  if (root) walk.visit(root, root.shape);
  else if (document.faults.length === 0 || document.root?.get('resourceType')) formFaults.report(undefined, walk);

  const profiles = (root ? profilesAskedOf(root, settings, definitions) : []).map(({ canonical }) => ({
    canonical,
    profile: definitions.profile(canonical),
  }));
  return {
    document,
    root,
    problems: log.finish(),
    unlisted: log.unlisted,
    profiles,
    definitions,
    terminology,
    settings,
  };
}

function reportSyntax(document: ParsedDocument, root: FhirNode | undefined, log: ProblemLog): void {
  for (const syntax of document.faults) {
    const path = root ? pathOf(syntax.container, root.name) : '';
    const identity = JSON.stringify([syntax.end, syntax.fix]);
    log.add(syntax.isRefusal ? 'limit' : 'syntax', syntax, syntax.message, { syntax, path, identity });
  }
  if (!document.root && document.faults.length === 0) {
    log.add(
      'resource-type',
      { start: 0, end: 0 },
      'The file is empty. A resource is an object with a "resourceType".',
      {},
    );
  }
}

/** The path of the object around a syntax error, which need not have become a node. */
function pathOf(container: JsonNode | undefined, rootName: string): string {
  let object = container;
  while (object?.kind === 'array') object = object.parent;
  let path = '';
  for (let json = object; json?.parent; json = json.parent) {
    path =
      (json.key === undefined ? `[${json.parent.children.indexOf(json)}]` : `.${json.key.replace(/^_/, '')}`) + path;
  }
  return rootName + path;
}
