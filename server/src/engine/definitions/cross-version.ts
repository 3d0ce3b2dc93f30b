// Every element of one FHIR version is implicitly an extension in the others. This writes their definitions on demand.
import type { Definitions } from './definitions';
import type { ElementRule } from './element-rule';
import { RELEASE_NAMES, parseFhirVersion } from './package';
import { CORE_DEFINITIONS, type ElementDefinition, type StructureDefinition } from './resources';

const CROSS_VERSION_URL =
  /^http:\/\/hl7\.org\/fhir\/(\d\.\d)\/StructureDefinition\/extension-([A-Z]\w*(?:\.\w+)+)(?:\[x\]|%5Bx%5D)?$/;

/** What stands in for a type that the version in force lacks. */
const STAND_INS: Readonly<Record<string, readonly string[]>> = {
  CodeableReference: ['CodeableConcept', 'Reference'],
  integer64: ['string', 'integer', 'unsignedInt'],
};
/** Elements can contain themselves. */
const DEEPEST_PART = 4;

/** The definitions of DSTU2 and STU3 are not bundled. These are their modifiers that R4 dropped or renamed. */
const EARLIER_MODIFIERS: Readonly<Record<string, readonly string[]>> = {
  '1.0': [
    'CarePlan.activity.detail.prohibited',
    'Immunization.wasNotGiven',
    'MedicationAdministration.wasNotGiven',
    'MedicationStatement.wasNotTaken',
    'Patient.animal',
    'Procedure.notPerformed',
  ],
  '3.0': [
    'CarePlan.activity.detail.prohibited',
    'Communication.notDone',
    'FamilyMemberHistory.notDone',
    'Immunization.notGiven',
    'MedicationAdministration.notGiven',
    'MedicationStatement.taken',
    'Patient.animal',
    'Procedure.notDone',
    'ProcedureRequest.doNotPerform',
  ],
};

/** The element, where a URL names one that is known to be a modifier in a version before R4. */
export function earlierModifierAt(url: string): string | undefined {
  const [, release = '', path = ''] = CROSS_VERSION_URL.exec(url) ?? [];
  return EARLIER_MODIFIERS[release]?.includes(path) ? path : undefined;
}

/** The release, such as `3.0`, that a cross-version extension's URL names. */
export function releaseNamedBy(url: string): string | undefined {
  return CROSS_VERSION_URL.exec(url)?.[1];
}

/** Undefined where the URL names no element of a version that is available. */
export function crossVersionExtension(url: string, here: Definitions): StructureDefinition | undefined {
  const [, release = '', path = ''] = CROSS_VERSION_URL.exec(url) ?? [];
  const version = parseFhirVersion(release);
  const there = version && (version === here.fhirVersion ? here : here.otherVersion(version));
  if (!there) return undefined;
  const [typeName = '', ...names] = path.split('.');
  let rule = there.type(typeName)?.profile.root;
  for (const name of names) rule = rule && (rule.referenced ?? rule).child(name);
  if (!rule) return undefined;
  const { short, definition, isModifier } = rule.prose;
  return {
    resourceType: 'StructureDefinition',
    url,
    name: `${RELEASE_NAMES[version]}'s ${path}`,
    kind: 'complex-type',
    type: 'Extension',
    derivation: 'constraint',
    baseDefinition: `${CORE_DEFINITIONS}Extension`,
    differential: {
      element: [
        { id: 'Extension', path: 'Extension', short, definition, isModifier },
        ...contentOf(rule, 'Extension', url, here),
      ],
    },
  };
}

function contentOf(rule: ElementRule, id: string, url: string, here: Definitions): ElementDefinition[] {
  const element = (step: string, rules: Partial<ElementDefinition>): ElementDefinition => ({
    id: `${id}.${step}`,
    path: `${id}.${step}`.replace(/:[^.]+/g, ''),
    ...rules,
  });
  const content = rule.referenced ?? rule;
  const allowed = here.type('Extension')?.shape.slot('value')?.baseTypeNames ?? [];
  const codes = content.children.length > 0 ? [] : content.types.map(({ code }) => code);
  const lacking = codes.filter((code) => !allowed.includes(code));
  const types = new Set(
    [...codes, ...lacking.flatMap((code) => STAND_INS[code] ?? [])].filter((code) => allowed.includes(code)),
  );

  const holders = [content, ...lacking.flatMap((code) => rule.profile.definitions.type(code)?.profile.root ?? [])];
  const children = id.split(':').length > DEEPEST_PART ? [] : holders.flatMap((holder) => holder.children);
  const parts = new Map(
    children.filter(({ name }) => !/^(id|extension|modifierExtension)$/.test(name)).map((part) => [part.name, part]),
  );
  return [
    ...[...parts].flatMap(([name, part]) => [
      element(`extension:${name}`, { sliceName: name, short: part.prose.short, max: part.prose.max }),
      ...contentOf(part, `${id}.extension:${name}`, name, here),
    ]),
    element('url', { fixedUri: url }),
    element('value[x]', types.size > 0 ? { type: [...types].map((code) => ({ code })) } : { max: '0' }),
  ];
}
