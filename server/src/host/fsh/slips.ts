// What was probably meant, in a rule that SUSHI objects to.
import { isStructure, type FshCatalogue } from '../../engine/syntax/fsh/catalogue';
import type { SushiMessage } from '../../engine/syntax/fsh/compiled';
import { metadataOf, partsOfRule, type FshEntity } from '../../engine/syntax/fsh/outline';
import type { Span } from '../../engine/syntax/tree';
import { suggestionsFor, type Suggestions } from '../../engine/util/typos';
import type { FshDependencies } from './dependencies';

/** The offsets are into the entity's text. */
export interface Slip extends Span, Suggestions {}

export interface KnownNames {
  readonly catalogue: FshCatalogue;
  readonly dependencies: FshDependencies;
}

export function slipIn(
  entity: FshEntity,
  said: SushiMessage,
  { catalogue, dependencies }: KnownNames,
): Slip | undefined {
  const statement = entity.statements[said.statement];
  if (!statement || said.inserted || said.isSyntax) return undefined;
  const ownNames = (isWanted: (other: FshEntity) => boolean): string[] =>
    catalogue.entities.filter((other) => other !== entity && isWanted(other)).map(({ name }) => name);
  const near = (name: string, start: number, candidates: readonly string[]): Slip | undefined => {
    const slip = { start, end: start + name.length, ...suggestionsFor(name, new Set(candidates)) };
    return slip.suggestions.length > 0 && !candidates.includes(name) ? slip : undefined;
  };
  const unknown = (name: string, start: number, candidates: () => string[]): Slip | undefined => {
    if (catalogue.aliases.has(name) || catalogue.named(name).length > 0 || /[:/]/.test(name)) return undefined;
    if (name.startsWith('$')) return near(name, start, [...catalogue.aliases.keys()]);
    return dependencies.matches(name).length > 0 ? undefined : near(name, start, candidates());
  };

  const { keyword } = statement;
  if (keyword) {
    const base = keyword === 'InstanceOf' || keyword === 'Parent' ? metadataOf(entity, keyword) : undefined;
    return base && unknown(base.text, base.start, () => [...ownNames(isStructure), ...dependencies.structureNames()]);
  }
  const { path, value, inserted } = partsOfRule(entity.text, statement);
  if (inserted) {
    const name = inserted.text.replace(/\(.*/, '');
    return unknown(name, inserted.start, () => ownNames(({ kind }) => kind === 'RuleSet'));
  }
  if (said.unknown && path) {
    const { written, names } = said.unknown;
    const [place, twin] = [...path.text.matchAll(/[^.[\]]+/g)].filter(([name]) => name === written);
    return place && !twin ? near(written, path.start + place.index, names) : undefined;
  }
  const [word] = value;
  if (!word) return undefined;
  const instances = (): string[] => ownNames(({ kind }) => kind === 'Instance');
  const [, target] = /^Reference\(([^#()]+)\)$/.exec(word.text) ?? [];
  if (target) {
    // Names that look alike may be two patients.
    const slip = unknown(target, word.start + 'Reference('.length, instances);
    return slip && { ...slip, isDoubtful: true };
  }
  const [, system] = /^([^"(#|]+)[#|]/.exec(word.text) ?? [];
  if (system) {
    const isSystem = ({ kind }: FshEntity): boolean => kind === 'CodeSystem' || kind === 'Alias';
    return unknown(system, word.start, () => ownNames(isSystem));
  }
  const renotated = value.length === 1 ? renotatedFor(word.text, said.wantedType) : undefined;
  if (renotated) return { ...word, suggestions: [renotated], isDoubtful: false };
  const slip = /^[$A-Za-z][\w.-]*$/.test(word.text) ? unknown(word.text, word.start, instances) : undefined;
  return slip && { ...slip, isDoubtful: slip.isDoubtful || !word.text.startsWith('$') };
}

/** The same value, in the notation of the type that its element wants. */
function renotatedFor(written: string, type: string | undefined): string | undefined {
  const [, text] = /^"([^"\\]*)"$/.exec(written) ?? [];
  const quoted = (form: RegExp): string | undefined => (form.test(written) ? `"${written}"` : undefined);
  const unquoted = (form: RegExp): string | undefined => (form.test(text ?? '') ? text : undefined);
  switch (type) {
    case 'boolean':
      return unquoted(/^(true|false)$/);
    case 'decimal':
      return unquoted(/^-?(0|[1-9]\d*)(\.\d+)?$/);
    case 'integer':
    case 'positiveInt':
    case 'unsignedInt':
      return unquoted(/^(0|-?[1-9]\d*)$/);
    case 'string':
      return quoted(/^(-?[\d.]+|true|false)$/);
    case 'date':
    case 'dateTime':
      return quoted(/^\d{4}$/);
    case 'code': {
      const code = unquoted(/^[^\s#]+$/) ?? /^[A-Za-z][\w.-]*$/.exec(written)?.[0];
      return code && `#${code}`;
    }
    case 'Reference': {
      const target = unquoted(/^[A-Z][A-Za-z]+\/[\w.-]+$/) ?? /^[A-Za-z][\w.-]*$/.exec(written)?.[0];
      return target && !/^(true|false)$/.test(target) ? `Reference(${target})` : undefined;
    }
    default:
      return undefined;
  }
}
