const MOST_ENTRIES = 4096;
const LONGEST_KEY = 512;

/** A cache for keys that come from documents: it starts afresh when full, and does not keep a very long key. */
export class BoundedMap<Value> extends Map<string, Value> {
  override set(key: string, value: Value): this {
    if (key.length > LONGEST_KEY) return this;
    if (this.size >= MOST_ENTRIES) this.clear();
    return super.set(key, value);
  }
}
