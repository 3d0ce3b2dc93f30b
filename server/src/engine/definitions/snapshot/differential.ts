import { capitalize } from '../../util/text';
import type { ElementDefinition } from '../resources';

/** What a differential says of one element or slice, and of those below it. */
export interface Change {
  /** The last step of the path, as written: `value[x]` or `valueQuantity`. */
  readonly name: string;
  readonly sliceName: string | undefined;
  /** Undefined where the differential skips this level. */
  element: ElementDefinition | undefined;
  readonly children: Change[];
}

interface Open {
  readonly change: Change;
  /** What the ids call the slice, which need not be its name. */
  readonly label: string | undefined;
}

/**
 * Paths, slice names and order decide where an element belongs. Ids are optional and often stale,
 * so they count only where they name a slice that nothing else does.
 */
export function readDifferential(elements: readonly ElementDefinition[]): Change {
  const root: Change = { name: '', sliceName: undefined, element: undefined, children: [] };
  const seenIds = new Set<string | undefined>();
  const open: Open[] = [];
  for (const element of elements) {
    const path = typeof element?.path === 'string' ? element.path : element?.id?.replace(/:[^.]*/g, '');
    if (!path) continue;
    const names = path.split('.').slice(1);
    if (names.length === 0) root.element ??= element;
    const labels = seenIds.has(element.id) ? [] : sliceLabels(element.id, names);
    seenIds.add(element.id);
    let parent = root;
    names.forEach((name, depth) => {
      const label = labels[depth];
      const isLast = depth === names.length - 1;
      let step = open[depth];
      if (isLast || step?.change.name !== name || (label && label !== step.label && label !== step.change.sliceName)) {
        const sliceName = isLast ? (element.sliceName ?? label ?? nameIfRepeated(parent, name, element)) : label;
        step = { change: childOf(parent, name, sliceName), label };
        open.length = depth;
        open.push(step);
      }
      parent = step.change;
      if (isLast) parent.element = { ...parent.element, ...element };
    });
  }
  return root;
}

function childOf(parent: Change, name: string, sliceName: string | undefined): Change {
  let child = parent.children.find((known) => known.name === name && known.sliceName === sliceName);
  if (!child) parent.children.push((child = { name, sliceName, element: undefined, children: [] }));
  return child;
}

/** The slice that the id names at each step; none where the id is not of this path. */
function sliceLabels(id: string | undefined, names: readonly string[]): (string | undefined)[] {
  const steps = typeof id === 'string' ? id.split('.').slice(1) : [];
  if (steps.length !== names.length) return [];
  return steps.map((step, depth) => {
    const [name, label] = step.split(':');
    return name === names[depth] ? label : undefined;
  });
}

/** An element that repeats the path of a slicing entry is a slice, even without a name. */
function nameIfRepeated(parent: Change, name: string, element: ElementDefinition): string | undefined {
  const earlier = parent.children.filter((child) => child.name === name);
  if (element.slicing) return undefined;
  const isUnnamedExtension = isExtension(name) && earlier.length > 0 && element.type?.[0]?.profile !== undefined;
  if (!isUnnamedExtension && !earlier.some((child) => child.element?.slicing)) return undefined;
  const code = element.type?.[0]?.code;
  return name.endsWith('[x]') && code ? choiceName(name, code) : `slice${earlier.length}`;
}

export function isExtension(name: string): boolean {
  return name === 'extension' || name === 'modifierExtension';
}

/** `valueQuantity`, for `value[x]` and `Quantity`. */
export function choiceName(name: string, code = ''): string {
  return name.slice(0, -'[x]'.length) + capitalize(code);
}
