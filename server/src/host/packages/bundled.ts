import { join } from 'node:path';
import { compareVersions } from '../../engine/definitions/canonical';
import { Definitions } from '../../engine/definitions/definitions';
import type { DefinitionPackage, FhirVersion, PackageOrigin, PackageReference } from '../../engine/definitions/package';
import { remember } from '../../engine/util/memo';
import { messageOf } from '../../engine/util/text';
import { Pack } from './pack';
import { SetupError } from './setup-error';

/** Where the packs lie when Flint runs from a bundle, since every bundle is directly in dist/. */
export const DEFINITIONS_FOLDER = join(__dirname, 'definitions');

const CORE: Readonly<Record<FhirVersion, readonly string[]>> = {
  '4.0.1': ['hl7.fhir.uv.extensions.r4', 'hl7.terminology.r4', 'hl7.fhir.r4.core'],
  '4.3.0': ['hl7.fhir.uv.extensions.r4', 'hl7.terminology.r4', 'hl7.fhir.r4b.core'],
  '5.0.0': ['hl7.fhir.uv.extensions.r5', 'hl7.terminology.r5', 'hl7.fhir.r5.core'],
};

const GUIDES: Readonly<Record<FhirVersion, readonly string[]>> = {
  '4.0.1': ['hl7.fhir.us.mcode'],
  '4.3.0': [],
  '5.0.0': [],
};

/**
 * The folders of profiles/starters, each named for the guide that it stands in for. A further edition adds its
 * version, and comes after the one that a URL or a name means by itself.
 */
export const STARTERS: Readonly<Record<FhirVersion, readonly string[]>> = {
  '4.0.1': [
    'tw.iii.ltc',
    'tw.gov.mohw.twcore',
    'tw.gov.mohw.nhi.pas',
    'tw.gov.mohw.nhi.pas-1.2.3',
    'onconova.fhir',
    'onconova.fhir-0.2.0-2025',
    'hl7.fhir.us.core',
    'flint.starter.vgh',
  ],
  '4.3.0': [],
  '5.0.0': [],
};

/** Whether the bundled core stands for this package, unless a newer one is in the cache. */
export function isCorePackage(id: string): boolean {
  // SUSHI's name for the cross-version extensions, which no registry has. Flint makes them from the specifications.
  if (/^hl7\.fhir\.extensions\.r\d+b?$/.test(id)) return true;
  return /^hl7\.(fhir\.(r\d+b?\.)?(core|corexml|examples|expansions)|(terminology|fhir\.uv\.extensions)(\.r\d+b?)?)$/.test(
    id,
  );
}

/** `hl7.terminology` or `hl7.fhir.uv.extensions`, for any of their editions. Unlike the specification, they have new releases. */
export function coreFamilyOf(id: string): string | undefined {
  return /^(hl7\.(?:terminology|fhir\.uv\.extensions))(?:\.r\d+b?)?$/.exec(id)?.[1];
}

/** Whether this is a later release of HL7's terminology or extensions than the one among `shipped`. */
export function isNewerCore({ id, version = '' }: PackageReference, shipped: readonly PackageReference[]): boolean {
  const family = coreFamilyOf(id);
  const own = family && shipped.find((source) => coreFamilyOf(source.id) === family);
  return !!own && /^\d+\.\d+\.\d+\S*$/.test(version) && compareVersions(version, own.version) > 0;
}

export function packFileName(id: string, origin?: PackageOrigin): string {
  return origin === 'starter' ? `${id}.starter.pack` : `${id}.pack`;
}

/** The definitions that ship with Flint. */
export class BundledPackages {
  private readonly packs = new Map<string, Pack>();
  private readonly lists = new Map<readonly string[], DefinitionPackage[]>();
  private readonly specifications = new Map<FhirVersion, Definitions>();

  constructor(private readonly folder: string) {}

  /** HL7's extensions, its terminology, then the specification. */
  core(fhirVersion: FhirVersion): DefinitionPackage[] {
    return this.open(CORE[fhirVersion], 'core');
  }

  /** The core by itself, which is what reading a definition in XML takes. */
  readonly specification = (fhirVersion: FhirVersion): Definitions =>
    remember(
      this.specifications,
      fhirVersion,
      () => new Definitions({ fhirVersion, packages: this.core(fhirVersion) }),
    );

  guides(fhirVersion: FhirVersion): DefinitionPackage[] {
    return this.open(GUIDES[fhirVersion], 'bundled');
  }

  /** Flint's own stand-ins for a few profiles of guides that do not ship with it. */
  starters(fhirVersion: FhirVersion): DefinitionPackage[] {
    return this.open(STARTERS[fhirVersion], 'starter');
  }

  private open(ids: readonly string[], origin: PackageOrigin): DefinitionPackage[] {
    return remember(this.lists, ids, () => ids.map((id) => remember(this.packs, id, () => this.openPack(id, origin))));
  }

  private openPack(id: string, origin: PackageOrigin): Pack {
    try {
      return Pack.fromFile(join(this.folder, packFileName(id, origin)), origin);
    } catch (error) {
      throw new SetupError(`Flint's own copy of ${id} cannot be read (${messageOf(error)}). Install Flint again.`);
    }
  }
}
