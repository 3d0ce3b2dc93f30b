import { LIMITS, LimitError } from '../../limits';
import type { ParsedDocument } from '../../tree';
import { Scanner } from './scanner';
import { TolerantParser, type BracketGuess } from './tolerant-parser';

type Reading = Pick<ParsedDocument, 'root' | 'faults' | 'comments'>;

interface Attempt {
  readonly reading: Reading;
  readonly cost: number;
  readonly isBalanced: boolean;
  readonly endsEarly: boolean;
}

const PLAIN_GUESS: BracketGuess = { lacking: 'closer', trustsIndentation: false };
/** The likeliest first. */
const GUESSES: readonly BracketGuess[] = [
  { lacking: 'closer', trustsIndentation: true },
  { lacking: 'nothing', trustsIndentation: true },
  { lacking: 'opener', trustsIndentation: true },
  PLAIN_GUESS,
  { lacking: 'nothing', trustsIndentation: false },
  { lacking: 'opener', trustsIndentation: false },
];

/**
 * Reads text that is not strict JSON. A bracket that is out of place often shows only far from the slip, so such a
 * text is read under each guess at what happened, and the reading with the fewest faults wins.
 */
export function parseWithRecovery(text: string, start: number, allowsComments: boolean): Reading {
  const read = (guess: BracketGuess, mostFaults: number): Attempt => {
    const scanner = new Scanner(text, start, allowsComments, mostFaults);
    const parser = new TolerantParser(scanner, guess);
    const root = parser.parseDocument();
    const faults = scanner.faults.sort((a, b) => a.start - b.start);
    // Of two readings with as many faults, the one that loses no members is better.
    const cost = faults.length + (root?.damaged ? 0.5 : 0);
    return {
      reading: { root, faults, comments: scanner.comments },
      cost,
      isBalanced: parser.isBalanced,
      endsEarly: parser.endsEarly,
    };
  };

  const plain = read(PLAIN_GUESS, LIMITS.syntaxFaults);
  if (plain.isBalanced) return plain.reading;
  let best: Attempt | undefined;
  for (const guess of GUESSES) {
    try {
      const attempt = guess === PLAIN_GUESS ? plain : read(guess, (best ?? plain).reading.faults.length);
      if (best ? attempt.cost < best.cost : attempt.cost <= plain.cost) best = attempt;
      // No later guess supplies the closers that a text lacks at its end.
      if (attempt.cost <= 1 || (attempt === best && attempt.endsEarly)) break;
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
    }
  }
  return (best ?? plain).reading;
}
