// Finds where each rule of an Instance put its value, and gives a place to those that SUSHI refused.
import { fshrules, fshtypes, utils, type fhirtypes } from 'fsh-sushi';
import { isObject } from '../../../engine/definitions/json-kinds';
import type { Assignment, JsonPath, RulePlace, SushiMessage } from '../../../engine/syntax/fsh/compiled';
import { capitalize } from '../../../engine/util/text';
import { silently } from './log';

type Json = Record<string | number, unknown>;
type Rule = fshtypes.Instance['rules'][number];
type Validate = fhirtypes.StructureDefinition['validateValueAtPath'];

export type RefusalCause = Pick<SushiMessage, 'unknown' | 'wantedType'>;

interface Trace {
  /** The longest start of the rule's path that exists in the profile. */
  readonly parts: readonly fhirtypes.PathPart[];
  readonly isRefused: boolean;
}

interface Located extends Trace {
  readonly rule: Rule;
  readonly path: JsonPath;
}

const isIndex = (bracket: string | undefined): boolean => /^\d+$/.test(bracket ?? '');
const keyOf = ({ file, location, appliedLocation }: fshtypes.SourceInfo = {}, path: string): string =>
  [file, location?.endLine, appliedLocation?.endLine, path.replace(/\[0+\]/g, '')].join(' ');

/** Watches one export of one Instance. */
export class InstanceRules {
  private readonly traces = new Map<string, Trace>();
  private located: Located[] = [];

  constructor(private readonly fisher: utils.Fishable) {}

  /** SUSHI has the profile check each rule, and so learns which steps are lists and slices. */
  watch(
    profile: fhirtypes.StructureDefinition,
    beforeRule: () => void,
    onRefusal: (cause: RefusalCause) => void,
  ): void {
    const validate: Validate = profile.validateValueAtPath.bind(profile);
    profile.validateValueAtPath = (path, value, fisher, inlineTypes, source, isManual) => {
      beforeRule();
      try {
        const result = validate(path, value, fisher, inlineTypes, source, isManual);
        this.traces.set(keyOf(source, path), { parts: result.pathParts, isRefused: false });
        return result;
      } catch (error) {
        const steps = utils.parseFSHPath(path);
        let parts: fhirtypes.PathPart[] = [];
        for (let count = steps.length; count > 0 && parts.length === 0; count--) {
          const start = utils.assembleFSHPath(steps.slice(0, count));
          try {
            parts = silently(() => validate(start, null, fisher, inlineTypes, source, isManual)).pathParts;
          } catch {
            // The fault is in an earlier step.
          }
        }
        this.traces.set(keyOf(source, path), { parts, isRefused: true });
        onRefusal({
          unknown: silently(() => this.unknownNameIn(profile, steps.slice(0, parts.length + 1), parts.length)),
          wantedType: (error as { elementType?: string }).elementType,
        });
        throw error;
      }
    };
  }

  /** The first `followed` of the steps exist in the profile. */
  private unknownNameIn(
    profile: fhirtypes.StructureDefinition,
    steps: readonly fhirtypes.PathPart[],
    followed: number,
  ): SushiMessage['unknown'] {
    const { base, brackets } = steps[followed] ?? {};
    if (!base) return undefined;
    const elementAt = (...parts: fhirtypes.PathPart[]): fhirtypes.ElementDefinition | undefined =>
      parts.length === 0
        ? profile.elements[0]
        : profile.findElementByPath(utils.assembleFSHPath(parts).replace(/\[\d+\]/g, ''), this.fisher);
    const outer = steps.slice(0, followed);
    const element = elementAt(...outer, { base });
    if (!element) return { written: base, names: (elementAt(...outer)?.children(true) ?? []).flatMap(namesOf) };
    const written = brackets?.find((bracket) => !isIndex(bracket));
    const names = element.getSlices().flatMap(({ sliceName }) => sliceName ?? []);
    return written && !names.includes(written) ? { written, names } : undefined;
  }

  /** SUSHI takes a bare word for an Instance's name, and drops the rule unchecked if there is none. */
  droppedRules(rules: readonly Rule[], profile: fhirtypes.StructureDefinition): { rule: Rule; wantedType?: string }[] {
    return rules.flatMap((rule) => {
      const isNamed = rule instanceof fshrules.AssignmentRule && rule.isInstance;
      if (!isNamed || this.traces.has(keyOf(rule.sourceInfo, rule.path))) return [];
      const element = silently(() => profile.findElementByPath(rule.path.replace(/\[\d+\]/g, ''), this.fisher));
      return { rule, wantedType: element?.type?.length === 1 ? element.type[0]?.code : undefined };
    });
  }

  /** Call it while the items still have the slice names that SUSHI notes on them. */
  locate(rules: readonly Rule[], instance: object): void {
    this.located = rules.flatMap((rule) => {
      const trace = this.traces.get(keyOf(rule.sourceInfo, rule.path));
      return trace ? { ...trace, rule, path: this.follow(instance, trace, rule) } : [];
    });
  }

  /**
   * With `mayAdd`, writes each refused rule into `json`. Flint's own check of it can then suggest what was
   * meant, and does not also miss the element.
   */
  assignments(json: Json, placeOf: (source: fshtypes.SourceInfo) => RulePlace, mayAdd: boolean): Assignment[] {
    return this.located.map(({ rule, path, parts, isRefused }) => {
      const place = placeOf(rule.sourceInfo);
      const isAssignment = rule instanceof fshrules.AssignmentRule;
      if (!isRefused)
        return { ...place, path, instance: isAssignment && rule.isInstance ? String(rule.value) : undefined };
      const [next, ...after] = utils.parseFSHPath(rule.path).slice(parts.length);
      const value = isAssignment ? plainValueOf(rule) : undefined;
      if (mayAdd && !next && parts.at(-1)?.primitive && value !== undefined) put(json, path, value);
      if (!next) return { ...place, path };
      const wrong = [...path, next.base];
      const isPlain = (next.brackets ?? []).every(isIndex) && /^[A-Za-z]\w*$/.test(next.base);
      if (!mayAdd || !isPlain) return { ...place, path, stepsLeft: after.length + 1 };
      if (valueAt(json, wrong) === undefined) put(json, wrong, after.length === 0 ? (value ?? {}) : {});
      return { ...place, path: wrong, stepsLeft: after.length };
    });
  }

  private follow(instance: object, { parts }: Trace, rule: Rule): JsonPath {
    const path: (string | number)[] = [];
    const count = utils.parseFSHPath(rule.path).length;
    for (const [at, { base, brackets = [], primitive }] of parts.entries()) {
      const items = valueAt(instance, [...path, base]);
      path.push(primitive && at < count - 1 ? `_${base}` : base);
      const hasIndex = isIndex(brackets.at(-1));
      if (!hasIndex) continue;
      const index = Number(brackets.at(-1));
      const slice = brackets.slice(0, -1).join('/');
      if (!slice) {
        path.push(index);
        continue;
      }
      const all: unknown[] = Array.isArray(items) ? items : [];
      const url = /xtension$/.test(base) ? this.fisher.fishForMetadata(slice)?.url : undefined;
      const inSlice = all.flatMap((item, position) =>
        isObject(item) && (item._sliceName === slice || (url && item.url === url)) ? position : [],
      );
      path.push(inSlice[index] ?? all.length);
    }
    return path;
  }
}

/** A choice has a name for each of its types. */
function namesOf({ path, type = [] }: fhirtypes.ElementDefinition): string[] {
  const name = path.slice(path.lastIndexOf('.') + 1);
  return name.endsWith('[x]') ? type.map(({ code }) => name.replace('[x]', capitalize(code))) : [name];
}

function plainValueOf({ value, isInstance }: fshrules.AssignmentRule): unknown {
  if (value instanceof fshtypes.FshCode) return value.code;
  if (typeof value === 'bigint') return Number(value);
  return typeof value === 'object' || isInstance ? undefined : value;
}

export function valueAt(json: unknown, path: JsonPath): unknown {
  return path.reduce<unknown>(
    (value, step) =>
      value && typeof value === 'object' && Object.hasOwn(value, step) ? (value as Json)[step] : undefined,
    json,
  );
}

function put(json: Json, path: JsonPath, value: unknown): void {
  let owner = json;
  for (const [at, step] of path.entries()) {
    const next = path[at + 1];
    if (next === undefined) owner[step] = value;
    else if (!owner[step] || typeof owner[step] !== 'object') owner[step] = typeof next === 'number' ? [] : {};
    owner = owner[step] as Json;
  }
}
