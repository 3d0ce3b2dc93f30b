import { intern } from '../../util/text';

/** One step of a discriminator's path, which the specification limits to these four kinds. */
export type Step =
  | { readonly kind: 'child'; readonly name: string }
  | { readonly kind: 'extension'; readonly url: string }
  | { readonly kind: 'type'; readonly name: string }
  | { readonly kind: 'resolve' };

const STEP =
  /\s*(?:(\$this)|resolve\(\s*\)|extension\(\s*['"]([^'"]*)['"]\s*\)|extension\.where\(\s*url\s*=\s*'([^']*)'\s*\)|(?:ofType|as)\(\s*(?:FHIR\.)?(\w+)\s*\)|`?(\w+)`?(?:\[x\])?)\s*(?:\.|$)/y;

/** Undefined where the path is not of the restricted form. */
export function parseSteps(written: string): Step[] | undefined {
  const path = written.replace(/^\(([^ ]+) as (\w+)\)|^([^ ]+) as (\w+)$/, '$1$3.ofType($2$4)');
  const steps: Step[] = [];
  for (STEP.lastIndex = 0; STEP.lastIndex < path.length;) {
    const match = STEP.exec(path);
    if (!match) return undefined;
    const [, self, url = match[3], , type, name] = match;
    if (url !== undefined) steps.push({ kind: 'extension', url });
    else if (type) steps.push({ kind: 'type', name: type });
    else if (name) steps.push({ kind: 'child', name: intern(name) });
    else if (!self) steps.push({ kind: 'resolve' });
  }
  return steps;
}

export function stepNames(steps: readonly Step[]): string[] {
  return steps.flatMap((step) => (step.kind === 'child' ? step.name : step.kind === 'extension' ? 'extension' : []));
}
