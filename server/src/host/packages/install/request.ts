import { resolve } from 'node:path';
import { splitCanonical } from '../../../engine/definitions/canonical';
import type { FhirVersion, PackageReference } from '../../../engine/definitions/package';
import { packageFor } from '../catalogue';
import { statOf } from '../files';
import { parseWebAddress, shownAddress } from '../http';
import { labelOf } from '../manifest';
import { parsePackageReference } from '../package-cache';

export interface CanonicalRequest {
  /** Of a guide, or of a profile, extension or value set in it; it may end in `|version`. */
  readonly canonical: string;
  /** Chooses among a guide's editions for several versions of FHIR. */
  readonly fhirVersion?: FhirVersion;
}

export type InstallRequest = PackageReference | CanonicalRequest | { readonly url: URL } | { readonly file: string };

/** Reads `ID[#VERSION]`, a canonical URL, or the address or path of a tarball. Undefined where it is none of them. */
export function parseInstallRequest(text: string, cwd: string): InstallRequest | undefined {
  const url = parseWebAddress(splitCanonical(text).url);
  if (url) {
    const isTarball = /\.t?gz$/i.test(url.pathname);
    const isCanonical = packageFor(text) !== undefined || /\/[A-Z][a-z]+[A-Za-z]*\/[^/]+$/.test(url.pathname);
    return isCanonical && !isTarball ? { canonical: text } : { url };
  }
  const file = resolve(cwd, text);
  return statOf(file)?.isFile() || /\.t?gz$/i.test(text) ? { file } : parsePackageReference(text);
}

export function describeRequest(request: InstallRequest): string {
  if ('id' in request) return labelOf(request);
  if ('url' in request) return shownAddress(request.url);
  return 'file' in request ? request.file : `the package of ${request.canonical}`;
}
