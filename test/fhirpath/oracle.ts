// Holds our parser and evaluator to the `fhirpath` package.
import fhirpath from 'fhirpath';
import r4 from 'fhirpath/fhir-context/r4';
import r5 from 'fhirpath/fhir-context/r5';
import { correctedExpression } from '../../server/src/engine/definitions/errata';
import type { Expression } from '../../server/src/engine/fhirpath/ast';
import { compileFhirPath, FhirPathError } from '../../server/src/engine/fhirpath/compile';
import { jsonOf } from '../../server/src/engine/fhirpath/items';
import { toValue } from '../../server/src/engine/syntax/flat-tree';
import { eachNode, type FhirNode } from '../../server/src/engine/model/fhir-node';
import { remember } from '../../server/src/engine/util/memo';
import { host } from './support';

/** The expressions of some StructureDefinitions, corrected, by the path of their element. */
export function invariantsByPath(definitions: Iterable<any>) {
  const byPath = new Map<string, Set<string>>();
  for (const definition of definitions)
    for (const { path, constraint = [] } of definition.snapshot?.element ?? definition.differential?.element ?? [])
      for (const { key, expression } of constraint)
        if (expression)
          remember(byPath, path.replaceAll('[x]', ''), () => new Set()).add(correctedExpression(key, expression));
  return byPath;
}

/** A tree as text in which every operation has parentheses. Literals lose their value. */
export function outline(node: Expression | undefined): string {
  const before = (input?: Expression) => (input ? `${outline(input)}.` : '');
  switch (node?.kind) {
    case 'member':
      return before(node.input) + node.name;
    case 'call':
      return `${before(node.input)}${node.name}(${node.args.map(outline).join()})`;
    case 'index':
      return `${outline(node.input)}[${outline(node.index)}]`;
    case 'variable':
      return `%${node.name}`;
    case 'special':
      return node.name;
    case 'unary':
      return `(${node.operator}${outline(node.input)})`;
    case 'binary':
      return `(${outline(node.left)} ${node.operator} ${outline(node.right)})`;
    case 'type':
      return `(${outline(node.input)} ${node.operator} ${node.typeName})`;
    default:
      return '#';
  }
}

export const libraryOutline = (text: string) => outlineOfLibrary(fhirpath.parse(text));

function outlineOfLibrary(node: any): string {
  const parts = () => (node.children ?? []).map(outlineOfLibrary);
  const bare = (text: string) => text.replace(/[`']/g, '');
  switch (node.type) {
    case 'LiteralTerm':
      return '#';
    case 'Identifier':
      return bare(node.text);
    case 'ExternalConstantTerm':
      return `%${bare(node.delimitedText ?? node.text ?? parts()[0]).replace('%', '')}`;
    case 'ThisInvocation':
      return '$this';
    case 'IndexInvocation':
      return '$index';
    case 'TotalInvocation':
      return '$total';
    case 'InvocationExpression':
    case 'QualifiedIdentifier':
      return parts().join('.');
    case 'Functn':
      return `${parts()[0]}(${parts()[1] ?? ''})`;
    case 'IndexerExpression':
      return `${parts()[0]}[${parts()[1]}]`;
    case 'PolarityExpression':
      return `(${node.text}${parts()[0]})`;
    default:
      return node.children?.length === 2 && node.type.endsWith('Expression')
        ? `(${parts().join(` ${node.text} `)})`
        : parts().join();
  }
}

const silent = (result: unknown[], arity: object) => ({ fn: () => result, arity });
const OPTIONS: any = {
  traceFn: () => undefined,
  userInvocationTable: {
    resolve: silent([], { 0: [] }),
    memberOf: silent([], { 1: ['String'] }),
    conformsTo: silent([], { 1: ['String'] }),
    htmlChecks: silent([true], { 0: [] }),
  },
};
const compiled = new Map<string, any>();
const values = new WeakMap<FhirNode, unknown>();
const valueOf = (node: FhirNode) => remember(values, node, () => toValue(node.json!));

export function libraryResult(expression: string, node: FhirNode, version = '4.0.1'): unknown[] {
  // The package learns a primitive's type and extensions only on the way from its parent.
  const holder = node.type.isPrimitive ? node.parent! : node;
  const text = holder === node ? expression : `\`${node.key}\`[${Math.max(0, node.index)}].select(${expression})`;
  const base = holder.shape.structure.path;
  const evaluate = remember(compiled, `${version} ${base} ${text}`, () =>
    fhirpath.compile({ base, expression: text }, version === '5.0.0' ? r5 : r4, OPTIONS),
  );
  return evaluate(valueOf(holder), { resource: valueOf(node.resource), rootResource: valueOf(node.rootResource) });
}

const pathOf = (node: FhirNode): string =>
  node.type.isResource ? node.type.name : `${pathOf(node.parent!)}.${node.name}`;

/** Runs the base invariants and those of `more` on every node. What the package cannot evaluate is not compared. */
export function compareWithLibrary(root: FhirNode, more: Map<string, Set<string>>, version?: string) {
  const differences: { expression: string; path: string; ours: string; theirs: string }[] = [];
  let compared = 0;
  eachNode(root, (node) => {
    // The package finds no value in a narrative's div.
    if (node.isMalformed || node.type.name === 'xhtml') return;
    const own = node.shape.invariants.map(({ expression }) => expression);
    for (const expression of new Set([
      ...own,
      ...(more.get(pathOf(node)) ?? []),
      ...(more.get(node.type.name) ?? []),
    ])) {
      let [ours, theirs] = ['', ''];
      try {
        ours = JSON.stringify(compileFhirPath(expression).evaluate(node, { host }).map(jsonOf));
      } catch (error) {
        if (!(error instanceof FhirPathError)) throw error;
        ours = error.message;
      }
      try {
        theirs = JSON.stringify(libraryResult(expression, node, version));
      } catch {
        continue;
      }
      compared++;
      if (ours !== theirs) differences.push({ expression, path: node.path, ours, theirs });
    }
  });
  return { compared, differences };
}
