import type { SystemValue } from './items';

export type BinaryOperator =
  | '*'
  | '/'
  | 'div'
  | 'mod'
  | '+'
  | '-'
  | '&'
  | '|'
  | '<'
  | '<='
  | '>'
  | '>='
  | '='
  | '!='
  | '~'
  | '!~'
  | 'in'
  | 'contains'
  | 'and'
  | 'or'
  | 'xor'
  | 'implies';

/**
 * A parsed expression. A path reads from its last step inwards: `a.b.f()` is the call `f`, whose `input` is the member
 * `b`, whose `input` is the member `a`. A step without an input starts from `$this`. Parentheses leave no trace.
 */
export type Expression = { /** Where the name, operator or literal starts in the text. */ readonly offset: number } & (
  | { readonly kind: 'literal'; /** Undefined for `{}`. */ readonly value: SystemValue | undefined }
  | { readonly kind: 'member'; readonly input: Expression | undefined; readonly name: string }
  | {
      readonly kind: 'call';
      readonly input: Expression | undefined;
      readonly name: string;
      readonly args: readonly Expression[];
    }
  | { readonly kind: 'index'; readonly input: Expression; readonly index: Expression }
  | { readonly kind: 'variable'; /** Without the `%`. */ readonly name: string }
  | { readonly kind: 'special'; readonly name: '$this' | '$index' | '$total' }
  | { readonly kind: 'unary'; readonly operator: '+' | '-'; readonly input: Expression }
  | {
      readonly kind: 'binary';
      readonly operator: BinaryOperator;
      readonly left: Expression;
      readonly right: Expression;
    }
  | { readonly kind: 'type'; readonly operator: 'is' | 'as'; readonly input: Expression; readonly typeName: string }
);

export type Call = Extract<Expression, { kind: 'call' }>;
export type Binary = Extract<Expression, { kind: 'binary' }>;

/** The expressions directly inside this one, in the order written. */
export function partsOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case 'binary':
      return [expression.left, expression.right];
    case 'index':
      return [expression.input, expression.index];
    case 'call':
      return expression.input ? [expression.input, ...expression.args] : expression.args;
    default:
      return 'input' in expression && expression.input ? [expression.input] : [];
  }
}

export function stringLiterals(expression: Expression): string[] {
  if (expression.kind === 'literal') return typeof expression.value === 'string' ? [expression.value] : [];
  return partsOf(expression).flatMap(stringLiterals);
}

/** The type that an argument such as that of `ofType(FHIR.Quantity)` names. */
export function typeNameOf(argument: Expression | undefined): string | undefined {
  if (argument?.kind !== 'member') return undefined;
  const namespace = typeNameOf(argument.input);
  return argument.input ? namespace && `${namespace}.${argument.name}` : argument.name;
}
