// Reads what is being typed in an Instance from its text alone, so that completion need not wait for SUSHI.
import type { Shape } from '../../definitions/shape';
import type { CursorEdits, PathCursor, PathStep } from '../syntax';
import { propertyOf, textOfLiteral, type Template } from '../template';
import type { Span } from '../tree';
import type { FshCatalogue } from './catalogue';
import { parentRuleIndex, partsOfRule, stepsOf, stepsWithin, wordsOf, type FshEntity, type FshWord } from './outline';
import { systemNamed } from './sketch';
import { rendered, RuleWriter, TAB_STOP, type Pieces } from './render';
import { valuesAround, valuesInOtherItems } from './written-values';

const INSTANCE_OF = /^\s*InstanceOf\s*:\s*(\S*)$/;
const PATH = /^\s*\* +([^\s^]*)$/;
const VALUE = /^\s*\* +(?:([^\s^]+) +)?= +(.*)$/;
/** An alias where a profile, an extension or a value is due, or a rule set. */
const OWN_NAME =
  /^(?:(?:\s*InstanceOf\s*: +|\s*\* +(?:\S+ +)?= +|\s*\* +\S*\[)(\$[\w.-]*)|\s*\* +(?:\S+ +)?insert +([\w.-]*))$/;
const NUMBER = /^[-+]?[\d.]+(?:e[-+]?\d+)?$/i;
const OPEN_BRACKET = /\[([^[\]]*)$/;

/** `text` is that of the entity's file. Undefined where nothing can be offered. */
export function ruleCursorAt(
  text: string,
  offset: number,
  entity: FshEntity,
  catalogue: FshCatalogue,
): PathCursor | undefined {
  const lineStart = Math.max(text.lastIndexOf('\n', offset - 1), text.lastIndexOf('\r', offset - 1)) + 1;
  const before = text.slice(lineStart, offset);
  const after = /.*/.exec(text.slice(offset))?.[0] ?? '';
  // No statement begins on a line of a comment, or of a long string.
  const index = entity.statements.findIndex(({ start, indent }) => entity.start + start - indent === lineStart);
  if (index < 0) return undefined;
  const outer = stepsWithin(entity, parentRuleIndex(entity.statements, index));
  const stepOf = ({ text }: Pick<FshWord, 'text'>, at = 0, all: readonly FshWord[] = []): PathStep => ({
    held: () =>
      valueBefore(entity, index, pathOf(all.slice(0, at + 1)), `${pathOf(all.slice(0, at + 1))}.resourceType`),
    key: /^[^[]*(?:\[x\])?/.exec(text)?.[0] ?? '',
    slices: [...text.replace('[x]', '').matchAll(/\[([^\]]*)\]/g)]
      .flatMap(([, name = '']) => (/^(\d+|[+=])$/.test(name) ? [] : name))
      .map((name) => catalogue.resolve(name)),
  });
  const spanOf = (typed: string, rest: RegExp): Span & { typed: string } => ({
    start: offset - typed.length,
    end: offset + (rest.exec(after)?.[0].length ?? 0),
    typed,
  });

  const [, alias, ruleSet] = OWN_NAME.exec(before) ?? [];
  const name = alias ?? ruleSet;
  if (name !== undefined) {
    const span = spanOf(name, /^[^\s#(\]|]*/);
    const names = catalogue.entities
      .filter(({ kind }) => kind === (alias ? 'Alias' : 'RuleSet'))
      .map(({ name }) => [name, catalogue.aliases.get(name)] as const);
    const writeName = (chosen: string): CursorEdits => editOf(span, [chosen]);
    return { role: 'name', ...span, query: name, steps: [], names: new Map(names), writeName };
  }

  const [, profile] = INSTANCE_OF.exec(before) ?? [];
  if (profile !== undefined) {
    const span = spanOf(profile, /^\S*/);
    const space = text[span.start - 1] === ':' ? ' ' : '';
    return { role: 'profile', ...span, query: profile, steps: [], writeName: (name) => editOf(span, [space + name]) };
  }

  const [, path] = PATH.exec(before) ?? [];
  if (path !== undefined) {
    const own = stepsOf({ text: path, start: 0 });
    const last = path.endsWith('.') && !OPEN_BRACKET.test(path) ? '' : (own.pop()?.text ?? '');
    const [, slice] = OPEN_BRACKET.exec(last) ?? [];
    const steps = [...outer, ...own].map(stepOf);
    if (slice !== undefined) {
      const span = spanOf(slice, /^[^\s[\].]*\]?/);
      steps.push(stepOf({ text: last.replace(OPEN_BRACKET, '') }));
      if (/^(\d+|[+=])$/.test(slice)) return undefined;
      return { role: 'slice', ...span, query: slice, steps, writeName: (name) => editOf(span, [`${name}]`]) };
    }
    if (last.includes('[')) return undefined;
    const span = spanOf(last, /^\w*/);
    const endsLine = text.slice(span.end, offset + after.length).trim() === '';
    const writeName: PathCursor['writeName'] = (name, slice, shape) => {
      const step = slice ? `${name}[${slice.replaceAll('/', '][')}]` : name;
      const blank = endsLine && shape && blankFor(shape);
      return blank ? { ...editOf(span, [`${step} = `, ...blank]), suggestsAgain: true } : editOf(span, [step]);
    };
    return { role: 'step', ...span, query: last, steps, values: valuesAround(entity, index, catalogue), writeName };
  }

  const [, target = '', typed] = VALUE.exec(before) ?? [];
  if (typed === undefined) return undefined;
  const steps = [...outer, ...stepsOf({ text: target, start: 0 })];
  const line = { start: offset - typed.length, end: offset + after.length };
  const words = wordsOf(text.slice(0, line.end), line).filter((word) => word.text !== '(exactly)');
  const span = { start: line.start, end: Math.max(words.at(-1)?.end ?? offset, offset), typed };
  const [, number = '', opened = typed] = /^(-?[\d.]+) +(.*)$/.exec(typed) ?? [];
  const [, written, code] = /^([^\s"(]*)#(.*)$/.exec(opened) ?? [];
  const query = code ?? opened.replace(/^(?:(?:Reference|Canonical)\(|["'])/, '');
  if (/["')]|(^|\s)\/[/*]/.test(query)) return undefined;
  const writer = new RuleWriter(catalogue);
  const writeValue: PathCursor['writeValue'] = (template, shape, chosen) => {
    const pieces = writer.value(onlyCoding(template, chosen), shape)?.pieces;
    if (!pieces) return undefined;
    // A reference's display and a quantity's number are the user's own, and no offer has others.
    const [first, last] = [words[0]?.text ?? '', words.at(-1)];
    if (shape.type.name === 'Reference' && last?.text.startsWith('"') && last.start >= offset && words.length > 1)
      return editOf(span, [...pieces, ` ${last.text}`]);
    const kept = shape.type.is('Quantity') && NUMBER.test(first) ? first : number;
    if (kept === '') return editOf(span, pieces);
    return pieces[0] === TAB_STOP ? editOf(span, [kept, ...pieces.slice(1)]) : undefined;
  };
  return {
    role: 'value',
    ...span,
    query,
    steps: steps.map(stepOf),
    system: written ? systemNamed(written, catalogue) : systemBeside(entity, steps, index, catalogue),
    values: valuesAround(entity, index, catalogue),
    valuesBeside: () => valuesInOtherItems(entity, index, catalogue),
    writeName: (name) => editOf(span, [name]),
    writeValue,
  };
}

function editOf({ start, end }: Span, pieces: Pieces): CursorEdits {
  const { text, snippet } = rendered(pieces);
  // The editor would take all the rules that follow for the content of a tab stop at the end.
  const isOnlyAtEnd = pieces.indexOf(TAB_STOP) === pieces.length - 1;
  const stops = isOnlyAtEnd ? snippet.replace(/\$\{1\}$/, '${0}') : snippet;
  return { edit: { start, end, text, ...(pieces.includes(TAB_STOP) && { snippet: stops }) } };
}

/** For an element that is nearly always given a value, and seldom a child. */
function blankFor({ type }: Shape): Pieces | undefined {
  if (type.name === 'Reference' || type.name === 'Coding' || type.is('code')) return [TAB_STOP];
  if (!type.isPrimitive) return undefined;
  return type.jsonForm === 'string' ? ['"', TAB_STOP, '"'] : [TAB_STOP];
}

/** One rule assigns one coding. SUSHI adds any other that the profile requires. */
function onlyCoding(template: Template, code: string): Template {
  const codings = propertyOf(template, 'coding');
  const items = codings?.kind === 'array' ? codings.items : [];
  const coding = items.find((item) => textOfLiteral(propertyOf(item, 'code')) === code);
  if (coding?.kind !== 'object') return template;
  const properties = coding.properties.filter(([key]) => ['system', 'code', 'display'].includes(key));
  return { kind: 'object', properties: [['coding', { kind: 'array', items: [{ kind: 'object', properties }] }]] };
}

const pathOf = (steps: readonly Pick<FshWord, 'text'>[]): string =>
  steps.map(({ text }) => text.replace(/\[[0+=]\]/g, '')).join('.');

/** The value that the nearest rule before this one gives one of these paths, without its quotes. */
function valueBefore(entity: FshEntity, index: number, ...paths: string[]): string | undefined {
  for (let at = index - 1; at > 0; at--) {
    const rule = entity.statements[at];
    const [value] = rule && paths.includes(pathOf(stepsWithin(entity, at))) ? partsOfRule(entity.text, rule).value : [];
    if (value) return value.text.replace(/^"|"$/g, '');
  }
  return undefined;
}

/** For `* coding.code = `, what the nearest rule before it gives `coding.system`. */
function systemBeside(
  entity: FshEntity,
  steps: readonly FshWord[],
  index: number,
  catalogue: FshCatalogue,
): string | undefined {
  if (steps.at(-1)?.text !== 'code') return undefined;
  const value = valueBefore(entity, index, `${pathOf(steps.slice(0, -1))}.system`);
  return value && systemNamed(value, catalogue);
}
