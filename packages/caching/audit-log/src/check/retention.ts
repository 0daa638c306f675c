// Anyone can add a note of retention, so only a note that the trusted head covers excuses missing records.
import { reject } from './line.js';

/** Sequences from `first` to `last`, both included. */
export interface Span {
  readonly first: number;
  readonly last: number;
}

/** What was so when the trusted head was the end of the chain. */
export interface Vouched {
  readonly sequence: number;
  /** Where the log started, by the last note up to the head. It is 1 if the file holds no such note. */
  readonly first: number;
}

/** What is missing before sequence `start`, other than what the head vouches was dropped. */
export function unvouchedDrop(start: number, vouched: Vouched | undefined): Span | undefined {
  const first = vouched?.first ?? 1;
  return start > first ? { first, last: start - 1 } : undefined;
}

export function nameDrop({ first, last }: Span, vouched: Vouched | undefined): string {
  const sequences = first === last ? `sequence ${first}` : `sequences ${first} to ${last}`;
  // With the head's own line gone, no hash ties these numbers to the head.
  return last === vouched?.sequence
    ? `all the records up to the given head (${sequences}, by the log's own count)`
    : `the records at ${sequences}`;
}

export function rejectDrop(drop: Span, vouched: Vouched): never {
  reject(
    'retention',
    `${nameDrop(drop, vouched)} are missing, and the note of retention that drops them is newer than the given head, ` +
      "so anyone could have written it. If retention did run after you kept that head, allowLaterRetention takes the log's word for it",
  );
}
