import { parseAs } from '../engine/document';
import { findStartingPoint, newInstance, type NewInstance } from '../engine/features/new-instance';
import type { Refusal } from '../engine/features/results';
import type { SyntaxName } from '../engine/syntax';
import { DEFAULT_LAYOUT } from '../engine/syntax/layout';
import type { DocumentContext, Workspace } from './workspace/workspace';

/**
 * A minimal instance of a profile, named by URL, id or name, with the settings of the project that holds `folder`.
 * `onWarnings` hears of trouble with the set-up, which may explain a refusal.
 */
export async function createInstance(
  workspace: Workspace,
  profile: string,
  folder: string,
  onWarnings: (warnings: readonly string[]) => void,
  format: SyntaxName = 'json',
): Promise<NewInstance | Refusal> {
  const found = await contextOfProfile(workspace, profile, folder, onWarnings);
  if ('refusal' in found) return found;
  const { service, catalogue } = found.context;
  return newInstance(service, found.canonical, { ...DEFAULT_LAYOUT, catalogue }, format);
}

/** The profile's URL decides the FHIR version and the guides, as it will when an instance is validated. */
export async function contextOfProfile(
  workspace: Workspace,
  profile: string,
  folder: string,
  onWarnings: (warnings: readonly string[]) => void,
): Promise<{ canonical: string; context: DocumentContext } | Refusal> {
  const contextFor = async (canonical: string): Promise<DocumentContext> => {
    const claim = parseAs(JSON.stringify({ resourceType: 'Basic', meta: { profile: [canonical] } }), 'json');
    const context = await workspace.contextFor(undefined, claim, folder);
    onWarnings(context.warnings);
    return context;
  };
  const canonical = findStartingPoint((await contextFor(profile)).service, profile);
  return typeof canonical === 'string' ? { canonical, context: await contextFor(canonical) } : canonical;
}
