import { env, ThemeIcon, window, type QuickPickItem } from 'vscode';
import type { ProfileListing } from '../../server/src/lsp/authoring-protocol';
import type { FillLevel, SampleRequest } from '../../server/src/lsp/examples-protocol';
import { plainLabel } from './plain-label';

const FILL_BUTTON = { iconPath: new ThemeIcon('beaker'), tooltip: 'Fill with sample data' };

const LEVELS: readonly (QuickPickItem & { fill: FillLevel })[] = [
  { fill: 'must-support', label: 'Must-support elements', description: 'and the required ones' },
  { fill: 'required', label: 'Required elements' },
  { fill: 'all', label: 'All elements' },
];

export interface PickedProfile {
  readonly url: string;
  /** The user pressed the row's button. */
  readonly wantsSample: boolean;
}

export function pickProfile(
  listing: Promise<ProfileListing[] | undefined>,
  offersSample: boolean,
): Promise<PickedProfile | undefined> {
  const pick = window.createQuickPick<QuickPickItem & { url: string }>();
  pick.placeholder = `A profile, resource type or Questionnaire${offersSample ? '. Its flask button adds sample data' : ''}`;
  pick.matchOnDescription = pick.matchOnDetail = pick.busy = true;
  void listing.then((profiles = []) => {
    pick.items = profiles.map((profile) => ({ ...itemOf(profile), buttons: offersSample ? [FILL_BUTTON] : [] }));
    pick.busy = false;
  });
  return new Promise<PickedProfile | undefined>((resolve) => {
    pick.onDidAccept(() => pick.selectedItems[0] && resolve({ url: pick.selectedItems[0].url, wantsSample: false }));
    pick.onDidTriggerItemButton(({ item }) => resolve({ url: item.url, wantsSample: true }));
    pick.onDidHide(() => resolve(undefined));
    pick.show();
  }).finally(() => pick.dispose());
}

/** Undefined where the user backs out. */
export async function pickSampleRequest(): Promise<SampleRequest | undefined> {
  const level = await window.showQuickPick(LEVELS, { placeHolder: 'What to fill with sample data' });
  if (!level) return undefined;
  const bundle = { label: 'In a Bundle', description: 'with the resources that it refers to' };
  const chinese = {
    label: 'Taiwanese names and addresses',
    description: 'in Chinese',
    picked: env.language === 'zh-tw',
  };
  const chosen = await window.showQuickPick<QuickPickItem>([bundle, chinese], {
    canPickMany: true,
    placeHolder: 'Tick any of these, then press Enter',
  });
  return (
    chosen && { fill: level.fill, bundle: chosen.includes(bundle), locale: chosen.includes(chinese) ? 'zh-TW' : 'en' }
  );
}

function itemOf(profile: ProfileListing): QuickPickItem & { url: string } {
  const { url, name, title, resourceType, isStarter } = profile;
  return {
    url,
    label: plainLabel(name),
    description: title === name ? undefined : title && plainLabel(title),
    detail: plainLabel(
      `${resourceType}${profile.isQuestionnaire ? ' to this Questionnaire' : ''} · ${profile.package}${isStarter ? ' (starter)' : ''}`,
    ),
  };
}
