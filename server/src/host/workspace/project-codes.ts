import { basename } from 'node:path';
import { codeListOf, type CodeList } from '../../engine/definitions/code-lists';
import { remember } from '../../engine/util/memo';
import { scanResourceFile } from '../packages/definition-file';
import { readLimited } from '../packages/files';
import type { Specifications } from '../packages/xml-definition';
import type { ProjectFiles } from './project-files';
import type { ResourceFile } from './resource-file';

/** A larger file is an export, and reading it would hold up the first completion. Stated in docs/limits.md. */
const LARGEST_FILE_BYTES = 2 * 1024 * 1024;

/** A file that changes becomes a new `ResourceFile`. */
const listsByFile = new WeakMap<ResourceFile, CodeList | undefined>();

/** The codes in a project's instances, but for one file. Its definitions are a package, and are read as one. */
export function projectCodeLists(
  files: ProjectFiles,
  specifications: Specifications,
  except: string | undefined,
): CodeList[] {
  const read = ({ file, bytes }: ResourceFile): CodeList | undefined => {
    try {
      const resource = scanResourceFile(
        file,
        bytes ?? readLimited(file, LARGEST_FILE_BYTES),
        () => undefined,
        specifications,
      );
      return resource && codeListOf(resource, basename(file));
    } catch {
      // The file is too large, or has just gone.
      return undefined;
    }
  };
  return files
    .all()
    .filter(
      ({ file, definitions, resourceType }) =>
        file !== except && (definitions.length === 0 || resourceType === 'Bundle'),
    )
    .flatMap((known) => remember(listsByFile, known, read) ?? []);
}
