// Finds a code by the beginnings of the words in its display, in any order and any language.

/** These scripts put no spaces between words, so a word may begin at any letter. */
const UNSPACED = /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Script=Thai}]+/gu;
/** SNOMED CT ends a fully specified name with its hierarchy, as in "Asthma (disorder)". */
const SEMANTIC_TAG = /(?<=\S) \([a-z/+ ]+\)$/;
const LATIN_ACCENTS = /[\u0300-\u036f]/g;

/** The words in lower case, each after a space. Accents, character width and punctuation do not count. */
function wordsOf(text: string): string {
  const lower = text.toLowerCase();
  if (/^[ -~]*$/.test(lower)) return ` ${lower}`.replace(/[^a-z0-9]+/g, ' ').trimEnd();
  const plain = lower.normalize('NFKD').replace(LATIN_ACCENTS, '').normalize('NFC').toLowerCase();
  return ` ${plain.replace(UNSPACED, ' $& ')}`.replace(/[^\p{L}\p{N}\p{M}]+/gu, ' ').trimEnd();
}

/** A code and its displays as `SearchPhrase` reads them: each on a line, and a tab before a semantic tag. */
export function searchTextOf(wordings: readonly string[]): string {
  let text = '\n';
  for (const wording of wordings) {
    const tagAt = wording.endsWith(')') ? wording.search(SEMANTIC_TAG) : -1;
    text += tagAt < 0 ? wordsOf(wording) : `${wordsOf(wording.slice(0, tagAt))}\t${wordsOf(wording.slice(tagAt))}`;
    text += '\n';
  }
  return text;
}

export class SearchPhrase {
  private readonly whole: string;
  private readonly words: readonly string[];

  constructor(typed: string) {
    this.whole = wordsOf(typed.trim().replace(SEMANTIC_TAG, ''));
    const words = this.whole.split(' ').filter(Boolean);
    this.words = words.map((word) => (word.search(UNSPACED) === 0 ? word : ` ${word}`));
  }

  /** One letter of an alphabet would match thousands of codes. */
  get isTelling(): boolean {
    return this.whole.length > 2 || this.whole.search(UNSPACED) >= 0;
  }

  isIn(searchText: string): boolean {
    return this.words.every((word) => searchText.includes(word));
  }

  /** 0 for the very code or display. Then come the texts that begin with the phrase, and the shorter ones first. */
  distanceFrom(searchText: string): number {
    const { whole } = this;
    if (searchText.includes(`\n${whole}\n`) || searchText.includes(`\n${whole}\t`)) return 0;
    let shortest = searchText.length;
    for (const line of searchText.split('\n')) if (line.length < shortest && this.isIn(line)) shortest = line.length;
    return (searchText.includes(`\n${whole}`) ? 2 : 3) - 1 / (shortest + 2);
  }
}
