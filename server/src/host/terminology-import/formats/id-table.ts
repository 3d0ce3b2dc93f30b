/**
 * A number for each of millions of ids, in a tenth of the memory that a `Map` of strings takes. It keeps a 64-bit hash
 * in place of each id. The number 0 means none.
 */
export class IdTable {
  /** Three numbers to a slot: the two halves of the hash, and the value. */
  private slots = new Int32Array(3 << 10);
  private size = 0;
  private low = 0;
  private high = 0;

  get(id: string): number {
    this.hash(id);
    return this.slots[this.slotOf(this.low, this.high) + 2] ?? 0;
  }

  /** Keeps the greater of this value, which is above 0, and the one that the id has. */
  raise(id: string, value: number): void {
    if (this.size * 4 > this.slots.length) this.grow();
    const former = this.get(id);
    if (former === 0) this.size++;
    if (value > former) this.put(this.low, this.high, value);
  }

  private hash(id: string): void {
    let [low, high] = [0x811c9dc5, 0x2545f491];
    for (let at = 0; at < id.length; at++) {
      low = Math.imul(low ^ id.charCodeAt(at), 0x01000193);
      high = Math.imul(high ^ id.charCodeAt(at), 0x5bd1e995);
      high ^= high >>> 15;
    }
    this.low = low;
    this.high = high;
  }

  private slotOf(low: number, high: number): number {
    const { slots } = this;
    let at = (high & (slots.length / 3 - 1)) * 3;
    while (slots[at + 2] !== 0 && (slots[at] !== low || slots[at + 1] !== high)) at = (at + 3) % slots.length;
    return at;
  }

  private put(low: number, high: number, value: number): void {
    const at = this.slotOf(low, high);
    this.slots[at] = low;
    this.slots[at + 1] = high;
    this.slots[at + 2] = value;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(old.length * 2);
    for (let at = 0; at < old.length; at += 3)
      if (old[at + 2]) this.put(old[at] ?? 0, old[at + 1] ?? 0, old[at + 2] ?? 0);
  }
}
