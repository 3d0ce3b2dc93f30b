import type { Answer, Undecided } from './concepts';

// Three-valued logic: an undecided part matters only where the decided parts leave the result open.

export function anyOf<Item>(items: Iterable<Item>, ask: (item: Item) => Answer): Answer {
  let result: Answer = false;
  for (const item of items) {
    const answer = ask(item);
    if (answer === true) return true;
    if (result === false) result = answer;
  }
  return result;
}

export function allOf<Item>(items: Iterable<Item>, ask: (item: Item) => Answer): Answer {
  return not(anyOf(items, (item) => not(ask(item))));
}

export function both(first: Answer, second: () => Answer): Answer {
  if (first === false) return false;
  const answer = second();
  return first === true || answer === false ? answer : first;
}

export function not(answer: Answer): Answer {
  return typeof answer === 'boolean' ? !answer : answer;
}

export function absent(kind: 'code system' | 'value set' | 'hierarchy of', url: string): Undecided {
  const notFound = `the ${kind} ${url}`;
  return { reason: `${notFound} is not on this machine`, lacking: url, notFound };
}
