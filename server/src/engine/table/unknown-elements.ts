// FHIRPath gives nothing for a misspelt step, and no error. This follows the types along a path to find such steps.
import type { Definitions } from '../definitions/definitions';
import type { Shape } from '../definitions/shape';
import { partsOf, typeNameOf, type Call, type Expression } from '../fhirpath/ast';
import { quote } from '../util/text';
import { likelyWords } from '../util/typos';
import { didYouMean } from '../validation/wording';

/** What a path may lead to. Undefined where only the data can tell. */
export type Focus = { readonly path: string; readonly shapes: readonly Shape[] } | undefined;

const KEEPS_ITEMS = new Set(['where', 'first', 'last', 'tail', 'skip', 'take', 'single', 'distinct']);
const ITERATES = new Set(['where', 'select', 'exists', 'all']);
const TAKES_TYPE = new Set(['ofType', 'as', 'is', 'getReferenceKey']);

export function focusOnType(name: string | undefined, definitions: Definitions): Focus {
  const type = name === undefined ? undefined : definitions.type(name.replace(/^FHIR\./, ''));
  return type && !type.isAbstract ? { path: type.name, shapes: [type.shape] } : undefined;
}

export class PathFollower {
  /** The steps that name no element, with offsets into their expression. */
  readonly unknown: { readonly offset: number; readonly message: string }[] = [];

  constructor(private readonly definitions: Definitions) {}

  follow(expression: Expression, focus: Focus): Focus {
    switch (expression.kind) {
      case 'member': {
        const { input, name, offset } = expression;
        if (input) return this.step(this.follow(input, focus), name, offset);
        if (!focus) return /^[A-Z]/.test(name) ? focusOnType(name, this.definitions) : undefined;
        return focus.shapes.some(({ type }) => type.is(name)) ? focus : this.step(focus, name, offset);
      }
      case 'call':
        return this.call(expression, expression.input ? this.follow(expression.input, focus) : focus);
      case 'index':
        return this.follow(expression.input, focus);
      case 'special':
        return expression.name === '$this' ? focus : undefined;
      default:
        for (const part of partsOf(expression)) this.follow(part, focus);
        return undefined;
    }
  }

  private call({ name, args }: Call, input: Focus): Focus {
    if (name === 'ofType') return focusOnType(typeNameOf(args[0]), this.definitions);
    if (TAKES_TYPE.has(name)) return undefined;
    const results = args.map((argument) => this.follow(argument, ITERATES.has(name) ? input : undefined));
    if (name === 'extension') return focusOnType('Extension', this.definitions);
    return name === 'select' ? results[0] : KEEPS_ITEMS.has(name) ? input : undefined;
  }

  private step(from: Focus, name: string, offset: number): Focus {
    if (!from || (name === 'value' && from.shapes.some(({ type }) => type.isPrimitive))) return undefined;
    const slots = from.shapes.flatMap((shape) => shape.slots);
    const found = slots.flatMap((slot) =>
      slot.baseTypeNames
        .filter((type) => slot.name === name || slot.key(type) === name)
        .map((type) => slot.shape(type)),
    );
    if (found.length === 0) {
      const hint = didYouMean(likelyWords(name, new Set(slots.map((slot) => slot.name))));
      this.unknown.push({ offset, message: `${from.path} has no ${quote(name)}, so this gives nothing.${hint}` });
      return undefined;
    }
    const shapes = found.flatMap((shape) => (shape && !(shape.type.isResource && shape.type.isAbstract) ? shape : []));
    return shapes.length === found.length ? { path: `${from.path}.${name}`, shapes } : undefined;
  }
}
