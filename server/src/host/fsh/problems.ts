// Makes one list of what SUSHI and Flint found in an entity, with each fault once and on the rule that caused it.
import { aliasValueOf, type FshCatalogue } from '../../engine/syntax/fsh/catalogue';
import type { RulePlace, SushiMessage } from '../../engine/syntax/fsh/compiled';
import { parentRuleIndex, partsOfRule, type FshEntity } from '../../engine/syntax/fsh/outline';
import { spanOfRule, type FshSourceMap, type Inclusion } from '../../engine/syntax/fsh/source-map';
import type { Span } from '../../engine/syntax/tree';
import { listOf, quote } from '../../engine/util/text';
import type { Problem, RelatedSpan } from '../../engine/validation/problem';
import { ProblemLog } from '../../engine/validation/problem-log';
import type { RuleCode } from '../../engine/validation/rule-codes';
import type { ValidationSettings } from '../../engine/validation/settings';
import { slipIn, type KnownNames, type Slip } from './slips';

export interface FshProblem extends Problem {
  /** With a `file`, the offsets are into that one. */
  readonly related?: readonly (RelatedSpan & { readonly file?: string })[];
}

/** Where Flint finds one of these in a rule that SUSHI refused, it says more than SUSHI does, and has a fix. */
const EXPLAINS_REFUSAL: readonly RuleCode[] = [
  'unknown-property',
  'wrong-type',
  'forbidden-element',
  'fixed-value',
  'pattern-value',
  'invalid-value',
  'required-binding',
];
/** These hold of a value whatever else was lost. */
const ABOUT_ONE_VALUE: readonly RuleCode[] = [
  'unknown-property',
  'invalid-value',
  'unknown-code',
  'wrong-display',
  'invalid-system',
  'empty-value',
];

export interface Findings {
  readonly map: FshSourceMap;
  readonly problems: readonly Problem[];
}

export interface ProblemSetting extends KnownNames {
  readonly rules: ValidationSettings['rules'];
  readonly lackingPackages: readonly string[];
  /** What Flint finds in an Instance by itself. */
  findingsOf(instance: FshEntity): Findings;
}

const contains = (outer: Span, { start }: Span): boolean => outer.start <= start && start <= outer.end;
const moved = ({ start, end }: Span, by: number): Span => ({ start: start + by, end: end + by });

/** The inclusions that a span lies in, from the innermost out, and the span of the document's text that stands for it. */
function trace({ inclusions }: FshSourceMap, span: Span): { steps: { inclusion: Inclusion; span: Span }[]; own: Span } {
  const steps = [];
  let own = span;
  for (let inclusion; (inclusion = inclusions.find((candidate) => contains(candidate, own))); own = inclusion.anchor) {
    steps.push({ inclusion, span: moved(own, inclusion.entity.start - inclusion.start) });
  }
  return { steps, own: { start: own.start, end: own.end } };
}

/** The same for a fault wherever the rule that causes it is used. */
function originOf(map: FshSourceMap, problem: Problem): string {
  const { steps, own } = trace(map, problem);
  const [{ inclusion, span } = { inclusion: map, span: own }] = steps;
  return [problem.code, problem.detail.invariant?.key, inclusion.entity.file, span.start].join(' ');
}

/** An inline Instance is only a part: its container resolves its references, and has the narrative. */
export function holdsAlone({ code, detail }: Problem): boolean {
  return code !== 'unresolved-reference' && !['ref-1', 'dom-6'].includes(detail.invariant?.key ?? '');
}

export function problemsOf({ map, problems }: Findings, setting: ProblemSetting): FshProblem[] {
  const { entity, compiled } = map;
  const lost = compiled.messages.filter(({ severity }) => severity === 'error');
  let found = problems.filter((problem) => !isReportedElsewhere(map, problem, setting));
  const reported: FshProblem[] = [];
  const log = new ProblemLog(setting.rules);
  for (const said of compiled.messages) {
    if (!said.lacks && (isUnderLostRule(entity, said, lost) || isEcho(entity, said, lost))) continue;
    const rule = said.statement > 0 ? virtualSpanOf(map, said, setting.catalogue) : undefined;
    const inRule = rule ? found.filter((problem) => contains(rule, problem)) : [];
    if (said.severity === 'warning' && inRule.some(({ severity }) => severity === 'error')) continue;
    const better = inRule.find(
      ({ code }) => EXPLAINS_REFUSAL.includes(code) && (!said.lacks || ABOUT_ONE_VALUE.includes(code)),
    );
    if (said.severity === 'error') found = found.filter((problem) => problem === better || !inRule.includes(problem));
    if (said.severity === 'error' && better) continue;
    const slip = slipIn(entity, said, setting);
    if (!said.lacks) report(log, said, entity, setting.catalogue, slip);
    else if (log.isFirst(said.lacks)) {
      const message =
        `SUSHI could not compile this without ${quote(said.lacks)}, which may be in ` +
        `${listOf(setting.lackingPackages, 'or')}. Install the project's dependencies.`;
      const finding = { severity: 'warning', canonical: said.lacks, ...suggestionsOf(slip) } as const;
      log.add(
        'not-checked',
        slip ? moved(slip, entity.start) : markOf(entity, said),
        message + questionOf(slip),
        finding,
      );
    }
  }
  reportClashes(log, entity, setting.catalogue);
  if (
    entity.kind === 'Instance' &&
    compiled.json &&
    !compiled.isResource &&
    setting.catalogue.headerOf(entity).usage !== 'inline'
  ) {
    const message = 'This is not a resource, so only SUSHI has checked it.';
    log.add('not-checked', markOf(entity, { statement: 0 }), message, {});
  }
  for (const problem of found) {
    if (followsFromLoss(map, problem, setting)) continue;
    const isInDoubt = compiled.lacks && problem.severity === 'error' && !ABOUT_ONE_VALUE.includes(problem.code);
    // One lost slice can put every item of a list in doubt.
    if (isInDoubt && !log.isFirst(`doubt ${problem.code} ${problem.detail.invariant?.key}`)) continue;
    const doubt = ` This may be only because ${quote(compiled.lacks ?? '')} is not available.`;
    const message = problem.message + impliedSliceNote(map, problem) + (isInDoubt ? doubt : '');
    reported.push(placed(map, { ...problem, message, severity: isInDoubt ? 'warning' : problem.severity }));
  }
  return [...log.problems, ...reported];
}

/** SUSHI adds each required slice by itself, so a fault there is in nothing that the user wrote. */
function impliedSliceNote({ rules, entity }: FshSourceMap, { detail }: Problem): string {
  if (entity.kind !== 'Instance') return '';
  for (let node = detail.node; node?.json && !rules.has(node.json); node = node.parent) {
    const { name } = node;
    const slice = node.shape.slices.findLast((rule) => rule.name === name)?.sliceName;
    if (slice && node.index >= 0) return ` This is about ${name}[${slice}], which is required and has no rule yet.`;
  }
  return '';
}

function isReportedElsewhere(map: FshSourceMap, problem: Problem, setting: ProblemSetting): boolean {
  const origin = originOf(map, problem);
  return trace(map, problem).steps.some(({ inclusion: { entity } }) => {
    const inner = entity.kind === 'Instance' ? setting.findingsOf(entity) : undefined;
    return inner?.problems.some((other) => originOf(inner.map, other) === origin);
  });
}

/** Whether something is missing only because SUSHI refused the rule that sets it, here or in an Instance within. */
function followsFromLoss(map: FshSourceMap, problem: Problem, setting: ProblemSetting): boolean {
  const { code, detail } = problem;
  // The IG Publisher gives each definition the guide's version.
  if (code === 'missing-element' && detail.slot?.name === 'version' && !detail.node?.parent) {
    if (setting.catalogue.headerOf(map.entity).usage !== 'example') return true;
  }
  if (!['missing-element', 'missing-slice', 'invariant'].includes(code)) return false;
  const inner = map.inclusions.filter(({ entity }) => entity.kind === 'Instance');
  return [map, ...inner.map(({ entity }) => setting.findingsOf(entity).map)].some(({ entity, compiled }) =>
    compiled.messages.some((said) => {
      if (said.severity !== 'error' || said.statement === 0) return false;
      const name = detail.slot?.name.replace('[x]', '');
      const names = name ? [name] : (detail.invariant?.expression?.match(/[a-z]\w+/g) ?? []);
      const steps = stepsLostWith(entity, said, setting.catalogue);
      return steps.some((step) => step === '' || names.some((one) => step.startsWith(one)));
    }),
  );
}

/** The steps of a refused rule's path and of the paths around it. An `insert` that failed may have set anything. */
function stepsLostWith(entity: FshEntity, said: SushiMessage, catalogue: FshCatalogue): string[] {
  const ruleSet = said.inserted && catalogue.find(said.inserted.ruleSet, 'RuleSet');
  const stepsAt = ({ text, statements }: FshEntity, index: number): string[] => {
    const steps = [];
    for (let at = index; at >= 0; at = parentRuleIndex(statements, at)) {
      const parts = partsOfRule(text, statements[at] ?? { start: 0, end: 0 });
      steps.push(...parts.steps.map((step) => step.text), ...(parts.inserted && !ruleSet ? [''] : []));
    }
    return steps;
  };
  return [...stepsAt(entity, said.statement), ...(ruleSet ? stepsAt(ruleSet, said.inserted?.statement ?? 0) : [])];
}

/** SUSHI may refuse an Instance's rule at each of its stages, and misses an `InstanceOf` that did not parse. */
function isEcho({ kind, statements }: FshEntity, said: SushiMessage, lost: readonly SushiMessage[]): boolean {
  if (kind !== 'Instance' || said.severity !== 'error' || said.inserted || said.isSyntax) return false;
  if (said.statement === 0)
    return lost.some(({ statement, isSyntax }) => isSyntax && statements[statement]?.keyword === 'InstanceOf');
  return lost.find(({ statement, inserted }) => statement === said.statement && !inserted) !== said;
}

function isUnderLostRule({ statements }: FshEntity, { statement }: RulePlace, lost: readonly RulePlace[]): boolean {
  for (let at = parentRuleIndex(statements, statement); at >= 0; at = parentRuleIndex(statements, at)) {
    if (lost.some((other) => other.statement === at)) return true;
  }
  return false;
}

/** A rule's span among the offsets of the document's tree. */
function virtualSpanOf(
  { entity, inclusions }: FshSourceMap,
  place: RulePlace,
  catalogue: FshCatalogue,
): Span | undefined {
  const own = moved(spanOfRule(entity, place), entity.start);
  const ruleSet = place.inserted && catalogue.find(place.inserted.ruleSet, 'RuleSet');
  if (!place.inserted || !ruleSet) return own;
  const inclusion = inclusions.find((one) => one.entity === ruleSet && contains(own, one.anchor));
  return inclusion && moved(spanOfRule(ruleSet, place.inserted), inclusion.start);
}

/** No more than a rule's first line. */
function markOf(entity: FshEntity, place: RulePlace): Span {
  const { start, end } = spanOfRule(entity, place);
  const length = entity.text.slice(start, end).search(/[\r\n]|$/);
  return moved({ start, end: start + length }, entity.start);
}

function report(
  log: ProblemLog,
  said: SushiMessage,
  entity: FshEntity,
  catalogue: FshCatalogue,
  slip: Slip | undefined,
): void {
  const ruleSet = said.inserted && catalogue.find(said.inserted.ruleSet, 'RuleSet');
  const related = said.inserted &&
    ruleSet && [{ ...markOf(ruleSet, said.inserted), file: ruleSet.file, message: ruleOf(ruleSet) }];
  const message = said.message.replace(/\s*\n\s*/g, ' ');
  const finding = { severity: said.severity, related, identity: said.message, ...suggestionsOf(slip) };
  const mark = slip ? moved(slip, entity.start) : markOf(entity, said);
  log.add(
    said.isSyntax ? 'syntax' : 'fsh',
    mark,
    slip ? message.replace(/\.?\s*$/, '.') + questionOf(slip) : message,
    finding,
  );
}

const suggestionsOf = (slip: Slip | undefined): Problem['detail'] => ({
  suggestions: slip?.suggestions,
  isDoubtful: slip?.isDoubtful,
});
const questionOf = (slip: Slip | undefined): string => (slip ? ` Did you mean ${listOf(slip.suggestions)}?` : '');

const ruleOf = ({ name }: FshEntity): string => `The rule is in ${name}.`;

/** SUSHI is given one entity at a time, and so cannot see these. */
function reportClashes(log: ProblemLog, entity: FshEntity, catalogue: FshCatalogue): void {
  const { kind, name } = entity;
  const mark = markOf(entity, { statement: 0 });
  if (kind === 'Alias') {
    const [value, known] = [aliasValueOf(entity), catalogue.aliases.get(name)];
    if (value && value !== known) log.add('fsh', mark, `The alias ${name} is already ${quote(known ?? '')}.`, {});
    return;
  }
  const header = catalogue.headerOf(entity);
  const hasSameId = (other: FshEntity): boolean => {
    const { id, base, usage } = catalogue.headerOf(other);
    if (kind === 'Instance')
      return id === header.id && base === header.base && ![usage, header.usage].includes('inline');
    return id === header.id && kind !== 'Mapping';
  };
  const first = [...catalogue.named(name), ...catalogue.named(header.id)].find(
    (other) => other.kind === kind && other !== entity && (other.name === name || hasSameId(other)),
  );
  if (!first || catalogue.entities.indexOf(first) > catalogue.entities.indexOf(entity)) return;
  const related = [{ ...markOf(first, { statement: 0 }), file: first.file, message: 'The first one.' }];
  const shared = first.name === name ? `name ${quote(name)}` : `id ${quote(header.id)}`;
  log.add('fsh', mark, `Another ${kind} has the ${shared}.`, { related });
}

/** A fault in a rule set, or in an Instance of another file, is marked where that is used. */
function placed(map: FshSourceMap, problem: Problem): FshProblem {
  const related = problem.related?.map((other) => ({ ...other, ...trace(map, other).own })) ?? [];
  const { steps, own } = trace(map, problem);
  const [innermost] = steps;
  if (!innermost) return { ...problem, related };
  const nearby = steps.find(
    ({ inclusion: { entity }, span }) =>
      entity.kind === 'Instance' && entity.file === map.entity.file && span.start > entity.start,
  );
  const { entity } = innermost.inclusion;
  const rule = nearby === innermost ? [] : [{ ...innermost.span, file: entity.file, message: ruleOf(entity) }];
  return { ...problem, ...(nearby?.span ?? own), related: [...rule, ...related] };
}
