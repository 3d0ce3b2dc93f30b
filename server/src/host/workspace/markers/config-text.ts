import { FHIR_VERSIONS } from '../../../engine/definitions/package';
import { decodeText } from '../../text-encoding';
import { lineAt } from '../../packages/definition-file';
import { readLimited } from '../../packages/files';
import { fhirVersionIn } from '../../packages/manifest';
import { listOf, quote } from '../../../engine/util/text';
import type { ProjectConfig } from '../project';

const LARGEST_CONFIG_BYTES = 1024 * 1024;

export function readConfigText(file: string): { text: string; warnings: string[] } {
  const { text, fault } = decodeText(readLimited(file, LARGEST_CONFIG_BYTES));
  return { text, warnings: fault ? [`${file}:${lineAt(text, fault.offset)}: ${fault.message}`] : [] };
}

export const textOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

/** The FHIR version that another tool's file declares, as one text or a list. */
export function declaredVersion(file: string, value: unknown): Pick<ProjectConfig, 'fhirVersion' | 'warnings'> {
  const fhirVersion = fhirVersionIn(value);
  const written = textOf([value].flat()[0]);
  if (fhirVersion || !written) return { fhirVersion, warnings: [] };
  return { warnings: [`${file}: Flint knows FHIR ${listOf(FHIR_VERSIONS, 'and')}, not ${quote(written)}.`] };
}
