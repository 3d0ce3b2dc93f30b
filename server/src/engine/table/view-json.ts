import type { JsonKind, JsonNode, Span } from '../syntax/tree';
import { quote } from '../util/text';
import { likelyWords } from '../util/typos';
import { jsonKeyMark, jsonValueMark } from '../validation/marks';
import { didYouMean, withArticle } from '../validation/wording';
import type { Notice } from './view';

const ANYWHERE = ['id', 'extension'];

/** Takes values of an expected form out of a view's JSON, and notes each that has another. */
export class ViewJson {
  readonly notices: Notice[] = [];

  get hasErrors(): boolean {
    return this.notices.some(({ severity }) => severity === 'error');
  }

  note({ start, end }: Span, message: string, severity: Notice['severity'] = 'error'): void {
    this.notices.push({ start, end, severity, message });
  }

  optional(object: JsonNode, key: string, kind: JsonKind): JsonNode | undefined {
    const json = object.get(key);
    return json && this.hasKind(json, kind, quote(key)) ? json : undefined;
  }

  required(object: JsonNode, key: string, kind: JsonKind, owner: string): JsonNode | undefined {
    if (!object.get(key)) this.note(jsonValueMark(object), `${owner} needs ${quote(key)}.`);
    return this.optional(object, key, kind);
  }

  list(object: JsonNode, key: string, kind: JsonKind = 'object'): JsonNode[] {
    const items = this.optional(object, key, 'array')?.children ?? [];
    return items.filter((item) => this.hasKind(item, kind, `An item of ${quote(key)}`));
  }

  /** A key that is passed over would change the table unnoticed. Where `isOpen`, only a likely slip is an error. */
  checkKeys(object: JsonNode, known: readonly string[], owner: string, isOpen = false): void {
    const seen = new Set<string>();
    for (const member of object.children) {
      const key = member.key ?? '';
      if (seen.has(key)) this.note(jsonKeyMark(member), `${quote(key)} is given twice.`);
      seen.add(key);
      if (known.includes(key.replace(/^_/, '')) || ANYWHERE.includes(key)) continue;
      const meant = likelyWords(key, known);
      const severity = isOpen && meant.length === 0 ? 'warning' : 'error';
      this.note(jsonKeyMark(member), `${owner} has no ${quote(key)}.${didYouMean(meant)}`, severity);
    }
  }

  private hasKind(json: JsonNode, kind: JsonKind, subject: string): boolean {
    if (json.kind === kind) return true;
    const found = json.kind === 'null' ? 'null' : withArticle(json.kind);
    this.note(jsonValueMark(json), `${subject} must be ${withArticle(kind)}, not ${found}.`);
    return false;
  }
}
