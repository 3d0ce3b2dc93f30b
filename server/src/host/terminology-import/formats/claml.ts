// The Classification Markup Language, in which WHO and national bodies publish ICD-10, ICD-O-3 and others.
import { PARENT } from '../../../engine/terminology/concept-table';
import { remember } from '../../../engine/util/memo';
import { SetupError } from '../../packages/setup-error';
import { addName, addProperty, ConceptList, type NewConcept, type ReadSystem } from '../concept-list';
import type { DownloadFile } from '../download';
import { requireSystem, type ImportOptions } from '../request';
import { childrenOf, eachTopElement, textOf, type XmlElement } from './xml';

const ICD_10 = 'http://hl7.org/fhir/sid/icd-10';
const MOST_CONCEPTS = 2_000_000;

interface Modification {
  readonly modifier: string;
  readonly position: number;
  /** Empty where all its classes apply. */
  readonly valid: readonly string[];
}

interface Class {
  readonly parents: readonly string[];
  readonly modifications: readonly Modification[];
  readonly excluded: readonly string[];
}

interface ModifierClass {
  readonly code: string;
  readonly label: string | undefined;
  /** Each is a modifier and one of its codes, with a space between. */
  readonly notAfter: readonly string[];
}

export async function readClaml(file: DownloadFile, options: ImportOptions): Promise<ReadSystem> {
  const concepts = new ConceptList();
  const classes = new Map<string, Class>();
  const modifiers = new Map<string, ModifierClass[]>();
  let title: XmlElement['attributes'] = {};
  const authorities: (string | undefined)[] = [];
  await eachTopElement(file, (element) => {
    const { code, modifier, kind, authority } = element.attributes;
    if (element.name === 'Title') title = element.attributes;
    if (element.name === 'Identifier') authorities.push(authority);
    if (code === undefined) return;
    if (element.name === 'ModifierClass' && modifier !== undefined) {
      const notAfter = metasOf(element).flatMap(([name, value]) =>
        name === 'excludeOnPrecedingModifier' ? value : [],
      );
      remember(modifiers, modifier, () => []).push({ code, label: labelsOf(element)[0]?.text, notAfter });
    } else if (element.name === 'Class') {
      const concept = concepts.add(code);
      const own = classOf(element);
      for (const { text, language } of labelsOf(element)) addName(concept, text, language);
      for (const parent of own.parents) addProperty(concept, PARENT, parent);
      addProperty(concept, 'kind', kind);
      for (const [name, value] of metasOf(element)) addProperty(concept, name, value);
      classes.set(code, own);
    }
  });

  const { name = '', version } = title;
  // National editions name WHO too, and put their letters in the title: ICD-10-GM.
  const isWho = authorities.length > 0 && authorities.every((authority) => authority === 'WHO');
  const isIcd10 = isWho && /^ICD-?10($|[- ]\d{4}|-en\b)/i.test(name);
  const url = options.system ?? (isIcd10 ? ICD_10 : requireSystem(options, file.name));

  const parents = new Set([...classes.values()].flatMap((own) => own.parents));
  for (const code of classes.keys()) {
    if (parents.has(code)) continue;
    const modifications = modificationsOf(code, classes).sort((a, b) => a.position - b.position);
    modify(concepts.add(code), modifications, [], modifiers, concepts);
  }
  return { edition: { url, version, name: url === ICD_10 ? 'ICD-10' : name || url }, concepts };
}

function classOf(element: XmlElement): Class {
  const codesOf = (owner: XmlElement, name: string): string[] =>
    childrenOf(owner, name).flatMap(({ attributes }) => attributes.code ?? []);
  return {
    parents: codesOf(element, 'SuperClass'),
    excluded: codesOf(element, 'ExcludeModifier'),
    modifications: childrenOf(element, 'ModifiedBy').map((by) => ({
      modifier: by.attributes.code ?? '',
      position: Number(by.attributes.position) || Number.MAX_SAFE_INTEGER,
      valid: codesOf(by, 'ValidModifierClass'),
    })),
  };
}

function metasOf(element: XmlElement): [string, string][] {
  return childrenOf(element, 'Meta').map(({ attributes: { name = '', value = '' } }) => [name, value]);
}

/** The long ones first, since they make sense without the parent's. */
function labelsOf(element: XmlElement): { text: string; language: string | undefined }[] {
  // A reference to another class is not part of the name.
  const wrap = ({ name }: XmlElement, text: string): string =>
    name === 'Reference' ? '' : name === 'Fragment' || name === 'Para' ? ` ${text} ` : text;
  return ['preferredLong', 'preferred']
    .flatMap((kind) => childrenOf(element, 'Rubric').filter(({ attributes }) => attributes.kind === kind))
    .flatMap((rubric) => childrenOf(rubric, 'Label'))
    .map((label) => ({ text: textOf(label, wrap), language: label.attributes['xml:lang'] }));
}

/** Those of a class and of the classes above it. The nearest statement about a modifier holds. */
function modificationsOf(code: string, classes: ReadonlyMap<string, Class>, seen = new Set<string>()): Modification[] {
  const own = classes.get(code);
  if (!own || seen.has(code)) return [];
  seen.add(code);
  const inherited = own.parents.flatMap((parent) => modificationsOf(parent, classes, seen));
  const kept = inherited.filter(({ modifier }) => !own.excluded.includes(modifier));
  return [...new Map([...kept, ...own.modifications].map((each) => [each.modifier, each])).values()];
}

function modify(
  base: NewConcept,
  [first, ...rest]: readonly Modification[],
  applied: readonly string[],
  modifiers: ReadonlyMap<string, readonly ModifierClass[]>,
  concepts: ConceptList,
): void {
  if (!first) return;
  if (concepts.size > MOST_CONCEPTS) throw new SetupError(`The modifiers make over ${MOST_CONCEPTS} codes.`);
  for (const { code, label, notAfter } of modifiers.get(first.modifier) ?? []) {
    if (first.valid.length > 0 && !first.valid.includes(code)) continue;
    if (notAfter.some((earlier) => applied.includes(earlier))) continue;
    const concept = concepts.add(base.code + code);
    // ClaML does not say how the two labels are joined, and publishers differ.
    for (const joint of [': ', ' ', ', ', ' : ']) addName(concept, [base.display, label].filter(Boolean).join(joint));
    addProperty(concept, PARENT, base.code);
    addProperty(concept, 'kind', 'category');
    modify(concept, rest, [...applied, `${first.modifier} ${code}`], modifiers, concepts);
  }
}
