// A sample is an instance of a profile with made-up data, which Flint has validated.
import { isMadeUpUrl } from '../../definitions/editions';
import type { Profile } from '../../definitions/profile';
import { syntaxOf, type SyntaxName } from '../../syntax';
import { DEFAULT_LAYOUT } from '../../syntax/layout';
import { sliceNames, templateOf, type Template } from '../../syntax/template';
import type { Terminology } from '../../terminology/terminology';
import { listOf } from '../../util/text';
import type { ValidationSettings } from '../../validation/settings';
import { validate } from '../../validation/validate';
import { mustSupportOf, outermost, shownBy } from '../coverage';
import type { NewInstance } from '../new-instance';
import { Cast } from './cast';
import { CodePicker } from './codes';
import { Draft } from './draft';
import type { SampleOptions } from './options';
import { Primitives } from './primitives';
import { repair, type Attempt } from './repair';
import { isJson, Plan, type Site } from './site';

export interface Sample {
  /** As JSON on one line. */
  readonly json: string;
  /** The errors that are left, each after its path. */
  readonly errors: readonly string[];
  /** The ids of the must-support elements and slices that it does not have. */
  readonly unshown: readonly string[];
  /** Sentences on what else falls short of the request. */
  readonly notes: readonly string[];
  write(format: SyntaxName, indent?: string): NewInstance;
}

const MOST_NAMED = 8;

/** Keep one for many samples, since it remembers the codes that it has looked up and the repairs that worked. */
export class Sampler {
  private readonly codes: CodePicker;
  private firstPlan: Plan | undefined;

  constructor(
    private readonly profile: Profile,
    private readonly terminology: Terminology,
    private readonly options: SampleOptions,
    private readonly rules?: ValidationSettings['rules'],
  ) {
    this.codes = new CodePicker(profile.definitions, terminology);
  }

  sample(seed: string): Sample {
    const { profile, options } = this;
    const fresh = new Plan((key) => options.source.digest(`${seed} ${key}`));
    let best = this.firstPlan && this.repaired(this.firstPlan.reseeded(fresh), fresh);
    if (!best || best.errors.length > 0) best = this.repaired(fresh, fresh);
    const { draft, analysis, errors } = best;
    this.firstPlan ??= draft.plan;

    const { root } = analysis;
    const main = options.bundle && profile.type !== 'Bundle' ? root?.child('entry')?.child('resource') : root;
    const shown = main && shownBy(main, profile);
    const unshown = mustSupportOf(profile.root).flatMap(({ id }) => (shown?.has(id) ? [] : id));
    const note = (opening: string, names: readonly string[]): string[] =>
      names.length > 0 ? [`${opening}: ${listOf(names, 'and', MOST_NAMED)}.`] : [];
    return {
      json: analysis.document.text,
      errors: errors.map(({ path, message }) => `${path}: ${message}`),
      unshown,
      notes: [
        ...note('Must-support elements that the sample lacks', options.fill === 'required' ? [] : outermost(unshown)),
        ...note('No code on this machine fits, so these have a text or a sample code', [...draft.values.uncoded]),
        ...note('These definitions are not on this machine, so the sample may not meet them', [...draft.unknown]),
      ],
      write(format, indent = DEFAULT_LAYOUT.indent) {
        const template = namedTemplate(draft.json, draft);
        const layout = { ...DEFAULT_LAYOUT, indent, catalogue: options.catalogue };
        const written = syntaxOf({ format }).render?.(template, layout, profile.definitions);
        if (!written) throw new TypeError(`Flint cannot write ${format}.`);
        const { eol } = DEFAULT_LAYOUT;
        return { url: profile.url, text: written.text + eol, snippet: written.snippet + eol };
      },
    };
  }

  private repaired(first: Plan, seeds: Plan): Attempt {
    const { profile, terminology, options, codes, rules } = this;
    const { definitions } = profile;
    const tools = { options, codes, cast: new Cast(definitions), primitives: new Primitives(options.source, seeds) };
    const profiles = isMadeUpUrl(profile.url) && !options.bundle ? [profile.url] : [];
    const attempt = (plan: Plan): Attempt => {
      const draft = new Draft(profile, plan, tools);
      const document = syntaxOf({ format: 'json' }).parse(JSON.stringify(draft.json));
      const analysis = validate(document, definitions, terminology, { rules, profiles });
      const errors = [...analysis.problems, ...analysis.unlisted].filter(({ severity }) => severity === 'error');
      return { draft, analysis, errors };
    };
    // A rehearsal fills the cast.
    new Draft(profile, first, tools);
    return repair(attempt(first), attempt);
  }
}

/** With the name of each item's slice, for a syntax that writes it. */
function namedTemplate(value: unknown, draft: Draft, site?: Site): Template {
  const children = isJson(value) ? draft.sites.get(value)?.children : undefined;
  if (!isJson(value) || !children) return templateOf(value);
  const properties = Object.entries(value).flatMap(([key, child]): [string, Template][] => {
    if (child === undefined) return [];
    const sites = children.get(key.replace(/^_/, '')) ?? [];
    if (!Array.isArray(child)) return [[key, namedTemplate(child, draft)]];
    return [[key, { kind: 'array', items: child.map((item, at) => namedTemplate(item, draft, sites[at])) }]];
  });
  const template: Template = { kind: 'object', properties };
  // An implied profile's slices are unknown to other tools.
  const implied = site && draft.plan.move('imply', site.member.key)?.value;
  const slice = site?.shape.slices.findLast(({ profile }) => profile.url !== implied);
  if (slice?.sliceName) sliceNames.set(template, slice.sliceName);
  return template;
}
