// The values that need terminology: codings, units and bound primitives.
import { UCUM } from '../../terminology/systems';
import { isRequired, type CodePicker } from './codes';
import { SAMPLE_URL, type Primitives } from './primitives';
import { givenChild, isJson, type Json, type Plan, type Site } from './site';

/** Of a system that does not exist, so it can be taken for nothing real. */
const SAMPLE_CODE = { system: `${SAMPLE_URL}/CodeSystem/sample`, code: 'sample' };
const UNITS: Readonly<Record<string, string>> = { Age: 'a', Count: '1', Distance: 'm', Duration: 'd' };

export class Values {
  /** The places of concepts that have a text or a sample code, since no real code is known. */
  readonly uncoded = new Set<string>();

  constructor(
    private readonly plan: Plan,
    private readonly codes: CodePicker,
    private readonly primitives: Primitives,
  ) {}

  /** The children that must agree, such as a system and its code. Undefined for a coding that has no known code. */
  codedParts(site: Site): Json | undefined {
    const { type } = site.shape;
    if (type.name !== 'Coding' && !type.is('Quantity')) return {};
    const { codes, plan } = this;
    const [system, code] = [givenChild(site, 'system'), givenChild(site, 'code')] as (string | undefined)[];
    const bindings = [...site.bindings, ...site.shape.childRules('code').flatMap((rule) => rule.bindings)];
    if (type.name !== 'Coding') {
      const unit = code ?? UNITS[site.parent?.name === 'age' ? 'Age' : type.name];
      const isFree =
        unit !== undefined
          ? !bindings.some(isRequired)
          : bindings.length === 0 && givenChild(site, 'unit') !== undefined;
      // Both ends of a range choose from the units that are known for the lower.
      const end = { ...site, place: site.place.replace(/\.high$/, '.low') };
      const picked = code !== undefined || isFree ? undefined : codes.pick(end, plan, system ?? UCUM, bindings);
      const chosen = picked?.code ?? unit ?? (system === undefined || system === UCUM ? '1' : undefined);
      return { system: system ?? UCUM, code: chosen, unit: chosen };
    }
    if (code !== undefined) {
      return { system: system ?? codes.systemOf(code, bindings), display: system && codes.displayOf({ system, code }) };
    }
    const usual = plan.variant('vary', site.key) === 0 ? this.primitives.usualCodes(site) : [];
    const picked =
      usual.find((one) => (system ?? one.system) === one.system && codes.offers(bindings, one)) ??
      codes.pick(site, plan, system, bindings);
    if (picked) return { system: picked.system, code: picked.code, display: codes.displayOf(picked) };
    // A concept can do with a text, unless something asks for its coding.
    const isNeeded = site.name !== 'coding' || !site.isOptional || plan.move('add', site.key);
    if (!isNeeded || system !== undefined || bindings.some(isRequired)) return undefined;
    this.uncoded.add(site.place);
    return SAMPLE_CODE;
  }

  primitive(site: Site, siblings: Json): unknown {
    const { codes, primitives, plan } = this;
    const { parent, name, bindings, shape } = site;
    const set = plan.move('set', site.key);
    if (set) return set.value;
    const owner = parent?.shape.type;
    const isCoded = owner?.name === 'Coding' || owner?.is('Quantity');
    // What `codedParts` does not know of a code must not be made up.
    if (isCoded && /^(system|code|display|version)$/.test(name)) return undefined;
    const system = name === 'code' && parent ? givenChild(parent, 'system') : undefined;
    if (typeof system === 'string') return codes.pick(site, plan, system)?.code;
    if (owner?.name === 'CodeableConcept' && name === 'text') {
      const [coding] = [siblings.coding].flat().filter(isJson);
      if (coding) return primitives.value(site, plan, siblings, coding.display);
      if (parent?.bindings.some(({ strength }) => strength !== 'example')) this.uncoded.add(parent.place);
    }
    const usual = primitives.usual(site, siblings);
    // A binding on a choice is not about its numbers and dates.
    const isCode = shape.type.is('code');
    if (isCode || (bindings.length > 0 && (shape.type.is('string') || shape.type.is('uri')))) {
      const isVaried = plan.variant('vary', site.key) > 0;
      if (typeof usual === 'string' && !isVaried && codes.allows(bindings, undefined, usual)) return usual;
      const picked = isCode || bindings.some(isRequired) ? codes.pick(site, plan)?.code : undefined;
      if (picked !== undefined || bindings.some(isRequired)) return picked;
      if (isCode && bindings.length > 0) return undefined;
    }
    return primitives.value(site, plan, siblings, usual);
  }
}
