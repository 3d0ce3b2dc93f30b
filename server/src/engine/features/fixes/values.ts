// Fixes for a primitive that does not have its type's format.
import type { FhirType } from '../../definitions/fhir-type';
import { changesTo } from '../../syntax';
import type { JsonNode } from '../../syntax/tree';
import type { Analysis } from '../../validation/analysis';
import { formatFault } from '../../validation/checks/primitives';
import { fhirNodeOf } from '../find-node';
import { retypings } from './choices';
import { convert, isTemporal } from './conversions';
import { basisOfReading, readTemporal } from './dates';
import { changeTo, type Draft, type Fixer } from './draft';
import type { Basis } from './grades';
import { fixSuggested } from './suggested';

export const fixInvalidValue: Fixer = (analysis, problem) => {
  const { node } = problem.detail;
  const { json, value, slot } = node ?? {};
  if (!node?.type.isPrimitive || !json || value === undefined) return [];
  const { document } = analysis;
  const { type } = node;
  const others = slot?.isChoice ? retypings(analysis, json, slot, slot.typeNames) : [];
  const unsure = others.map((draft): Draft => ({ ...draft, basis: 'option' }));
  if (json.kind === 'number') {
    const whole = /^(-?\d+)\.0+$/.exec(value)?.[1];
    // Only outside JSON can any text stand where a number is due.
    if (whole === undefined && document.format !== 'json') return [...fixMisfit(analysis, json, json), ...others];
    if (whole === undefined || formatFault(type, whole)) return others;
    // In much of Europe, 1.000 is a thousand.
    const readings = /^-?[1-9]\d{0,2}\.000$/.test(value) ? [whole, `${whole}000`] : [whole];
    const drafts = readings.map((text): Draft => {
      const edits = changesTo(document).replace(json, { kind: 'literal', json: text }).edits();
      return { title: `Change to ${text}`, edits, basis: readings.length > 1 ? 'two-readings' : 'respelling' };
    });
    return [...drafts, ...unsure];
  }
  if (!isTemporal(node.shape)) {
    const drafts = respellings(value, type)
      .filter(([text]) => text !== value && text !== '' && !formatFault(type, text))
      .map(([text, basis]) => changeTo(document, json, text, basis));
    return [...drafts.slice(0, 1), ...fixSuggested(analysis, problem), ...unsure];
  }
  const readings = readTemporal(value, type.name).filter(({ text }) => !formatFault(type, text));
  const drafts = readings.map((reading): Draft => {
    const draft = changeTo(document, json, reading.text, basisOfReading(reading));
    const title = reading.guess ? `${draft.title} (${reading.guess})` : draft.title;
    return { ...draft, title, isTie: readings.length > 1 };
  });
  // A time under valueDate is better kept, under valueDateTime, than cut off.
  const keeping = others.filter(({ basis }) => basis === 'restructuring' && drafts[0]?.basis !== 'respelling');
  return [...keeping, ...drafts, ...unsure];
};

/** Puts a bare value in the form that its place needs, as `true` for "yes". */
export function fixMisfit({ document, root, terminology }: Analysis, place: JsonNode, value: JsonNode): Draft[] {
  const node = root && fhirNodeOf(root, place);
  return (node ? convert(value, node.shape, terminology) : []).map(({ template, basis }) => ({
    title: template.kind === 'literal' ? `Change to ${template.json.slice(0, 80)}` : `Convert to ${node?.type.name}`,
    edits: changesTo(document).replace(place, template).edits(),
    basis,
  }));
}

export const fixWhitespace: Fixer = ({ document }, { detail: { node } }) => {
  if (!node?.json || node.value === undefined) return [];
  const cleaned = node.value.replace(/(?![\t\r\n])\p{Cc}/gu, '');
  if (cleaned.trim() === '') {
    const edits = changesTo(document).removeValue(node.json).edits();
    return [{ title: 'Remove the blank text', edits, basis: 'translation' }];
  }
  return cleaned === node.value
    ? []
    : [{ ...changeTo(document, node.json, cleaned, 'drops-data'), title: 'Remove the control characters' }];
};

/** Other spellings. Changing an id is never safe, since others may refer to it as it is. */
function respellings(value: string, type: FhirType): [text: string, basis: Basis][] {
  const trimmed = value.trim();
  if (type.is('id')) {
    const isWhole = /^[\w .-]{1,64}$/.test(trimmed);
    return [[trimmed.replace(/[^A-Za-z0-9.-]+/g, '-').slice(0, 64), isWhole ? 'translation' : 'drops-data']];
  }
  if (type.is('code')) return [[trimmed.replace(/\s+/g, ' '), 'respelling']];
  if (type.is('uuid')) return [[`urn:uuid:${trimmed.toLowerCase().replace(/^urn:uuid:/, '')}`, 'respelling']];
  if (type.is('oid')) return [[`urn:oid:${trimmed.replace(/^(urn:)?oid:/i, '')}`, 'respelling']];
  if (type.is('base64Binary')) {
    const packed = trimmed
      .replace(/^data:[^,]*;base64,|\s|=/g, '')
      .replaceAll('-', '+')
      .replaceAll('_', '/');
    return [
      [
        packed.padEnd(Math.ceil(packed.length / 4) * 4, '='),
        trimmed.startsWith('data:') ? 'drops-data' : 'translation',
      ],
    ];
  }
  if (!type.is('uri')) return [[trimmed, 'respelling']];
  return [
    [trimmed, 'respelling'],
    [trimmed.replaceAll(' ', '%20'), 'translation'],
    [/^urn:uuid:/i.test(trimmed) ? trimmed.toLowerCase() : value, 'translation'],
  ];
}
