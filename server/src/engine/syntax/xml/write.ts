import type { FhirNode } from '../../model/fhir-node';
import { valueMark } from '../../validation/marks';
import { markupOf } from '../../validation/narrative/markup';
import { forbiddenCharacterIn } from '../../validation/narrative/scanner';
import { ConversionError } from '../conversion-error';
import { narrativeText, orderedChildren } from '../writing';
import { readElements } from './elements';
import { FHIR_NAMESPACE } from './sniff';

const NAMED: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

export function writeXml(root: FhirNode): string {
  const lines = ['<?xml version="1.0" encoding="UTF-8"?>'];
  writeElement(root.type.name, ` xmlns="${FHIR_NAMESPACE}"`, root, '', lines);
  return `${lines.join('\n')}\n`;
}

function writeElement(name: string, declaration: string, node: FhirNode, indent: string, lines: string[]): void {
  const children = orderedChildren(node);
  const elements = children.filter((child) => !child.baseSlot?.isAttribute);
  const attributes = children
    .filter((child) => child.baseSlot?.isAttribute)
    .map((child) => attribute(child.key, child));
  if (node.value !== undefined) attributes.push(attribute('value', node));
  const tag = `${indent}<${name}${declaration}${attributes.join('')}`;
  if (elements.length === 0) return void lines.push(`${tag}/>`);
  lines.push(`${tag}>`);
  for (const child of elements) writeChild(child, `${indent}  `, lines);
  lines.push(`${indent}</${name}>`);
}

function writeChild(node: FhirNode, indent: string, lines: string[]): void {
  if (node.type.name === 'xhtml') lines.push(indent + narrativeOf(node));
  else if (node.type.isResource) {
    lines.push(`${indent}<${node.key}>`);
    writeElement(node.type.name, '', node, `${indent}  `, lines);
    lines.push(`${indent}</${node.key}>`);
  } else writeElement(node.key, '', node, indent, lines);
}

function attribute(name: string, node: FhirNode): string {
  const text = node.value ?? '';
  if (forbiddenCharacterIn(text) >= 0) fail(node, 'has a character that XML cannot carry.');
  return ` ${name}="${escapeAttribute(text)}"`;
}

/** A reader turns a plain line break or tab in an attribute into a space, so those are written by number. */
export function escapeAttribute(text: string): string {
  return text.replace(/[&<>"\t\n\r]/g, (special) => NAMED[special] ?? `&#${special.charCodeAt(0)};`);
}

/** The `div` goes in as written, so it must be one whole element, by the reader that will meet it. */
function narrativeOf(node: FhirNode): string {
  const text = narrativeText(node);
  const { root, faults } = readElements(text);
  if (root?.name === 'div' && faults.length === 0) return text.slice(root.start, root.end);
  return fail(node, `is not one well-formed <div>. ${(markupOf(node).faults[0] ?? faults[0])?.message}`);
}

function fail(node: FhirNode, complaint: string): never {
  throw new ConversionError(`${node.path} ${complaint}`, valueMark(node).start);
}
