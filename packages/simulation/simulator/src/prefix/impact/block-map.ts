const EMPTY = -2;

/**
 * A map from blocks, or -1. In a Map, a key that is deleted and set again at every request, as a system prompt's is,
 * leaves a chain of dead entries that each lookup has to walk.
 */
export class BlockMap<Value> {
  #keys = new Int32Array(16).fill(EMPTY);
  #values: (Value | undefined)[] = Array(16).fill(undefined);
  #shift = 28;
  #size = 0;

  has(block: number): boolean {
    return this.#keys[this.#placeOf(block)] === block;
  }

  get(block: number): Value | undefined {
    return this.#values[this.#placeOf(block)];
  }

  set(block: number, value: Value): void {
    const place = this.#placeOf(block);
    this.#values[place] = value;
    if (this.#keys[place] === block) return;
    this.#keys[place] = block;
    if (2 * ++this.#size > this.#keys.length) this.#grow();
  }

  /** Later keys move back into the hole, so that no trace is left. */
  delete(block: number): void {
    const keys = this.#keys;
    const mask = keys.length - 1;
    let hole = this.#placeOf(block);
    if (keys[hole] === EMPTY) return;
    for (let at = (hole + 1) & mask; keys[at] !== EMPTY; at = (at + 1) & mask) {
      if (((at - this.#homeOf(keys[at])) & mask) < ((at - hole) & mask)) continue;
      keys[hole] = keys[at];
      this.#values[hole] = this.#values[at];
      hole = at;
    }
    keys[hole] = EMPTY;
    this.#values[hole] = undefined;
    this.#size--;
  }

  #homeOf(block: number): number {
    return Math.imul(block, 0x9e3779b1) >>> this.#shift;
  }

  #placeOf(block: number): number {
    const keys = this.#keys;
    let at = this.#homeOf(block);
    while (keys[at] !== block && keys[at] !== EMPTY) at = (at + 1) & (keys.length - 1);
    return at;
  }

  #grow(): void {
    const [keys, values] = [this.#keys, this.#values];
    this.#keys = new Int32Array(2 * keys.length).fill(EMPTY);
    this.#values = Array(2 * keys.length).fill(undefined);
    this.#shift--;
    this.#size = 0;
    for (let at = 0; at < keys.length; at++) if (keys[at] !== EMPTY) this.set(keys[at], values[at] as Value);
  }
}
