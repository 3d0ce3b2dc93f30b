// Marks a Bundle's failed invariant on the entries that break it, which it finds by evaluating the parts of its expression.
import type { Expression } from '../../fhirpath/ast';
import { ClosureCompiler } from '../../fhirpath/closures';
import { FhirPathError, holds, type Environment, type Items } from '../../fhirpath/compile';
import { Scope } from '../../fhirpath/scope';
import { withStepBudget } from '../../fhirpath/step-budget';
import { FhirNode } from '../../model/fhir-node';
import type { CheckContext, Finding } from '../context';
import { hostOf } from '../fhirpath-host';
import { keyMark, valueMark } from '../marks';
import type { RuleCode } from '../rule-codes';
import { showValue } from '../wording';

/** False, with nothing reported, where the invariant is about the Bundle itself or an entry that is lacking. */
export function reportOnEntries(
  code: RuleCode,
  message: string,
  finding: Finding & { readonly node: FhirNode },
  invariant: Expression,
  context: CheckContext,
): boolean {
  const bundle = finding.node;
  const environment = withStepBudget(invariant, bundle, hostOf(context).environment);
  const entries = entriesBreaking(bundle, invariant, environment);
  const type = bundle.child('type');
  const related = type && [{ ...valueMark(type), message: `type is ${showValue(type)}` }];
  // Where all the entries break it, that is one fault, and most likely in the Bundle's type.
  const isAll = entries.length > 1 && entries.length === bundle.all('entry').length;
  const text = isAll ? `${message} All ${entries.length} entries break this.` : message;
  for (const entry of isAll ? entries.slice(0, 1) : entries) {
    context.report(code, keyMark(entry), text, { ...finding, path: entry.path, related });
  }
  return entries.length > 0;
}

function entriesBreaking(bundle: FhirNode, invariant: Expression, environment: Environment): FhirNode[] {
  const evaluate = (part: Expression): Items => new ClosureCompiler().items(part)(new Scope([bundle], environment));
  const offendersIn = (part: Expression): Items => {
    if (part.kind === 'binary' && part.operator === 'implies') return offendersIn(part.right);
    if (part.kind === 'binary' && (part.operator === 'and' || part.operator === 'or')) {
      return [part.left, part.right].flatMap((side) => (holds(evaluate(side)) ? [] : offendersIn(side)));
    }
    const offenders = offendersOf(part);
    return offenders ? evaluate(offenders) : [];
  };
  try {
    const entries = offendersIn(invariant).flatMap(
      (item) => (item instanceof FhirNode && entryAround(item, bundle)) || [],
    );
    return [...new Set(entries)].sort((a, b) => a.index - b.index);
  } catch (error) {
    // The verdict may not have needed the part that cannot be evaluated.
    if (error instanceof FhirPathError) return [];
    throw error;
  }
}

function call(input: Expression | undefined, name: string, ...args: Expression[]): Expression {
  return { kind: 'call', offset: 0, input, name, args };
}

/** For a test that has failed, an expression for the values that fail it. */
function offendersOf(test: Expression): Expression | undefined {
  if (test.kind === 'call' && test.input) {
    const { name, input, args } = test;
    if (name === 'all') return call(input, 'where', call(call(undefined, 'all', ...args), 'not'));
    if (name === 'empty') return input;
    if (name === 'not' && input.kind === 'call' && input.name === 'exists') {
      return input.args.length > 0 ? call(input.input, 'where', ...input.args) : input.input;
    }
  }
  if (test.kind === 'binary' && test.left.kind === 'call' && test.left.name === 'count') {
    const limit = test.right.kind === 'literal' && typeof test.right.value === 'number' ? test.right : undefined;
    const hasMost = test.operator === '=' || test.operator === '<=';
    return limit && hasMost ? call(test.left.input, 'skip', limit) : undefined;
  }
  return pickedBy(test);
}

/** The start of a path that picks one item, such as `entry.first()` or `entry[0]`. */
function pickedBy(path: Expression | undefined): Expression | undefined {
  if (!path) return undefined;
  if (path.kind === 'index' || (path.kind === 'call' && (path.name === 'first' || path.name === 'last'))) return path;
  return pickedBy(path.kind === 'binary' ? path.left : 'input' in path ? path.input : undefined);
}

function entryAround(node: FhirNode, bundle: FhirNode): FhirNode | undefined {
  if (node.parent === bundle) return node.name === 'entry' ? node : undefined;
  return node.parent && entryAround(node.parent, bundle);
}
