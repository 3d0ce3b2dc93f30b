import type { TextDocument, TextEditor } from 'vscode';
import { fhirRootOf } from '../../server/src/engine';
import { fshValueAt, jsonValueAt, TYPE_KEY, xmlValueAt, type TypedValue } from './typed-value';

/** What the editor must know of a language at each key press, when it cannot wait for the server. */
interface Language {
  mayBeFhir(text: string): boolean;
  valueAt(text: string, offset: number): TypedValue | undefined;
}

const JSON_LANGUAGE: Language = { mayBeFhir: (text) => text.includes(TYPE_KEY), valueAt: jsonValueAt };

/** The languages that go to the server, by id. Each also needs an activation event in package.json. */
export const LANGUAGES: Readonly<Record<string, Language>> = {
  json: JSON_LANGUAGE,
  jsonc: JSON_LANGUAGE,
  xml: { mayBeFhir: (text) => fhirRootOf(text) !== undefined, valueAt: xmlValueAt },
  fsh: { mayBeFhir: () => true, valueAt: fshValueAt },
};

export function mayBeFhir(document: TextDocument): boolean {
  return LANGUAGES[document.languageId]?.mayBeFhir(document.getText()) ?? false;
}

export function valueAt(document: TextDocument, offset: number): TypedValue | undefined {
  return LANGUAGES[document.languageId]?.valueAt(document.getText(), offset);
}

/** JSON's blank for a number reads `null`, and its tab stop selects that. */
export function isNullSelected({ document, selection }: TextEditor): boolean {
  const { isSingleLine, start, end } = selection;
  return isSingleLine && end.character - start.character === 4 && document.getText(selection) === 'null';
}
