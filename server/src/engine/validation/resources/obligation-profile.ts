// An obligation profile adds only obligations to its base, so that other profiles on that base can inherit them.
import { splitCanonical } from '../../definitions/canonical';
import type { Profile } from '../../definitions/profile';
import { CORE_DEFINITIONS, extensionValue } from '../../definitions/resources';
import type { FhirNode } from '../../model/fhir-node';
import { quote } from '../../util/text';
import type { CheckContext } from '../context';
import { whyUnavailable } from '../wording';
import { reportInvalid, sound } from './invalid-definition';

/** These extensions began in HL7's tooling package. */
const urlsOf = (name: string): string[] => [
  CORE_DEFINITIONS + name,
  `http://hl7.org/fhir/tools/StructureDefinition/${name}`,
];
const FLAGS = ['obligation-profile-flag', 'obligation-profile'].flatMap(urlsOf);
const INHERITANCES = urlsOf('inherit-obligations');
const ALLOWED = new Set(['id', 'extension', 'path', 'sliceName', 'min', 'max', 'mustSupport', 'binding']);
const ALLOWED_IN_BINDING = new Set(['id', 'extension', 'strength', 'additional']);

export function checkObligations(structure: FhirNode, base: Profile | undefined, context: CheckContext): void {
  for (const extension of INHERITANCES.flatMap((url) => structure.extensions(url))) {
    checkInherited(extension, structure, context);
  }
  if (!FLAGS.some((url) => structure.extensions(url).some((flag) => flag.text('value') === 'true'))) return;
  const derivation = sound(structure, 'derivation', context);
  if (derivation?.value === 'specialization')
    return reportInvalid(derivation, 'An obligation profile is a "constraint".', context);
  for (const element of structure.child('differential')?.all('element') ?? []) {
    const binding = element.child('binding');
    const strength = base?.rule(element.text('id') ?? '')?.definition.binding?.strength;
    const changes = [
      ...element.children.filter(({ name }) => !ALLOWED.has(name)),
      ...(binding?.children ?? []).filter(
        ({ name, value }) => !ALLOWED_IN_BINDING.has(name) || (name === 'strength' && strength && value !== strength),
      ),
    ];
    for (const property of changes) {
      const message = `An obligation profile cannot change ${quote(property.key)}. It sets obligations, must-support, cardinalities and additional bindings.`;
      reportInvalid(property, message, context);
    }
  }
}

function checkInherited(extension: FhirNode, structure: FhirNode, context: CheckContext): void {
  const canonical = sound(extension, 'value', context);
  if (!canonical) return;
  const { definitions } = context;
  const source = definitions.profile(canonical.value);
  if (!source) {
    const message = `The obligations of ${canonical.value} were not checked: that profile ${whyUnavailable(canonical.value, definitions)}.`;
    return context.notChecked(canonical, canonical.value, message, canonical.value);
  }
  const { prose, name } = source;
  const [own, theirs] = [structure.text('baseDefinition'), prose.baseDefinition].map(
    (url) => splitCanonical(url ?? '').url,
  );
  if (!FLAGS.some((url) => extensionValue(prose, url) === true)) {
    reportInvalid(canonical, `${name} is not marked as an obligation profile.`, context);
  } else if (own !== theirs) {
    reportInvalid(
      canonical,
      `${name} is based on ${theirs}, and obligations pass only between profiles with one base.`,
      context,
    );
  }
}
