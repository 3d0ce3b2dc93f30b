import type { Span } from '../syntax/tree';
import type { FhirNode } from '../model/fhir-node';
import type { Analysis } from '../validation/analysis';
import { extentOf, landingOf } from './find-node';
import { gistOf, identityOf } from './labels';

export interface ElementSymbol extends Span {
  /** Plain text, never empty. */
  readonly name: string;
  readonly detail?: string;
  readonly kind: 'resource' | 'element' | 'extension' | 'reference' | 'value';
  /** Lies within the symbol's own span. */
  readonly selection: Span;
  readonly children: ElementSymbol[];
}

const MOST_SYMBOLS = 5000;

/** One symbol for the resource, with its elements inside. A large file loses its deepest levels first. */
export function documentSymbols({ root }: Analysis, most: number = MOST_SYMBOLS): ElementSymbol[] {
  if (!root) return [];
  const top = symbolOf(root);
  let level = [{ node: root, symbol: top }];
  for (let room = most - 1; level.length > 0; room -= level.length) {
    const count = level.reduce((sum, { node }) => sum + node.children.length, 0);
    // A level that does not fit is left out. The first is cut short instead, since the root alone says nothing.
    if (count > room && level[0]?.node !== root) break;
    level = level.flatMap(({ node, symbol: parent }) =>
      node.children.slice(0, room).flatMap((child) => {
        const symbol = symbolOf(child);
        // A primitive's extensions are written apart from its value.
        if (symbol.start < parent.start || symbol.end > parent.end) return [];
        parent.children.push(symbol);
        return { node: child, symbol };
      }),
    );
  }
  return [top];
}

function symbolOf(node: FhirNode): ElementSymbol {
  const identity = identityOf(node);
  const plain = node.index < 0 ? node.key : `${node.key}[${node.index}]`;
  const name = identity === undefined ? plain : node.parent ? `${node.key}: ${identity}` : identity;
  const { start, end } = extentOf(node);
  return { name, detail: gistOf(node), kind: kindOf(node), start, end, selection: landingOf(node), children: [] };
}

function kindOf({ type }: FhirNode): ElementSymbol['kind'] {
  if (type.isResource) return 'resource';
  if (type.isPrimitive) return 'value';
  return type.name === 'Extension' ? 'extension' : type.name === 'Reference' ? 'reference' : 'element';
}
