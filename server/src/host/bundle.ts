// Gathers a resource and those of its project that it refers to, at any depth, for the command line and the editor.
import { dirname, relative } from 'node:path';
import type { Definitions } from '../engine/definitions/definitions';
import { parseAs, parseLeniently } from '../engine/document';
import {
  makeBundle,
  referencesIn,
  type BundleMember,
  type BundleOptions,
} from '../engine/features/bundles/make-bundle';
import type { Refusal } from '../engine/features/results';
import type { FhirNode } from '../engine/model/fhir-node';
import { readResource } from '../engine/model/read-resource';
import { ConversionError } from '../engine/syntax/conversion-error';
import { convert } from '../engine/syntax/convert';
import { sourceMapOf } from '../engine/syntax/fsh/source-map';
import type { ParsedDocument } from '../engine/syntax/tree';
import { listOf } from '../engine/util/text';
import { parseRestfulUrl } from '../engine/validation/references/resolver';
import type { FshAnalysis } from './check-fsh';
import { textOfFile } from './workspace/resource-file';
import type { Workspace } from './workspace/workspace';

export interface Bundled {
  readonly text: string;
  readonly count: number;
  /** About references that lead outside the Bundle. */
  readonly warning?: string;
}

export interface BundleSource {
  /** Absolute. It decides the project, and need not exist. */
  readonly file: string;
  readonly document: ParsedDocument;
  readonly definitions: Definitions;
}

/** Relative references alone are followed: an absolute one names a resource on some server. */
export async function bundleResource(
  workspace: Workspace,
  { file, document, definitions }: BundleSource,
  options: BundleOptions,
  nameOf: (resource: FhirNode) => string | undefined = () => undefined,
): Promise<Bundled | Refusal> {
  const members = new Map<string, BundleMember & { file: string }>();
  const keyOf = (home: string, reference: string): string => `${reference} ${home}`;
  const add = (home: string, resource: FhirNode): BundleMember => {
    const member = { file: home, resource, name: nameOf(resource), targets: new Map() };
    members.set(keyOf(home, `${resource.type.name}/${resource.text('id')}`), member);
    return member;
  };
  const first = readWhole(document, definitions, options);
  if ('refusal' in first) return first;
  if (first.type.name === 'Bundle') return { refusal: 'This is a Bundle already.' };
  const root = add(file, first);
  const own = `${first.type.name}/${first.text('id')}`;
  const missing = new Set<string>();
  // The loop also meets the members that it adds.
  for (const member of members.values()) {
    for (const node of referencesIn(member.resource)) {
      const reference = node.value ?? '';
      if (parseRestfulUrl(reference)?.base !== '') continue;
      const known = await workspace.resourceAt(member.file, reference);
      let target = known ? members.get(keyOf(known.file, reference)) : reference === own ? root : undefined;
      if (known && !target) {
        const text = textOfFile(known);
        const read = text ? readWhole(parseLeniently(text, definitions), definitions, options) : undefined;
        if (!read || 'refusal' in read) {
          const place = relative(dirname(file), known.file);
          return {
            refusal: `Mend ${reference} in ${place} first. ${read?.refusal ?? 'It has errors, or cannot be read.'}`,
          };
        }
        target = add(known.file, read);
      }
      if (target) member.targets.set(node, target);
      else missing.add(reference);
    }
  }
  return {
    text: makeBundle([...members.values()], options, definitions),
    count: members.size,
    warning: missing.size > 0 ? `The project lacks ${listOf([...missing], 'and')}, so the Bundle does too.` : undefined,
  };
}

/**
 * Bundles the Instance that `isWanted` picks. In FSH the Bundle only names its Instances, so their references cannot be
 * rewritten, and the fullUrls are made from the project's canonical URL.
 */
export async function bundleInstance(
  workspace: Workspace,
  { file, entities, problems, view }: FshAnalysis,
  offset: number,
  options: BundleOptions,
): Promise<Bundled | Refusal> {
  const found = entities.findLast(({ entity }) => entity.start <= offset);
  if (found?.entity.kind !== 'Instance') return { refusal: 'Put the cursor in an Instance.' };
  const { entity, document, context } = found;
  const { json, messages = [], lacks } = sourceMapOf(document)?.compiled ?? {};
  if (!json || lacks || messages.some(({ severity }) => severity === 'error')) {
    const cause = problems.find(({ severity, start }) => severity === 'error' && start >= entity.start);
    return { refusal: `Mend ${entity.name} first. ${cause?.message ?? 'It does not compile.'}`, offset: cause?.start };
  }
  const { build } = view;
  const nameOf = (resource: FhirNode): string | undefined => {
    const id = resource.text('id');
    const instances = build.catalogue.named(id ?? '').filter(({ kind }) => kind === 'Instance');
    return instances.find((one) => build.baseOf(one)?.type === resource.type.name)?.name ?? id;
  };
  const source = { file, document: parseAs(json, 'json'), definitions: context.service.definitions };
  const base = options.format === 'fsh' ? build.catalogue.canonical : undefined;
  const result = await bundleResource(workspace, source, { ...options, base }, nameOf);
  // An offset would be one into the compiled JSON.
  return 'refusal' in result ? { refusal: result.refusal } : result;
}

/** The resource need not be valid, but nothing of it may be lost. */
function readWhole(document: ParsedDocument, definitions: Definitions, { format }: BundleOptions): FhirNode | Refusal {
  try {
    if (format === 'xml') convert(document, { definitions }, 'xml');
    const { root } = parseAs(convert(document, { definitions }, 'json'), 'json');
    return (root && readResource(root, definitions).root) ?? { refusal: 'The document is not a resource.' };
  } catch (error) {
    if (!(error instanceof ConversionError)) throw error;
    return { refusal: error.message, offset: error.offset };
  }
}
