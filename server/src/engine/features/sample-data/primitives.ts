// Sample values of primitive types, other than codes.
import { CORE_DEFINITIONS, choiceOf, extensionText, extensionValue } from '../../definitions/resources';
import type { ElementRule } from '../../definitions/element-rule';
import { COUNTRIES, type Code } from './codes';
import type { Persona, SampleSource } from './options';
import { givenChild, isJson, type Plan, type Site } from './site';

/** A reserved name, so it leads nowhere. */
export const SAMPLE_URL = 'https://sample.test';
const DAY = 86_400_000;
/** A fixed date, so that a seed gives the same result on any day. */
const FIRST_DAY = Date.UTC(2024, 0, 1, 9);

/** Days after the event that a sample is about, by the element's name. The first that matches counts. */
const DAYS_AFTER: readonly (readonly [RegExp, number])[] = [
  [/^(lastUpdated|timestamp)$/, 60],
  [/^(deceased|expir)/, 50],
  [/^(end|abatement|whenHandedOver)$|End$/, 7],
  [/^(issued|recorded|received)/, 1],
];

/** Believable amounts of common units. */
const AMOUNTS: Readonly<Record<string, readonly [number, number]>> = {
  '%': [92, 99],
  '/min': [16, 80],
  '[degF]': [97, 99],
  '[in_i]': [60, 72],
  '[lb_av]': [110, 200],
  a: [30, 70],
  Cel: [36, 37],
  kg: [50, 90],
  'kg/m2': [19, 29],
  'mm[Hg]': [80, 120],
};

const OF_PERSONA: Readonly<Record<string, keyof Persona>> = {
  'HumanName.family': 'family',
  'HumanName.given': 'given',
  'HumanName.text': 'fullName',
  'Address.line': 'line',
  'Address.city': 'city',
  'Address.district': 'city',
  'Address.state': 'state',
  'Address.postalCode': 'postalCode',
  'Address.country': 'country',
  'Address.text': 'fullAddress',
  'Organization.name': 'organization',
  'Location.name': 'organization',
  'Patient.gender': 'gender',
  'Practitioner.gender': 'gender',
  'RelatedPerson.gender': 'gender',
  'Person.gender': 'gender',
};

const USUAL: Readonly<Record<string, unknown>> = {
  'Attachment.contentType': 'text/plain',
  'Binary.contentType': 'text/plain',
  'Bundle.type': 'collection',
  'ContactPoint.system': 'phone',
  'Expression.language': 'text/fhirpath',
  'Expression.expression': 'true',
  'Narrative.status': 'generated',
  'SampledData.data': '1 2 3',
  'Timing.repeat.periodUnit': 'd',
};

const pathOf = ({ parent, name }: Site): string => `${parent?.shape.structure.path}.${name}`;

export class Primitives {
  private readonly personas = new Map<string, Persona>();

  constructor(
    private readonly source: SampleSource,
    private readonly seeds: Plan,
  ) {}

  /** What suits this very element, such as a family name. A binding may still rule it out. */
  usual(site: Site, siblings: Readonly<Record<string, unknown>>): unknown {
    const path = pathOf(site);
    if (path === 'ContactPoint.value') return this.personaOf(site)[siblings.system === 'email' ? 'email' : 'phone'];
    if (site.name === 'language' && !(path in USUAL)) return this.source.language;
    const field = OF_PERSONA[path];
    return field ? this.personaOf(site)[field] : USUAL[path];
  }

  /** The locale's language or country, for a coding whose binding has it. */
  usualCodes(site: Site): Code[] {
    if (!/language/i.test(site.key)) return [{ system: COUNTRIES, code: this.personaOf(site).country }];
    const { language } = this.source;
    return [language, language.replace(/-.*/, '')].map((code) => ({ system: 'urn:ietf:bcp:47', code }));
  }

  /** A value of the site's type, within its limits. `usual` is kept where it is within them too. */
  value(site: Site, plan: Plan, siblings: Readonly<Record<string, unknown>>, usual: unknown): unknown {
    const { type } = site.shape;
    if (type.jsonForm === 'boolean') return (site.name === 'active') === (plan.variant('vary', site.key) % 2 === 0);
    if (type.jsonForm === 'number') return numberAt(site, plan, siblings);
    if (type.name === 'integer64') return String(numberAt(site, plan, siblings));
    if (['date', 'dateTime', 'instant'].includes(type.name)) return dateAt(site, plan);
    const [pattern] = patternsOn(site);
    const matching = pattern === undefined ? undefined : this.source.matching(pattern, plan.random(site.key));
    if (matching) return matching;
    const text = typeof usual === 'string' ? usual : this.textAt(site, plan);
    const rules = rulesOn(site);
    const most = Math.min(...rules.map(({ definition }) => definition.maxLength ?? Infinity));
    const least = rules.map(({ definition }) =>
      Number(extensionValue(definition, `${CORE_DEFINITIONS}minLength`) ?? 0),
    );
    return text
      .padEnd(Math.max(0, ...least), 'x')
      .slice(0, most)
      .trim();
  }

  private textAt(site: Site, plan: Plan): string {
    const { type } = site.shape;
    const { text, language } = this.source;
    const digits = String(plan.between(site.key, 10_000_000, 99_999_999));
    if (type.name === 'time') return site.name.match(/end|clos/i) ? '17:00:00' : '09:00:00';
    if (type.name === 'xhtml')
      return `<div xmlns="http://www.w3.org/1999/xhtml" lang="${language}" xml:lang="${language}">${text}</div>`;
    if (type.is('code')) return 'sample';
    if (type.name === 'base64Binary') return btoa('Sample data');
    if (type.name === 'oid') return `urn:oid:2.999.${digits}`;
    if (type.name === 'uuid') return `urn:uuid:${plan.uuid(site.key)}`;
    if (type.is('uri')) return `${SAMPLE_URL}/${site.parent?.name.toLowerCase()}/${site.name}`;
    if (pathOf(site) === 'Identifier.value') return digits;
    if (type.name === 'id' || /^(id|linkId|version)$|Number$|Identifier$/.test(site.name)) return digits;
    return site.name === 'name' && site.parent?.shape.slot('url') ? `Sample${digits}` : text;
  }

  /** A patient's contact is another person than the patient. */
  private personaOf(site: Site): Persona {
    let owner = site.parent;
    while (owner && !owner.shape.type.isResource && !owner.shape.structure.parent) owner = owner.parent;
    const key = owner?.key ?? '';
    const persona = this.personas.get(key) ?? this.source.persona(this.seeds.random(`${key} persona`));
    this.personas.set(key, persona);
    return persona;
  }
}

function rulesOn({ shape }: Site): ElementRule[] {
  return [...shape.rules, ...shape.childRules('value')].filter(({ profile }) => profile.isConstraint);
}

/** The regular expressions that profiles set on a text, directly or by `matches()` in an invariant. */
export function patternsOn(site: Site): string[] {
  const regex = `${CORE_DEFINITIONS}regex`;
  const set = site.shape.rules
    .filter(({ profile }) => profile.isConstraint)
    .flatMap(
      ({ definition, types }) => extensionText(definition, regex) ?? extensionText(types[0]?.definition, regex) ?? [],
    );
  const matched = (owner: Site | undefined, subject: string): string[] =>
    (owner?.shape.invariants ?? [])
      .filter(({ rule }) => rule.profile.isConstraint)
      .flatMap(({ expression }) => [
        ...expression.matchAll(new RegExp(`${subject}matches\\('((?:[^'\\\\]|\\\\.)*)'\\)(?!\\.not)`, 'g')),
      ])
      .map(([, source = '']) => source.replace(/\\([\\'/])/g, '$1'));
  return [...set, ...matched(site, ''), ...matched(site.parent, `\\b${site.name}\\.`)];
}

function boundsOf(site: Site, side: 'minValue' | 'maxValue'): unknown[] {
  const rules = [...rulesOn(site), ...(site.name === 'value' && site.parent ? rulesOn(site.parent) : [])];
  return rules.flatMap(({ definition }) => {
    const bound = choiceOf(definition, side)?.value;
    return (isJson(bound) ? bound.value : bound) ?? [];
  });
}

function numberAt(site: Site, plan: Plan, siblings: Readonly<Record<string, unknown>>): number {
  const { parent } = site;
  const unit = siblings.code ?? (parent && givenChild(parent, 'code'));
  const [from, to] = AMOUNTS[String(unit)] ?? [1, 5];
  const end = `${parent?.name} ${site.name}`;
  const usual = /^low |Low$/.test(end)
    ? from
    : /^high |(Max|High)$/.test(end)
      ? to
      : plan.between(unit === 'a' ? 'age' : site.key, from, to);
  const limits = (side: 'minValue' | 'maxValue'): number[] => boundsOf(site, side).map(Number).filter(Number.isFinite);
  return Math.min(Math.max(usual, ...limits('minValue')), ...limits('maxValue'));
}

function dateAt(site: Site, plan: Plan): string {
  const event = plan.between('event', 0, 280);
  const days =
    site.name === 'birthDate'
      ? event - Math.ceil(plan.between('age', 30, 70) * 365.25) - plan.between(site.key, 70, 290)
      : event + (DAYS_AFTER.find(([name]) => name.test(site.name))?.[1] ?? 0);
  const limits = (side: 'minValue' | 'maxValue', inwards: number): number[] =>
    boundsOf(site, side).flatMap((bound) => (typeof bound === 'string' ? Date.parse(bound) + inwards : []));
  const time = Math.min(Math.max(FIRST_DAY + days * DAY, ...limits('minValue', DAY)), ...limits('maxValue', -DAY));
  const written = new Date(Number.isFinite(time) ? time : FIRST_DAY).toISOString();
  return site.shape.type.name === 'date' ? written.slice(0, 10) : `${written.slice(0, 19)}Z`;
}
