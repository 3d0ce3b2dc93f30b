import type { Binding } from '../../definitions/binding';
import type { Profile } from '../../definitions/profile';
import type { Shape } from '../../definitions/shape';

export type Json = Record<string, unknown>;

/** One value of a sample. */
export interface Site {
  /** Names the value by its slices and not by its index, so that it stays the same when other values come and go. */
  readonly key: string;
  /** The element's name, without the type of a choice. */
  readonly name: string;
  /** As the lists of known codes name it. */
  readonly place: string;
  readonly shape: Shape;
  readonly parent: Site | undefined;
  /** The resource around the value. */
  readonly member: Member;
  readonly isOptional: boolean;
  /** Plain JSON that the value must contain. */
  readonly patterns: readonly unknown[];
  /** Its own, after those of the concept or quantity around it. */
  readonly bindings: readonly Binding[];
}

/** One resource of a sample, whether it is written or only referred to. */
export interface Member {
  readonly key: string;
  readonly profile: Profile;
}

/** A departure from the first draft: leave a value out, add it, give it another value or type, or meet a further profile. */
export interface Move {
  readonly kind: 'omit' | 'add' | 'vary' | 'retype' | 'set' | 'imply';
  readonly key: string;
  readonly value?: number | string;
}

/** All that decides a sample. Each value has its own random numbers, so a move changes nothing else. */
export class Plan {
  constructor(
    /** Gives 32 or more hexadecimal digits, which depend on the seed and the key alone. */
    private readonly digest: (key: string) => string,
    private readonly moves: ReadonlyMap<string, Move> = new Map(),
  ) {}

  with(moves: readonly Move[]): Plan {
    const more = moves.map((move) => [`${move.kind} ${move.key}`, move] as const);
    return new Plan(this.digest, new Map([...this.moves, ...more]));
  }

  /** The same moves for another sample, which mostly needs them too. */
  reseeded({ digest }: Plan): Plan {
    return new Plan(digest, this.moves);
  }

  move(kind: Move['kind'], key: string): Move | undefined {
    return this.moves.get(`${kind} ${key}`);
  }

  variant(kind: 'vary' | 'retype', key: string): number {
    return Number(this.move(kind, key)?.value ?? 0);
  }

  random(key: string): number {
    return parseInt(this.digest(`${key} ${this.variant('vary', key)}`).slice(0, 8), 16);
  }

  /** Both ends included. */
  between(key: string, least: number, most: number): number {
    return least + (this.random(key) % (most - least + 1));
  }

  uuid(key: string): string {
    return this.digest(key).replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-4$3-8$4-$5');
  }
}

/** The patterns of items that a sample can do without. */
export const dispensable = new WeakSet<Json>();
/** Those that only say what an item holds, if something else asks for it. */
export const onlyIfNeeded = new WeakSet<Json>();

export function isJson(value: unknown): value is Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** What a pattern or a rule on the child sets for one child of a value. */
export function givenChild({ patterns, shape }: Site, name: string): unknown {
  const ruled = shape.childRules(name).findLast(({ valueRule }) => valueRule)?.valueRule?.value;
  return ruled ?? patterns.filter(isJson).find((pattern) => name in pattern)?.[name];
}
