// Where SUSHI and the IG Publisher look for a guide's resources, and what they take for something else.
import { posix, resolve } from 'node:path';
import type { FhirVersion } from '../../engine/definitions/package';
import { mayName, statOf } from '../packages/files';
import type { Source } from '../packages/package-resolver';
import { portable } from './glob';

/** Paths from the project's root, with forward slashes. */
export interface GuideFolders {
  readonly resources: readonly string[];
  /** Pages, downloads, templates and the like. A resource in them is copied or ignored, and never validated. */
  readonly others: readonly string[];
}

export interface GuideParameter {
  readonly code: string | undefined;
  readonly value: string | undefined;
}

const inInput = (names: string): string[] => names.split(' ').map((name) => `input/${name}`);

/** SUSHI and HL7's base template add these to the folders that a guide names. */
const USUAL: GuideFolders = {
  resources: [
    ...inInput('capabilities examples extensions fsh history maps models operations profiles resources'),
    ...inInput('testing vocabulary'),
    'fsh-generated/resources',
  ],
  others: inInput('data images images-source includes intro-notes pagecontent pages'),
};

const OTHER_FOLDER_CODE = /^path-(pages|binary|data|liquid|other|output|qa|temp|tx-cache)$/;

const folderOf = (written: string): string => posix.normalize(portable(written.trim())).replace(/\/\*?$/, '');

/** `template` is that of ig.ini, where `#name` is a folder of the guide. */
export function guideFolders(parameters: readonly GuideParameter[], template?: string): GuideFolders {
  const named = (wanted: RegExp): string[] =>
    parameters.flatMap(({ code = '', value }) => (value && wanted.test(code) ? folderOf(value) : []));
  const ownTemplate = template?.startsWith('#') ? [folderOf(template.slice(1))] : [];
  return {
    resources: [...USUAL.resources, ...named(/^path-resource$/)],
    others: [...USUAL.others, ...named(OTHER_FOLDER_CODE), ...ownTemplate],
  };
}

/** The length of the innermost of these folders that holds the path, or 0. */
function innermost(folders: readonly string[], path: string): number {
  return Math.max(0, ...folders.filter((folder) => path.startsWith(`${folder}/`)).map(({ length }) => length));
}

export function isInResourceFolder(folders: GuideFolders | undefined, path: string): boolean {
  return folders !== undefined && innermost(folders.resources, path) > 0;
}

/** Whether the guide's build takes this file for something other than a resource. */
export function isPassedOver(folders: GuideFolders | undefined, path: string): boolean {
  return folders !== undefined && innermost(folders.others, path) > innermost(folders.resources, path);
}

export const outerFolders = ({ resources }: GuideFolders): string[] =>
  resources.filter((folder) => folder.startsWith('../'));

/** The resource folders that lie outside the project. As in SUSHI, one that does not exist is no fault. */
export function outerSources(
  folders: GuideFolders,
  base: string,
  declaredIn: string,
  confinedTo: readonly string[] | undefined,
): Source[] {
  return outerFolders(folders)
    .filter((text) => !mayName(base, resolve(base, text), confinedTo) || statOf(resolve(base, text)))
    .map((text) => ({ text, base, declaredIn }));
}

/** Types of R5 that the IG Publisher reads as R5 in a guide for an earlier version. */
const R5_TYPES = ['ActorDefinition', 'Requirements', 'TestPlan'];

export function isReadAsR5(resourceType: string | undefined, guideVersion: FhirVersion | undefined): boolean {
  if (resourceType === undefined || guideVersion === '5.0.0') return false;
  return R5_TYPES.includes(resourceType) || (resourceType === 'SubscriptionTopic' && guideVersion !== '4.3.0');
}
