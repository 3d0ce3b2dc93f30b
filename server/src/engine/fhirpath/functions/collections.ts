import { FhirNode } from '../../model/fhir-node';
import { distinct, includes, ItemSet } from '../equality';
import { FhirPathError } from '../error';
import { EMPTY, itemsOf, only, onlyInteger, truthOf, typeOf, valueOf, type Items } from '../items';
import { descendantsOf, typeFilter, typeTest } from '../navigation';
import { listing, scalar, typed, type FunctionTable } from './definition';

const ofType = typed(typeFilter);

export const COLLECTION_FUNCTIONS: FunctionTable = {
  empty: scalar(0, 0, (input) => input.length === 0),
  count: scalar(0, 0, (input) => input.length),
  not: scalar(0, 0, (input) => opposite(truthOf(input))),
  allTrue: scalar(0, 0, (input) => booleans(input).every((value) => value === true)),
  anyTrue: scalar(0, 0, (input) => booleans(input).includes(true)),
  allFalse: scalar(0, 0, (input) => booleans(input).every((value) => value === false)),
  anyFalse: scalar(0, 0, (input) => booleans(input).includes(false)),
  subsetOf: scalar(1, 1, (input, other, _, scope) => scope.counted(input).every((item) => includes(other, item))),
  supersetOf: scalar(1, 1, (input, other, _, scope) => scope.counted(other).every((item) => includes(input, item))),
  distinct: listing(0, 0, distinct),
  isDistinct: scalar(0, 0, (input) => input.length < 2 || new ItemSet(input).size === input.length),
  single: scalar(0, 0, only),
  first: scalar(0, 0, (input) => input[0]),
  last: scalar(0, 0, (input) => input.at(-1)),
  tail: listing(0, 0, (input) => input.slice(1)),
  skip: listing(1, 1, (input, count) => (count.length > 0 ? input.slice(Math.max(0, onlyInteger(count) ?? 0)) : EMPTY)),
  take: listing(1, 1, (input, count) => input.slice(0, Math.max(0, onlyInteger(count) ?? 0))),
  intersect: listing(1, 1, (input, other, _, scope) =>
    distinct(scope.counted(input).filter((item) => includes(other, item))),
  ),
  exclude: listing(1, 1, (input, other, _, scope) => scope.counted(input).filter((item) => !includes(other, item))),
  union: listing(1, 1, (input, other, _, scope) => distinct(scope.counted(input.concat(other)))),
  combine: listing(1, 1, (input, other) => (other.length === 0 ? input : input.concat(other))),
  children: listing(0, 0, (input) => input.flatMap((item) => (item instanceof FhirNode ? item.children : []))),
  descendants: listing(0, 0, (input) => descendantsOf(input)),
  type: listing(0, 0, (input) => input.map(typeOf)),
  ofType,
  as: ofType,
  is: typed((typeName) => {
    const fits = typeTest(typeName, 'is-function');
    return (input) => (input.length === 0 ? EMPTY : itemsOf(input.length === 1 && input.every(fits)));
  }),
};

export function opposite(value: boolean | undefined): boolean | undefined {
  return value === undefined ? undefined : !value;
}

function booleans(input: Items): (boolean | undefined)[] {
  return input.map((item) => {
    const value = valueOf(item);
    if (value === undefined || typeof value === 'boolean') return value;
    throw new FhirPathError(`Expected true or false, but found a value of type ${typeOf(item).name}`);
  });
}
