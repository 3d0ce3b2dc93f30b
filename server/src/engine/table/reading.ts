// A document given its types for FHIRPath, without the cost of validating it.
import type { Definitions } from '../definitions/definitions';
import { withDefinitions } from '../syntax/with-definitions';
import type { ParsedDocument } from '../syntax/tree';
import type { FhirNode } from '../model/fhir-node';
import { readResource, type FormFault } from '../model/read-resource';
import type { Terminology } from '../terminology/terminology';
import { ValidationHost } from '../validation/fhirpath-host';
import { ProblemLog } from '../validation/problem-log';
import { FormFaults } from '../validation/checks/json-form';
import type { ValidationSettings } from '../validation/settings';
import { validate } from '../validation/validate';
import { Walk } from '../validation/walk';
import type { Notice } from './view';

export interface Engine {
  readonly definitions: Definitions;
  readonly terminology: Terminology;
}

export interface Reading {
  /** Undefined where the document is broken, or no resource. */
  readonly root: FhirNode | undefined;
  /** An error for what is lost as a whole, and a warning for each property that may not be read as it was meant. */
  readonly notices: Notice[];
}

export function readDocument(outline: ParsedDocument, engine: Engine): Reading {
  const document = withDefinitions(outline, engine.definitions);
  const broken = document.faults.length > 0 || document.root ? document.faults : [EMPTY_FILE];
  if (!document.root || broken.length > 0) {
    return {
      root: undefined,
      notices: broken.map(({ start, end, message }) => ({ start, end, severity: 'error', message })),
    };
  }
  const { root, faults } = readResource(document.root, engine.definitions);
  // A null or an empty value reads as absent, which is what it means.
  const telling = faults.filter(({ kind }) => kind !== 'null' && kind !== 'empty');
  const notices = [
    ...describe(telling.filter(losesResource), 'error', engine),
    ...describe(
      telling.filter((fault) => !losesResource(fault)),
      'warning',
      engine,
    ),
  ];
  return { root, notices };
}

/** Answers `resolve()`, `memberOf()` and `conformsTo()` outside a validation. It serves one document. */
export function hostFor(engine: Engine, settings: ValidationSettings): ValidationHost {
  return new QueryHost(walkOf(engine, settings, new FormFaults([]), new ProblemLog(settings.rules)));
}

/** A validation takes a declared profile as met, since it reports the faults elsewhere. Here nothing else does. */
class QueryHost extends ValidationHost {
  constructor(private readonly walk: Walk) {
    super(walk);
  }

  override conformsTo(node: FhirNode, canonical: string): boolean | undefined {
    const { definitions, terminology, settings } = this.walk;
    const profile = definitions.profile(canonical);
    if (!profile || !node.type.is(profile.type)) return super.conformsTo(node, canonical);
    // A part cannot stand alone, as its references lead into the resource around it.
    if (node !== node.rootResource) return this.walk.trial(node, profile.root).length === 0;
    const alone = { format: 'json', text: '', root: node.json, faults: [], comments: [] } as const;
    const { problems } = validate(alone, definitions, terminology, {
      ...settings,
      rules: undefined,
      profiles: [canonical],
    });
    return !problems.some(({ severity }) => severity === 'error');
  }
}

/** Why `resolve()`, `memberOf()` or `conformsTo()` had no answer, as a sentence. */
export function describeDoubt(doubt: string): string {
  return `An expression gave no answer: ${doubt.replace(/\.$/, '')}.`;
}

const EMPTY_FILE = { start: 0, end: 0, message: 'The file is empty.' };

function losesResource({ kind }: FormFault): boolean {
  return kind === 'no-resource-type' || kind === 'unknown-resource-type';
}

/** In the words that validation has for them. */
function describe(faults: readonly FormFault[], severity: Notice['severity'], engine: Engine): Notice[] {
  if (faults.length === 0) return [];
  const [formFaults, log] = [new FormFaults(faults), new ProblemLog()];
  const walk = walkOf(engine, {}, formFaults, log);
  for (const owner of new Set(faults.map((fault) => fault.owner))) formFaults.report(owner, walk);
  return log.finish().map(({ start, end, message }) => ({ start, end, severity, message }));
}

function walkOf(engine: Engine, settings: ValidationSettings, formFaults: FormFaults, log: ProblemLog): Walk {
  return new Walk({ definitions: engine.definitions, terminology: engine.terminology, settings, formFaults }, log);
}
