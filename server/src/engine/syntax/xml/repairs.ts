// Fixes for well-formed XML that is not in FHIR's form.
import type { Shape } from '../../definitions/shape';
import { nearestWords } from '../../util/text';
import { insertion } from '../edits';
import type { SyntaxFault, TextEdit } from '../tree';
import { commentsIn, cut, separatorAt, type XmlText } from './blocks';
import type { XmlAttribute, XmlElement } from './elements';
import { FHIR_NAMESPACE } from './sniff';

type Repair = Pick<SyntaxFault, 'fix' | 'isAmbiguous' | 'otherFixes'>;

/** `<gender>male</gender>`. */
export function textAsValue(source: XmlText, element: XmlElement, shape: Shape | undefined): Repair {
  const { text: span, tagEnd, endTagStart, end, attributes, isDamaged } = element;
  const content = source.text
    .slice(tagEnd, Math.max(endTagStart, tagEnd))
    .replace(/<!\[CDATA\[([^]*?)\]\]>/g, (_, data: string) => data.replaceAll('&', '&amp;').replaceAll('<', '&lt;'));
  if (!span || isDamaged) return {};
  if (!shape?.type.isPrimitive || attributes.some(({ name }) => name === 'value') || content.includes('<')) {
    return { fix: { title: 'Remove the text', edits: [cut(source.text, span)] }, isAmbiguous: true };
  }
  const value = content
    .replace(/^[ \t\r\n]+|(?<![ \t\r\n])[ \t\r\n]+$/g, '')
    .replaceAll('"', '&quot;')
    .replaceAll('\t', '&#9;')
    .replace(/\r\n?|\n/g, '&#10;');
  return { fix: { title: 'Make it the value', edits: [{ start: tagEnd - 1, end, text: ` value="${value}"/>` }] } };
}

/** `<Patient id="a">`. Fix All then puts the new element in its place. */
export function attributeAsElement(source: XmlText, owner: XmlElement, attribute: XmlAttribute, shape: Shape): Repair {
  const { text } = source;
  const { name, nameSpan, valueSpan } = attribute;
  const property = shape.properties.get(name);
  const isPrimitive = property?.slot.shape(property.typeName)?.type.isPrimitive;
  if (!isPrimitive || owner.isDamaged || owner.children.some((child) => child.name === name)) {
    return withoutAttribute(source, owner, attribute, shape);
  }
  const [first] = owner.children;
  const element = `<${owner.prefix && `${owner.prefix}:`}${name} value=${text.slice(valueSpan.start, valueSpan.end)}/>`;
  const endTag = `</${text.slice(owner.nameSpan.start, owner.nameSpan.end)}>`;
  const added: TextEdit =
    owner.endTagStart < 0
      ? { start: owner.tagEnd - '/>'.length, end: owner.tagEnd, text: `>${element}${endTag}` }
      : insertion(owner.tagEnd, (first ? separatorAt(text, first.start) : '') + element);
  const edits = [cut(text, { start: nameSpan.start, end: valueSpan.end }), added];
  return { fix: { title: `Make it the element <${name}>`, edits } };
}

/** An attribute that FHIR does not have is a slip for one that it has, or else goes. */
export function withoutAttribute({ text }: XmlText, owner: XmlElement, attribute: XmlAttribute, shape: Shape): Repair {
  const { name, nameSpan, valueSpan } = attribute;
  const known = shape.slots.filter((slot) => slot.isAttribute).map((slot) => slot.name);
  const absent = [...known, ...(shape.type.isPrimitive ? ['value'] : [])].filter(
    (one) => !owner.attributes.some((other) => other.name === one),
  );
  const [meant] = nearestWords(name, absent);
  const removal = { title: `Remove "${name}"`, edits: [cut(text, { start: nameSpan.start, end: valueSpan.end })] };
  if (meant === undefined) return { fix: removal, isAmbiguous: true };
  const fix = { title: `Change to "${meant}"`, edits: [{ ...nameSpan, text: meant }] };
  const isOnlyOne = owner.attributes.filter((other) => other.name.toLowerCase() === meant).length === 1;
  return { fix, otherFixes: [removal], isAmbiguous: meant !== name.toLowerCase() || !isOnlyOne };
}

/** `<extension><url value="…"/>`. */
export function elementAsAttribute(source: XmlText, element: XmlElement, parent: XmlElement): Repair {
  const { name, attributes, children, start, end } = element;
  const [only, ...others] = attributes;
  const isPlain = others.length + children.length + commentsIn(source, start, end).length === 0 && !element.text;
  const isOnlyOne = [...parent.attributes, ...parent.children].every((one) => one === element || one.name !== name);
  if (only?.name !== 'value' || !isPlain || !isOnlyOne || element.isDamaged) return {};
  const value = source.text.slice(only.valueSpan.start, only.valueSpan.end);
  const edits = [insertion(parent.nameSpan.end, ` ${name}=${value}`), cut(source.text, element)];
  return { fix: { title: `Make it the attribute "${name}"`, edits } };
}

/** A second one of an element that does not repeat. */
export function withoutElement({ text }: XmlText, element: XmlElement, first: XmlElement | undefined): Repair {
  if (!first) return {};
  const { name } = element;
  const edits = [cut(text, element)];
  if (text.slice(first.start, first.end) === text.slice(element.start, element.end)) {
    return { fix: { title: `Remove the repeated <${name}>`, edits } };
  }
  const otherFixes = [{ title: `Keep this <${name}>`, edits: [cut(text, first)] }];
  return { fix: { title: `Keep the first <${name}>`, edits }, otherFixes, isAmbiguous: true };
}

/** Never safe: the element may be another vocabulary's. */
export function namespaceDeclared({ text }: XmlText, { prefix, nameSpan, tagEnd }: XmlElement): Repair {
  if (prefix) return {};
  const written = /\sxmlns\s*=\s*(?:"[^"]*"|'[^']*')/.exec(text.slice(nameSpan.end, tagEnd));
  const start = nameSpan.end + (written?.index ?? 0);
  const edit = { start, end: start + (written?.[0].length ?? 0), text: ` xmlns="${FHIR_NAMESPACE}"` };
  return { fix: { title: "Use FHIR's namespace", edits: [edit] }, isAmbiguous: true };
}
