import { MessageType } from 'vscode-languageserver';
import { RELEASE_NAMES } from '../engine/definitions/package';
import type { Analysis, ProfileInForce } from '../engine/validation/analysis';
import { impliedProfiles } from '../engine/validation/rules/implied-profiles';
import { declaredProfiles } from '../engine/validation/rules/profiles';
import { startersUsed } from '../engine/validation/starters-used';
import type { DocumentView } from './analysis/task';
import { tell } from './dialogs';
import type { Session } from './feature';
import {
  STATUS_NOTIFICATION,
  type DocumentStatus,
  type ExperimentalCapabilities,
  type ProfileStatus,
  type StatusParams,
} from './protocol';

export function statusOf({ analysis, context, terminologyServer }: DocumentView): DocumentStatus {
  const { fhirVersion } = analysis.definitions;
  const declared = analysis.root ? declaredProfiles(analysis.root) : [];
  const originOf = ({ canonical }: ProfileInForce): ProfileStatus['origin'] =>
    declared.some((one) => one.canonical === canonical)
      ? undefined
      : context.assignedProfiles.find((one) => one.canonical === canonical)?.origin;
  return {
    state: 'checked',
    resourceType: analysis.root?.type.name,
    fhirVersion,
    release: RELEASE_NAMES[fhirVersion],
    profiles: [
      ...analysis.profiles.map((profile) => ({ ...profileStatus(profile, analysis), origin: originOf(profile) })),
      ...impliedStatuses(analysis),
    ],
    starters: [...startersUsed(analysis.root)].map(({ name }) => name),
    warnings: context.warnings.concat(terminologyServer?.failure ?? []),
  };
}

function impliedStatuses(analysis: Analysis): ProfileStatus[] {
  const { root, definitions, profiles } = analysis;
  return [...new Set(root ? impliedProfiles(root, definitions) : [])].flatMap((canonical) => {
    const profile = definitions.profile(canonical);
    if (!profile || profiles.some((named) => named.profile === profile)) return [];
    return { ...profileStatus({ canonical, profile }, analysis), origin: 'implied' };
  });
}

function profileStatus({ canonical, profile }: ProfileInForce, { definitions, root }: Analysis): ProfileStatus {
  if (!profile) return { canonical, fault: definitions.faultOf(canonical) ?? 'it is not on this machine' };
  if (root && !root.type.is(profile.type)) return { canonical, fault: `it is a profile of ${profile.type}` };
  const { id, version, origin } = profile.source;
  if (origin === 'starter') return { canonical, name: profile.name, source: id, isStarter: true };
  return { canonical, name: profile.name, source: version ? `${id}#${version}` : id };
}

/** Tells the client of each change of status. One that shows no status still hears each set-up warning, once. */
export function statusReporter(session: Session): (params: StatusParams) => void {
  const { connection, client, documents } = session;
  const showsStatus = (client.experimental as ExperimentalCapabilities | undefined)?.flintStatus;
  const reported = new Map<string, string>();
  const warned = new Set<string>();
  documents.onDidClose(({ document }) => reported.delete(document.uri));

  return (params) => {
    const { uri, status } = params;
    const summary = JSON.stringify(status);
    if (reported.get(uri) === summary) return;
    reported.set(uri, summary);
    if (showsStatus) return void connection.sendNotification(STATUS_NOTIFICATION, params);
    for (const warning of status.state === 'checked' ? status.warnings : []) {
      if (warned.has(warning)) continue;
      warned.add(warning);
      tell(session, MessageType.Warning, warning);
    }
  };
}
