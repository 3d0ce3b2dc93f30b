import { LOINC, SNOMED_CT } from './systems';

/** The permutation that Verhoeff's scheme applies once more for each place from the right. */
const VERHOEFF_STEP = [1, 5, 7, 6, 2, 8, 3, 0, 9, 4];
const MISTYPED = 'its check digit does not fit, so it is mistyped';

function passesVerhoeff(digits: string): boolean {
  let product = 0;
  for (let place = 0; place < digits.length; place++) {
    let digit = Number(digits[digits.length - 1 - place]);
    for (let turn = 0; turn < place % 8; turn++) digit = VERHOEFF_STEP[digit] ?? 0;
    // Multiplication in the dihedral group of order 10: 0 to 4 are rotations, 5 to 9 reflections.
    const rotation = (product < 5 ? product + digit : product - digit + 10) % 5;
    product = rotation + (product < 5 === digit < 5 ? 0 : 5);
  }
  return product === 0;
}

function passesLuhn(digits: string): boolean {
  let sum = 0;
  for (let place = 0; place < digits.length; place++) {
    const value = Number(digits[digits.length - 1 - place]) * (1 + (place % 2));
    sum += value > 9 ? value - 9 : value;
  }
  return sum % 10 === 0;
}

function snomedFault(code: string): string | undefined {
  if (/^[1-9]\d{5,17}$/.test(code)) return passesVerhoeff(code) ? undefined : MISTYPED;
  const isExpression = /\d{6}/.test(code) && /[:+|=<]/.test(code);
  return isExpression ? undefined : 'a SNOMED CT code is a number of 6 to 18 digits';
}

function loincFault(code: string): string | undefined {
  if (/^\d+-\d$/.test(code)) return passesLuhn(code.replace('-', '')) ? undefined : MISTYPED;
  const isPartOrAnswer = /^[A-Z]{2,4}\d+(-\d)?$/i.test(code);
  return isPartOrAnswer ? undefined : 'a LOINC code looks like "8302-2" or "LA33-6"';
}

/** A clause on why a code cannot be in SNOMED CT or LOINC, which its form can show with no content available. */
export function formFault(system: string, code: string): string | undefined {
  if (system === SNOMED_CT) return snomedFault(code);
  return system === LOINC ? loincFault(code) : undefined;
}
