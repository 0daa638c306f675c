import type { PackedIds } from './packed-ids.js';

/** Small enough to stay in the processor's cache until it is used. */
const PIECE_BYTES = 1 << 17;
const LONGEST_NUMBER = 32;
const [QUOTE, ZERO] = [0x22, 0x30];
const encoder = new TextEncoder();

/** Some fixed ASCII, ready to be written four bytes at a time. */
export interface Phrase {
  readonly length: number;
  readonly words: Int32Array;
}

export function phrase(text: string): Phrase {
  const words = new Int32Array(Math.ceil(text.length / 4));
  for (let at = 0; at < text.length; at++) words[at >> 2] |= text.charCodeAt(at) << (24 - 8 * (at & 3));
  return { length: text.length, words };
}

/** Writes JSON as UTF-8, with no strings made for plain ids and whole numbers. */
export class ByteWriter {
  #bytes = new Uint8Array(2 * PIECE_BYTES);
  #view = new DataView(this.#bytes.buffer);
  #length = 0;

  get isFull(): boolean {
    return this.#length >= PIECE_BYTES;
  }

  /** What has been written since the last call. */
  take(): Uint8Array {
    const piece = this.#bytes.slice(0, this.#length);
    this.#length = 0;
    return piece;
  }

  #reserve(bytes: number): void {
    if (this.#length + bytes > this.#bytes.length) this.#grow(bytes);
  }

  #grow(bytes: number): void {
    const longer = new Uint8Array(2 * (this.#length + bytes));
    longer.set(this.#bytes);
    this.#bytes = longer;
    this.#view = new DataView(longer.buffer);
  }

  text(text: string): void {
    this.#reserve(3 * text.length);
    this.#length += encoder.encodeInto(text, this.#bytes.subarray(this.#length)).written;
  }

  phrase({ length, words }: Phrase): void {
    this.#reserve(length + 3);
    for (let at = 0; at < words.length; at++) this.#view.setInt32(this.#length + 4 * at, words[at]);
    this.#length += length;
  }

  id(ids: PackedIds, index: number): void {
    this.#reserve(ids.sizeOf(index) + 2);
    const length = ids.copyPlain(index, this.#view, this.#length + 1);
    if (length < 0) {
      this.text(JSON.stringify(ids.at(index)));
      return;
    }
    this.#bytes[this.#length] = this.#bytes[this.#length + length + 1] = QUOTE;
    this.#length += length + 2;
  }

  number(value: number): void {
    this.#reserve(LONGEST_NUMBER);
    const bytes = this.#bytes;
    let rest = value | 0;
    if (rest !== value || rest < 0) {
      const text = JSON.stringify(value);
      for (let at = 0; at < text.length; at++) bytes[this.#length++] = text.charCodeAt(at);
      return;
    }
    let at = this.#length;
    for (let power = 10; power <= rest; power *= 10) at++;
    this.#length = at + 1;
    do {
      const tens = (rest / 10) | 0;
      bytes[at--] = ZERO + rest - 10 * tens;
      rest = tens;
    } while (rest > 0);
  }
}

/** The text of pieces that each end on a whole character. */
export function* textOf(pieces: Iterable<Uint8Array>): Generator<string> {
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  for (const piece of pieces) yield decoder.decode(piece);
}
