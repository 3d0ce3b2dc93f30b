import { resolve } from 'node:path';
import { formatOfName } from '../../../engine/document';
import { messageOf } from '../../../engine/util/text';

export interface Input {
  /** As the user wrote it, for reports. */
  readonly name: string;
  /** Absolute; undefined for standard input. */
  readonly path: string | undefined;
  /** The user named this very file, and not a folder that holds it. */
  readonly isNamed: boolean;
  /** Standard input or a pipe: its size is unknown, and its name says nothing of its format. */
  readonly isStream: boolean;
  /** The editor's name for the file, under which the user may have chosen a profile. */
  readonly uri?: string;
  /** In bytes, where the file was looked at already. */
  readonly size?: number;
  /** The command takes XML, and Turtle that is named. */
  readonly mayBeXml?: boolean;
  /** The command wants to hear of a file, found in a folder, that nearly is FHIR. */
  readonly wantsSuspicions?: boolean;
}

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'there is no such file or folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
};

/** Whether a file that is found in a folder is read. Turtle there is mostly an ontology, or a copy of another file. */
export function isDataFile(file: string, mayBeXml: boolean): boolean {
  const format = formatOfName(file);
  return format !== undefined && format !== 'turtle' && (mayBeXml || format !== 'xml');
}

/** A file that a search of a folder came upon. */
export function foundInput(path: string, name = path): Input {
  return { name, path, isNamed: false, isStream: false, mayBeXml: true };
}

export function cannotRead(name: string, error: unknown): string {
  const { code = '', path = name } = error as NodeJS.ErrnoException;
  return `Cannot read ${resolve(path) === resolve(name) ? name : path}: ${REASONS[code] ?? messageOf(error)}.`;
}
