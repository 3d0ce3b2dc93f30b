// Pairs Flint's syntax faults with the marks that VS Code's JSON support puts on the same slips.

export interface Offsets {
  readonly start: number;
  readonly end: number;
}

/** For each of VS Code's marks, the index of the fault that it stems from. There is at least one fault, in text order. */
export function faultsBehind(marks: readonly Offsets[], faults: readonly Offsets[], text: string): number[] {
  return marks.map((mark) => {
    const overlapping = faults.findIndex(({ start, end }) => start < mark.end && mark.start < end);
    if (overlapping >= 0) return overlapping;
    // VS Code marks where its parser stumbles. That may be the token beside the slip, or the end of the text.
    const before = faults.findLastIndex(({ start }) => start <= mark.start);
    const [earlier, later] = [faults[before], faults[before + 1]];
    const isBeside = (from: number, to: number): boolean => text.slice(from, to).trim() === '';
    const isOfLater = later && isBeside(mark.end, later.start) && !(earlier && isBeside(earlier.end, mark.start));
    return isOfLater || !earlier ? before + 1 : before;
  });
}
