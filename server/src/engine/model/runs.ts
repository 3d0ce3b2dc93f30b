import type { FhirNode } from './fhir-node';

/** From this many children on, `runsNamed` is quicker than looking at each. */
export const MANY_CHILDREN = 64;

/** The children of one name, or also of that key. It looks at few, since the repetitions of an element are neighbours. */
export function runsNamed(children: readonly FhirNode[], name: string, orKey: boolean, most = Infinity): FhirNode[] {
  let found: FhirNode[] = [];
  for (let start = 0, end: number; start < children.length && found.length < most; start = end) {
    const first = children[start] as FhirNode;
    end = endOfRun(children, start);
    if (first.name !== name && !(orKey && first.key === name)) continue;
    const run = children.slice(start, Math.min(end, start + most));
    found = found.length > 0 ? found.concat(run) : run;
  }
  return found;
}

function endOfRun(children: readonly FhirNode[], start: number): number {
  const { baseSlot } = children[start] as FhirNode;
  let end = start + 1;
  for (let high = baseSlot?.repeats ? children.length : end; end < high;) {
    const middle = (end + high) >>> 1;
    if (children[middle]?.baseSlot === baseSlot) end = middle + 1;
    else high = middle;
  }
  return end;
}
