import { PARENT } from '../../../engine/terminology/concept-table';
import { SetupError } from '../../packages/setup-error';
import { addName, addProperty, ConceptList, type ReadSystem } from '../concept-list';
import { eachLine, type DownloadFile } from '../download';
import { childrenOf, eachTopElement, textOf, type XmlElement } from './xml';

const ICD_10_CM = { url: 'http://hl7.org/fhir/sid/icd-10-cm', name: 'ICD-10-CM' };
/** A line of the order file has a number, the code, a flag, a short name of fixed width and the long name. */
const ORDER_LINE = /^\d{5} (?<code>\S+) +[01] (?<short>.{60}) (?<long>.+)$/;
const CODES_LINE = /^(?<code>[A-Z]\w{2,6})\s+(?<long>.+)$/;

export async function readTabularList(file: DownloadFile): Promise<ReadSystem> {
  const concepts = new ConceptList();
  const add = (code: string, display: string, parent: string | undefined): void => {
    const concept = concepts.add(code);
    addName(concept, display);
    addProperty(concept, PARENT, parent);
  };
  const visit = (element: XmlElement, parent: string | undefined, inherited: XmlElement | undefined): void => {
    const seventh = childrenOf(element, 'sevenChrDef')[0] ?? inherited;
    const below = [...childrenOf(element, 'section'), ...childrenOf(element, 'diag')];
    const code = element.name === 'diag' ? textOf(childrenOf(element, 'name')[0]) : undefined;
    const display = textOf(childrenOf(element, 'desc')[0]);
    if (code) add(code, display, parent);
    for (const child of below) visit(child, code, seventh);
    if (!code || !seventh || below.length > 0 || code.replace('.', '').length > 6) return;
    const stem = withDot(code.replace('.', '').padEnd(6, 'X'));
    for (const extension of childrenOf(seventh, 'extension'))
      add(stem + (extension.attributes.char ?? ''), `${display}, ${textOf(extension)}`, code);
  };
  let version: string | undefined;
  await eachTopElement(file, (element) => {
    if (element.name === 'version') version = textOf(element) || undefined;
    if (element.name === 'chapter') visit(element, undefined, undefined);
  });
  return { edition: { ...ICD_10_CM, version }, concepts };
}

export function isCmsTextFile({ name }: DownloadFile): boolean {
  return /^icd10cm[-_](codes|order)[-_](?!addenda)[\w-]*\.txt$/i.test(name);
}

export async function readCmsTextFile(file: DownloadFile): Promise<ReadSystem> {
  const concepts = new ConceptList();
  await eachLine(file, (line, number) => {
    const { code, long, short } = (ORDER_LINE.exec(line) ?? CODES_LINE.exec(line))?.groups ?? {};
    if (!code) throw new SetupError(`Line ${number} of ${file.name} is not a code and its name.`);
    for (const name of [long, short]) addName(concepts.add(withDot(code)), name?.trim());
  });
  linkByPrefix(concepts);
  // The file of codes leaves out the categories above them.
  const isPartial = !/order/i.test(file.name);
  const notes = isPartial
    ? ['This file has no categories, so a code outside it is not called unknown. The order file has all.']
    : [];
  return { edition: { ...ICD_10_CM, version: /20\d\d/.exec(file.name)?.[0], isPartial }, concepts, notes };
}

export function withDot(code: string): string {
  return code.replace(/^([A-Z](?:\d[A-Z\d]|[A-Z]\d))([A-Z\d]{1,4})$/, '$1.$2');
}

/** In ICD-10, a code's parent is the longest other code with which it begins. */
export function linkByPrefix(concepts: ConceptList): void {
  for (const concept of concepts.all()) {
    let prefix = concept.code.slice(0, -1);
    while (prefix.length >= 3 && !concepts.get(prefix)) prefix = prefix.slice(0, -1);
    if (prefix.length >= 3 && !concept.code.includes('-')) addProperty(concept, PARENT, prefix);
  }
}
