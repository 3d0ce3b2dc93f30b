// Profiles that apply to a resource although nobody names them.
import type { Definitions } from '../../definitions/definitions';
import { CORE_DEFINITIONS } from '../../definitions/resources';
import type { FhirNode } from '../../model/fhir-node';
import { remember } from '../../util/memo';

/**
 * The specification holds every vital sign to its profile. These are the LOINC and SNOMED CT codes by which HL7's
 * validator tells that an Observation is one.
 */
const VITAL_SIGNS: readonly (readonly [profile: string, loinc: string, snomed: string])[] = [
  ['vitalspanel', '85353-1', '46680005'],
  ['resprate', '9279-1 11291-2 19840-8 33438-3 76170-0 76171-8 76172-6 76270-8', '86290005 271625008'],
  [
    'heartrate',
    '8867-4 8886-4 8889-8 8890-6 8891-4 8892-2 8893-0 11328-2 40443-4 55425-3 60978-4 68999-2 69000-8 73795-7 73799-9 76476-1 76477-9',
    '249043002 251670001 271306003 399017001 429525003 429614003 444981005',
  ],
  [
    'oxygensat',
    '2708-6 2709-4 2710-2 2713-6 19224-5 20564-1 51733-4 59408-5 59417-6 89276-0 97549-0',
    '103228002 431314004 442349007 442440005 442476006 442734002 713194001',
  ],
  [
    'bodytemp',
    '8309-7 8310-5 8328-7 8329-5 8330-3 8331-1 8332-9 8333-7 8334-5 60834-9 60835-6 60836-4 60838-0 60955-2 61009-7 75539-7 75987-8 76010-8 76011-6 76278-1 91371-5 98657-0 98663-8',
    '276885007 300076005 307047009 364246006 386725007 415882003 415929009 415945006 415974002 431598003 698831002 698832009 708499008 1222808002',
  ],
  [
    'bodyheight',
    '3137-7 3138-5 8302-2 8306-3 8308-9',
    '50373000 1153637007 1162392001 1162417005 1162418000 1162419008 1230278008',
  ],
  ['headcircum', '8287-5 9843-4', '169876006 363811000 363812007 1269262007'],
  [
    'bodyweight',
    '3141-9 3142-7 8350-1 8351-9 29463-7 75292-3 79348-9',
    '424927000 425024002 735395000 784399000 1162415002 1162416001',
  ],
  ['bmi', '39156-5 59574-4 89270-3', '60621009'],
  [
    'bp',
    '8459-0 8480-6 35094-2 55284-4 76534-7 85354-9',
    '163033001 163035008 251076008 271649006 271650006 386534000 386536003 399304008 407554009 407556006 716579001',
  ],
];

const profilesByCode = (column: 1 | 2): Map<string, string> =>
  new Map(VITAL_SIGNS.flatMap((row) => row[column].split(' ').map((code) => [code, CORE_DEFINITIONS + row[0]])));

const VITAL_SIGN_SYSTEMS = [
  ['http://loinc.org', profilesByCode(1)],
  ['http://snomed.info/sct', profilesByCode(2)],
] as const;

export function vitalSignOf(resource: FhirNode): { canonical: string; code: FhirNode } | undefined {
  const codings = resource.type.name === 'Observation' ? resource.child('code')?.children : undefined;
  for (const [system, profiles] of codings ? VITAL_SIGN_SYSTEMS : []) {
    for (const coding of codings ?? []) {
      const code = coding.child('code');
      const canonical = profiles.get(code?.value ?? '');
      if (code && canonical && coding.text('system') === system) return { canonical, code };
    }
  }
  return undefined;
}

interface GlobalProfile {
  readonly type?: string;
  readonly profile?: string;
}

const globalsByDefinitions = new WeakMap<Definitions, readonly GlobalProfile[]>();

/** Those of the guide being written. A guide that it merely depends on does not rule over its resources. */
function globalProfiles(definitions: Definitions): GlobalProfile[] {
  return definitions.packages
    .filter(({ origin }) => origin === 'project')
    .flatMap((source) =>
      source
        .entries()
        .filter((entry) => entry.resourceType === 'ImplementationGuide')
        .map((entry) => ({ entry, source })),
    )
    .flatMap((located) => [definitions.readBrief(located)?.global].flat().filter(Boolean) as GlobalProfile[]);
}

export function impliedProfiles(resource: FhirNode, definitions: Definitions): string[] {
  const canonicals: string[] = [];
  for (const { type, profile } of remember(globalsByDefinitions, definitions, globalProfiles)) {
    if (type === resource.type.name && typeof profile === 'string') canonicals.push(profile);
  }
  const vitalSign = vitalSignOf(resource);
  if (vitalSign) canonicals.push(vitalSign.canonical);
  return canonicals;
}
