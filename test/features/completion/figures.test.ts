// The two figures in docs/measurements.md.
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { complete } from '../../../server/src/engine/features/completion';
import { fixesFor } from '../../../server/src/engine/features/fixes';
import { scaffoldResource, scaffoldSlot } from '../../../server/src/engine/features/scaffold';
import { distinctSlices, isSameSlice } from '../../../server/src/engine/features/scaffold/slices';
import type { Template } from '../../../server/src/engine/syntax/template';
import { renderTemplate } from '../../../server/src/engine/syntax/json/render';
import type { ElementRule } from '../../../server/src/engine/definitions/element-rule';
import type { Profile } from '../../../server/src/engine/definitions/profile';
import { applyEdits } from '../../../server/src/engine/syntax/edits';
import { DEFAULT_LAYOUT } from '../../../server/src/engine/syntax/layout';
import { parseJson } from '../../../server/src/engine/syntax/json/parse';
import { eachNode, type FhirNode } from '../../../server/src/engine/model/fhir-node';
import type { Service } from '../../../server/src/engine/service';
import { sliceExpectations } from '../../../server/src/engine/validation/slicing/conditions';
import { lacksTarballs, loadGuides, type Guide } from './guides';

type Path = (string | number)[];

const textOf = (template: Template) => renderTemplate(template, DEFAULT_LAYOUT, '', true).text;
const analyze = (service: Service, text: string) => service.analyze(parseJson(text));

function profilesOf({ service, source }: Guide): Profile[] {
  return source
    .entries()
    .filter(({ kind, derivation }) => kind === 'resource' && derivation === 'constraint')
    .map(({ url }) => service.definitions.profile(url)!);
}

function nodeAt(root: FhirNode | undefined, path: Path): FhirNode | undefined {
  return path.reduce<FhirNode | undefined>((node, step, at) => {
    const index = typeof path[at + 1] === 'number' ? path[at + 1] : -1;
    return typeof step === 'number'
      ? node
      : node?.children.find((child) => child.key === step && child.index === index);
  }, root);
}

function withValue(text: string, path: Path, change: (old: any) => unknown): string {
  const root = JSON.parse(text);
  const owner = path.slice(0, -1).reduce((value, step) => value[step], root);
  owner[path.at(-1)!] = change(owner[path.at(-1)!]);
  return JSON.stringify(root);
}

/** Takes the first code that completion offers for each blank in an item. */
function withCodes(service: Service, text: string, path: Path, from = 0): string {
  const analysis = analyze(service, text);
  const blanks: number[] = [];
  eachNode(nodeAt(analysis.root, path)!, ({ value, json }) => value === '' && blanks.push(json!.start + 1));
  for (const offset of blanks.filter((own) => own > from)) {
    const item = complete(analysis, offset).items.find(({ kind }) => kind === 'code');
    if (item) return withCodes(service, applyEdits(text, [item.edit, ...(item.additionalEdits ?? [])]), path, offset);
  }
  return text;
}

const hasSlices = (rule: ElementRule): boolean =>
  rule.max > 0 && ((rule.slices.length > 0 && !rule.isChoice) || [...rule.children, ...rule.slices].some(hasSlices));

class SliceSurvey {
  readonly outcomes = { matched: [], withCode: [], usersValue: [], unmatched: [] } as Record<string, string[]>;
  private readonly seen = new Set<ElementRule>();

  /** Accepts each slice on offer in the object at `path`, and looks inside it and inside the other children. */
  visit(service: Service, text: string, path: Path) {
    const owner = nodeAt(analyze(service, text).root, path);
    if (!owner || owner.type.isPrimitive || path.length > 12) return;
    for (const slot of owner.shape.slots) {
      if (slot.max === 0 || !slot.rules.some(hasSlices)) continue;
      if (slot.repeats) this.acceptSlices(service, text, path, owner, slot.name);
      if (!slot.rules.some((rule) => [...rule.children, ...(slot.isChoice ? rule.slices : [])].some(hasSlices)))
        continue;
      const { key, value } = scaffoldSlot(slot, service.terminology);
      const opened = withValue(text, [...path, key], (old) => old ?? JSON.parse(textOf(value)));
      this.visit(service, opened, [...path, key, ...(slot.repeats ? [0] : [])]);
    }
  }

  private acceptSlices(service: Service, text: string, path: Path, owner: FhirNode, name: string) {
    // Emptying the array brings its required slices back on offer, unless the owner's own slice depends on them.
    const emptied = withValue(text, [...path, name], () => []);
    const canEmpty = nodeAt(analyze(service, emptied).root, path)?.shape === owner.shape;
    const kept = canEmpty ? 0 : owner.all(name).length;
    const marked = withValue(canEmpty ? emptied : text, [...path, name], (old = []) => [...old, '@cursor']);
    const open = marked.replace('"@cursor"', '');
    const offered = complete(analyze(service, open), marked.indexOf('"@cursor"')).items;
    for (const slice of distinctSlices(owner.shape.slot(name)!)) {
      const item = offered.find(({ label }) => label === slice.sliceName);
      if (!item || this.seen.has(slice)) continue;
      this.seen.add(slice);
      const itemPath = [...path, name, kept];
      const isMatched = (candidate: string) =>
        nodeAt(analyze(service, candidate).root, itemPath)?.shape.slices.some((own) => isSameSlice(own, slice));
      const accepted = applyEdits(open, [item.edit]);
      const written = isMatched(accepted) ? accepted : withCodes(service, accepted, itemPath);
      const outcome = isMatched(written)
        ? written === accepted
          ? 'matched'
          : 'withCode'
        : needsUser(service, slice)
          ? 'usersValue'
          : 'unmatched';
      this.outcomes[outcome]!.push(`${slice.profile.name} ${slice.id}`);
      this.visit(service, written, itemPath);
    }
  }
}

/** The slice is told by a reference's target, by conformance of the user's data, or by codes that are not available. */
function needsUser({ terminology }: Service, slice: ElementRule): boolean {
  return sliceExpectations(slice).some(
    (condition) =>
      condition.kind === 'profile' ||
      condition.steps.some(({ kind }) => kind === 'resolve') ||
      (condition.kind === 'binding' && !terminology.valueSet(condition.valueSet)?.search('', 1).concepts.length),
  );
}

describe.skipIf(lacksTarballs())('the published guides', () => {
  let loaded: Awaited<ReturnType<typeof loadGuides>>;
  beforeAll(async () => void (loaded = await loadGuides()));
  afterAll(() => loaded.dispose());
  const scaffolds = () =>
    [...loaded.guides.values()].flatMap((guide) =>
      profilesOf(guide).map((profile) => ({
        profile,
        service: guide.service,
        text: textOf(scaffoldResource(profile, guide.service.terminology)),
      })),
    );

  it('have scaffolds with next to no error but their blanks', () => {
    const all = scaffolds();
    const errors = all.flatMap(({ profile, service, text }) => {
      const analysis = analyze(service, text);
      return analysis.problems
        .filter(({ severity }) => severity === 'error')
        .filter(
          ({ code, start, end }) =>
            !(['empty-value', 'resource-type'].includes(code) && /^(""|null)$/.test(text.slice(start, end))),
        )
        .map((problem) => ({
          kind: problem.code !== 'invariant' ? 'other' : fixesFor(analysis, problem).length > 1 ? 'choice' : 'data',
          name: profile.name,
          line: `${profile.name} ${problem.code} ${problem.path} ${problem.message}`,
        }));
    });
    const countOf = (...kinds: string[]) =>
      new Set(errors.filter(({ kind }) => kinds.includes(kind)).map(({ name }) => name)).size;
    console.log(
      `${all.length} scaffolds; ${countOf('choice', 'data')} fail an invariant, ${countOf('data')} with no choice of fixes`,
    );
    expect(all.length).toBeGreaterThan(300);
    expect(errors.filter(({ kind }) => kind === 'other').map(({ line }) => line)).toEqual([]);
    expect(countOf('data')).toBeLessThanOrEqual(1);
    expect(countOf('choice', 'data')).toBeLessThanOrEqual(13);
  });

  it('have each offered slice matched to that same slice', () => {
    const survey = new SliceSurvey();
    for (const { service, text } of scaffolds()) survey.visit(service, text, []);
    console.log(
      Object.entries(survey.outcomes)
        .map(([outcome, slices]) => `${outcome}: ${slices.length}`)
        .join(', '),
    );
    expect(survey.outcomes.matched!.length).toBeGreaterThan(500);
    expect(survey.outcomes.unmatched).toEqual([]);
  });
});
