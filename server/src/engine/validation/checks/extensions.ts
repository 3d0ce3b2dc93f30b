import { guideBase, mayBeOfGuide, splitCanonical } from '../../definitions/canonical';
import { earlierModifierAt, releaseNamedBy } from '../../definitions/cross-version';
import type { ElementRule } from '../../definitions/element-rule';
import { parseFhirVersion } from '../../definitions/package';
import type { Profile } from '../../definitions/profile';
import type { Shape } from '../../definitions/shape';
import type { FhirNode } from '../../model/fhir-node';
import { capitalize, listOf, quote } from '../../util/text';
import { suggestionsFor } from '../../util/typos';
import type { CheckContext } from '../context';
import { keyMark, propertyMark, valueMark } from '../marks';
import { isAbsoluteUrl } from '../references/resolver';
import { extensionUrlOf } from '../slicing/conditions';
import { didYouMean } from '../wording';
import { checkExtensionContext } from './extension-context';
import { declaredProfiles, howToLoad, noteMissingProfile, similarDefinitions } from './profiles';

/** Domains that stand for "somebody's own extension" in the specification's examples. */
export const PLACEHOLDER_DOMAINS = /example\.org|acme\.com|nema\.org/;
const TOOLING_EXTENSIONS = 'http://hl7.org/fhir/tools/StructureDefinition/';

/** Adds the definition that an extension's URL names, and checks that the extension may stand where it does. */
export function withExtensionDefinition(node: FhirNode, shape: Shape, context: CheckContext): Shape {
  const urlNode = node.child('url');
  if (!urlNode?.value || urlNode.isMalformed || !node.parent) return shape;
  const written = urlNode.value;
  // That is no URL at all, as the check of its format will say.
  if (written.includes(' ')) return shape;
  if (!isAbsoluteUrl(written)) {
    checkPartName(node, urlNode, written, shape, context);
    return shape;
  }
  const { url } = splitCanonical(written);
  if (url !== written) {
    const message = "An extension's url cannot have a version.";
    context.report('invalid-extension', valueMark(urlNode), message, {
      node: urlNode,
      suggestions: [url],
      identity: 'version',
    });
  }
  // A profile's slice has chosen among the versions of the definition already.
  const fromSlice = shape.rules.find(({ profile, parent }) => !parent && profile.url === url)?.profile;
  const definition = fromSlice ?? context.definitions.profile(written);
  if (!definition) {
    const modifier = earlierModifierAt(url);
    if (modifier) checkModifier(node, modifier, true, context);
    if (!shape.slices.some((slice) => accountsFor(slice, url))) reportUnknown(node, urlNode, url, context);
    return shape;
  }
  if (definition.type !== 'Extension' || !definition.isConstraint) {
    const message = `${url} defines ${definition.type}, not an extension.`;
    context.report('invalid-extension', valueMark(urlNode), message, { node: urlNode, path: node.path });
    return shape;
  }
  checkModifier(node, definition.name, definition.root.definition.isModifier === true, context);
  checkExtensionContext(node, definition, context);
  checkSimple(node, definition, context);
  return shape.with(definition.root);
}

/**
 * A slice does not define an extension, unless it is a part of a complex one. A slice that names a definition has a
 * note on the lack of it, and a starter's stands in for its guide's definition.
 */
function accountsFor(slice: ElementRule, url: string): boolean {
  const { profile, content } = slice;
  const isEnough = content.namesProfiles || profile.type === 'Extension' || profile.source.origin === 'starter';
  return isEnough && extensionUrlOf(slice) === url;
}

/** A definition that names its value's types, and no parts, means a value even where it does not require one. */
function checkSimple(node: FhirNode, { root, name }: Profile, context: CheckContext): void {
  const part = node.child('extension');
  if (!part || node.child('value') || node.excusedSlots) return;
  const [value, parts] = [root.child('value'), root.child('extension')];
  if (!value || value.max === 0 || value.min > 0 || !parts || parts.max === 0 || parts.slices.length > 0) return;
  if (value.types.length >= (node.type.profile.root.child('value')?.types.length ?? 0)) return;
  const keys = listOf(value.types.map(({ code }) => quote(`value${capitalize(code)}`)));
  context.report('invalid-extension', propertyMark(part), `${name} takes ${keys}, not extensions.`, { node: part });
}

/** Only the parts of a complex extension have plain names for URLs, and only those that it defines. */
function checkPartName(node: FhirNode, urlNode: FhirNode, name: string, shape: Shape, context: CheckContext): void {
  const { parent } = node;
  const finding = { node: urlNode, path: node.path };
  if (parent?.type.name !== 'Extension') {
    const message = `An extension's url must be absolute, such as http://example.org/StructureDefinition/${name.slice(0, 40)}.`;
    return context.report('invalid-extension', valueMark(urlNode), message, finding);
  }
  const isDefined = parent.shape.rules.some((rule) => rule.profile.type === 'Extension' && rule.profile.isConstraint);
  if (!isDefined || shape.slices.length > 0 || context.hasError(node) || node.slot?.max === 0) return;
  const parts = [
    ...new Set(node.slot?.slicedRules.flatMap(({ slices }) => slices.flatMap((slice) => extensionUrlOf(slice) ?? []))),
  ];
  // A part that the definition does not divide further may hold anything.
  if (parts.includes(name) || (parts.length === 0 && !isAbsoluteUrl(parent.text('url') ?? ''))) return;
  const { suggestions, isDoubtful } = suggestionsFor(name, parts);
  const hint =
    didYouMean(suggestions, isDoubtful) ||
    (parts.length > 0
      ? ` Its parts are ${listOf(
          parts.map((part) => quote(part)),
          'and',
        )}.`
      : '');
  context.report('unknown-extension', valueMark(urlNode), `This extension has no part ${quote(name)}.${hint}`, {
    ...finding,
    suggestions,
    isDoubtful,
  });
}

function checkModifier(node: FhirNode, name: string, isModifier: boolean, context: CheckContext): void {
  if (isModifier === (node.name === 'modifierExtension')) return;
  const message = isModifier
    ? `${name} changes the meaning of its element, so it belongs in "modifierExtension".`
    : `${name} is not a modifier, so it belongs in "extension".`;
  context.report('invalid-extension', keyMark(node), message, { node });
}

function reportUnknown(node: FhirNode, urlNode: FhirNode, url: string, context: CheckContext): void {
  if (context.definitions.faultOf(url)) return noteMissingProfile(node, url, context);
  const { suggestions, isDoubtful } = similarDefinitions(url, 'Extension', context);
  const excuse = excuseFor(node, url, context);
  const isExample = PLACEHOLDER_DOMAINS.test(url);
  if (excuse || isExample) {
    const reason = isExample ? 'its URL is only an example' : excuse;
    context.notChecked(
      urlNode,
      url,
      `The extension ${url} was not checked: ${reason}.${didYouMean(suggestions, isDoubtful)}`,
      url,
    );
    if (excuse || !context.isOn('example-url')) return;
  }
  const message = `The extension ${url} has no definition on this machine.${didYouMean(suggestions, isDoubtful) || ` ${howToLoad(url, context)}`}`;
  context.report('unknown-extension', valueMark(urlNode), message, {
    node: urlNode,
    path: node.path,
    canonical: url,
    suggestions,
    isDoubtful,
    isOptIn: isExample,
  });
}

/** Why an extension without a definition may be right all the same. */
function excuseFor(node: FhirNode, url: string, context: CheckContext): string | undefined {
  const { definitions } = context;
  if (url.startsWith(TOOLING_EXTENSIONS)) return "it belongs to HL7's tooling package, which is not loaded";
  const release = releaseNamedBy(url);
  if (release && !parseFhirVersion(release)) return `the definitions of FHIR ${release} are not on this machine`;

  const base = guideBase(url);
  const isKnownGuide = definitions.packages.some(({ canonical, origin }) => canonical === base && origin !== 'starter');
  const lacking = definitions.missing.find(({ canonical }) =>
    canonical ? mayBeOfGuide(url, canonical) : !isKnownGuide,
  );
  if (lacking)
    return `it ${lacking.canonical ? 'belongs' : 'may belong'} to the package ${lacking.id}, which is not on this machine`;

  for (let holder: FhirNode | undefined = node.resource; holder; holder = holder.parent?.resource) {
    const claims = holder.child('meta')?.all('profile') ?? [];
    if (claims.some(({ isDamaged }) => isDamaged)) return 'a profile of its resource cannot be read';
    for (const { canonical } of declaredProfiles(holder)) {
      const profile = definitions.profile(canonical);
      const isPublished = profile && profile.source.origin !== 'starter';
      if (!isPublished && guideBase(canonical) === base) return "its guide's package is not on this machine";
    }
  }
  return undefined;
}
