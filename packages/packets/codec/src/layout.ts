import type { Frame } from './frame.js';

/** One way of storing a frame. */
export interface Layout {
  readonly magic: string;
  /** How much of a frame tells its whole length. */
  readonly headBytes: number;
  lengthOf(head: DataView): number;
  encode(frame: Frame): Uint8Array;
  decode(bytes: Uint8Array): Frame;
}
