import { FhirPathError } from './error';
import type { Items } from './items';

const MOST_ITEMS = 5_000_000;
const MOST_CHARACTERS = 50_000_000;
const STEPS_BETWEEN_LOOKS = 64;

/** For `Environment.guard`: stops a user's expression before it takes all the time or memory. The clock starts now. */
export function runawayGuard(seconds: number): (items: Items) => void {
  const deadline = Date.now() + seconds * 1000;
  let steps = 0;
  return (items) => {
    refuseIfHuge(items);
    steps += 1 + items.length;
    if (steps < STEPS_BETWEEN_LOOKS) return;
    steps = 0;
    if (Date.now() > deadline) throw new FhirPathError(`The expression was stopped after ${seconds} s`);
  };
}

export function refuseIfHuge(items: Items): void {
  const first = items[0];
  if (items.length > MOST_ITEMS || (typeof first === 'string' && first.length > MOST_CHARACTERS)) {
    throw new FhirPathError('The expression was stopped, as its result grew too large');
  }
}
