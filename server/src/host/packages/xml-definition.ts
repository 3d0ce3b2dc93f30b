import type { Definitions } from '../../engine/definitions/definitions';
import { parseFhirVersion, type FhirVersion } from '../../engine/definitions/package';
import { noteWrittenDecimals } from '../../engine/definitions/written-decimals';
import { typedXml } from '../../engine/syntax/xml/parse';
import { toValue } from '../../engine/syntax/flat-tree';
import type { JsonNode, ParsedDocument } from '../../engine/syntax/tree';
import { readResource } from '../../engine/model/read-resource';

export type Specifications = (version: FhirVersion) => Definitions;

const LIKELIEST_FIRST: readonly FhirVersion[] = ['4.0.1', '5.0.0', '4.3.0'];

/** A definition may be written in another FHIR version than the one it is for, so the one that fits best reads it. */
export function valueOfXml(outline: ParsedDocument, specifications: Specifications): unknown {
  const declared = parseFhirVersion(outline.root?.string('fhirVersion') ?? '');
  let best: JsonNode | undefined;
  let fewestMisfits = Infinity;
  for (const version of new Set(declared ? [declared, ...LIKELIEST_FIRST] : LIKELIEST_FIRST)) {
    const definitions = specifications(version);
    const { root, faults } = typedXml(outline, definitions);
    if (!root) continue;
    const read = readResource(root, definitions);
    const misfits = read.root ? faults.length + read.faults.length : Number.MAX_SAFE_INTEGER;
    if (misfits < fewestMisfits) [best, fewestMisfits] = [root, misfits];
    if (misfits === 0) break;
  }
  const value = best && toValue(best);
  noteWrittenDecimals(value, best);
  return value;
}
