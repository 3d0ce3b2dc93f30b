import { FhirNode } from '../model/fhir-node';
import { RegexError } from '../util/regex';
import { negated } from './arithmetic';
import { typeNameOf, type Call, type Expression } from './ast';
import { FhirPathError } from './error';
import { FUNCTIONS } from './functions';
import type { Compiler, Implementation } from './functions/definition';
import { anchorsOf, hoisted } from './hoisting';
import { EMPTY, itemsOf, onlyInteger, onlyValue, truthOf } from './items';
import { unknownFunction } from './names';
import { descendantsOf, membersOf, typeFilter, typeTest } from './navigation';
import { compileBooleanOperator, compileValueOperator } from './operators';
import type { Evaluator, Scope, Test } from './scope';
import { compileShortcut, isPlainCall } from './shortcuts';

const nothing: Evaluator = () => EMPTY;
const focus: Evaluator = (scope) => scope.focus;

/** Turns a tree into closures. */
export class ClosureCompiler implements Compiler {
  /** Inside a hoisted expression, parts that depend on the same variables need no cache of their own. */
  private hoistedFor: string | undefined;

  items(expression: Expression | undefined): Evaluator {
    if (!expression) return nothing;
    const evaluate = this.step(expression);
    if (!definesVariable(expression)) return evaluate;
    // A variable lives to the end of the path that defines it.
    return (scope) => {
      const { defined } = scope;
      const items = evaluate(scope);
      scope.defined = defined;
      return items;
    };
  }

  test(expression: Expression | undefined): Test {
    const test = expression && !this.anchorsToHoist(expression) ? this.directTest(expression) : undefined;
    if (test) return test;
    const evaluate = this.items(expression);
    return (scope) => truthOf(evaluate(scope));
  }

  private anchorsToHoist(expression: Expression): string[] | undefined {
    if (expression.kind === 'literal' || expression.kind === 'variable') return undefined;
    const anchors = anchorsOf(expression);
    return anchors && anchors.join() !== this.hoistedFor ? anchors : undefined;
  }

  private step(expression: Expression | undefined): Evaluator {
    if (!expression) return focus;
    const anchors = this.anchorsToHoist(expression);
    if (!anchors) return this.plainStep(expression);
    const outer = this.hoistedFor;
    this.hoistedFor = anchors.join();
    const evaluate = this.plainStep(expression);
    this.hoistedFor = outer;
    return hoisted(evaluate, anchors);
  }

  private directTest(expression: Expression): Test | undefined {
    const shortcut = compileShortcut(expression, this);
    if (shortcut) return shortcut;
    if (expression.kind === 'binary') return compileBooleanOperator(expression, this);
    if (expression.kind !== 'type' || expression.operator !== 'is') return undefined;
    const [input, fits] = [this.items(expression.input), typeTest(expression.typeName, 'is-operator')];
    return (scope) => {
      const items = input(scope);
      return items.length === 0 ? undefined : items.length === 1 && items.every(fits);
    };
  }

  private plainStep(expression: Expression): Evaluator {
    const test = this.directTest(expression);
    if (test) return (scope) => itemsOf(test(scope));
    switch (expression.kind) {
      case 'literal': {
        const items = itemsOf(expression.value);
        return () => items;
      }
      case 'variable':
        return located((scope) => scope.variable(expression.name), expression);
      case 'special':
        if (expression.name === '$this') return focus;
        return expression.name === '$index' ? (scope) => itemsOf(scope.index) : (scope) => scope.total;
      case 'member':
        return this.member(expression.input, expression.name);
      case 'call': {
        const [input, apply] = [this.step(expression.input), this.implementation(expression)];
        return located((scope) => apply(input(scope), scope), expression);
      }
      case 'index': {
        const [input, index] = [this.step(expression.input), this.items(expression.index)];
        return (scope) => itemsOf(input(scope)[onlyInteger(index(scope)) ?? -1]);
      }
      case 'unary': {
        const input = this.items(expression.input);
        if (expression.operator === '+') return input;
        return (scope) => {
          const value = onlyValue(input(scope));
          return value === undefined ? EMPTY : [negated(value)];
        };
      }
      case 'type': {
        const [input, keep] = [this.items(expression.input), typeFilter(expression.typeName)];
        return located((scope) => keep(input(scope), scope), expression);
      }
      case 'binary':
        return located(compileValueOperator(expression, this) ?? nothing, expression);
    }
  }

  private member(inputExpression: Expression | undefined, name: string): Evaluator {
    const isOfDescendants = inputExpression?.kind === 'call' && isPlainCall(inputExpression, 'descendants');
    if (isOfDescendants && name !== 'value' && !this.anchorsToHoist(inputExpression)) {
      // Most descendants are leaves, which have no member but their value.
      const input = this.step(inputExpression.input);
      const holders = located((scope) => descendantsOf(input(scope), false), inputExpression);
      return (scope) => membersOf(holders(scope), name);
    }
    if (inputExpression) {
      const input = this.step(inputExpression);
      return (scope) => membersOf(input(scope), name);
    }
    if (!/^[A-Z]/.test(name)) return (scope) => membersOf(scope.focus, name);
    // A path may start with the type of what it is on.
    return (scope) =>
      scope.focus.flatMap((item) => (item instanceof FhirNode && item.type.is(name) ? item : membersOf([item], name)));
  }

  private implementation(call: Call): Implementation {
    const { name, args, offset } = call;
    const definition = FUNCTIONS.get(name);
    if (!definition) return this.extraFunction(call);
    const [least, most] = definition.arity;
    if (args.length < least || args.length > most) {
      const range = least === most ? `${least}` : most === Infinity ? `${least} or more` : `${least} or ${most}`;
      throw new FhirPathError(
        `${name}() takes ${range} argument${range === '1' ? '' : 's'}, not ${args.length}`,
        offset,
      );
    }
    const outer = this.hoistedFor;
    // Such an argument runs for each item, however seldom the call itself does.
    if (definition.takes === 'expressions') this.hoistedFor = undefined;
    const implementation = definition.compile(call, this);
    this.hoistedFor = outer;
    return implementation;
  }

  private extraFunction({ name, args }: Call): Implementation {
    const values = args.map((arg): Evaluator => {
      const typeName = typeNameOf(arg);
      return typeName && /^(FHIR\.)?[A-Z]\w*$/.test(typeName) ? () => [typeName.replace('FHIR.', '')] : this.items(arg);
    });
    return (input, scope) => {
      const { functions = {} } = scope.environment;
      const extra = Object.hasOwn(functions, name) ? functions[name] : undefined;
      if (extra)
        return extra(
          input,
          values.map((value) => value(scope)),
        );
      throw unknownFunction(name, Object.keys(functions));
    };
  }
}

function definesVariable(expression: Expression | undefined): boolean {
  if (expression?.kind === 'call' && expression.name === 'defineVariable') return true;
  return expression !== undefined && 'input' in expression && definesVariable(expression.input);
}

/** Gives errors the place of the innermost step that they came through. */
function located(evaluate: Evaluator, { offset }: Expression): Evaluator {
  return (scope: Scope) => {
    try {
      const items = evaluate(scope);
      scope.environment.guard?.(items);
      return items;
    } catch (error) {
      if (error instanceof FhirPathError) error.offset ??= offset;
      throw error instanceof RegexError || error instanceof RangeError
        ? new FhirPathError(error.message, offset)
        : error;
    }
  };
}
