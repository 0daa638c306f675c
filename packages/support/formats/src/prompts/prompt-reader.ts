import { refuse } from '@servicecut/documents';
import { BlockNames } from './block-names.js';
import { blockIds, conversations, partLengthIn, ragParts } from './id-layouts.js';
import type { Layout, PrefixLogOptions, PrefixRequest, Reading } from './layout.js';
import { rawRequests } from './raw-layout.js';
import type { PlacedRecord } from './records.js';

/** In the order in which they are asked. */
const LAYOUTS: readonly Layout[] = [blockIds, ragParts, conversations, rawRequests];

/** Turns the records of one log, in one file or several, into requests. */
export class PromptReader implements Reading {
  readonly options: PrefixLogOptions;
  readonly names: BlockNames = new BlockNames();
  readonly assumptions: Set<string> = new Set();
  readonly partTokens: Map<string, number> = new Map();
  file = 0;
  /** The tokens in a block, if they were given or a file has stated them. */
  blockTokens: number | undefined;
  #layout: Layout | undefined;

  constructor(options: PrefixLogOptions) {
    this.options = options;
    this.blockTokens = options.blockTokens;
  }

  settleBlockTokens(tokens: number, place: string): void {
    if (!Number.isInteger(tokens) || tokens < 1) refuse(place, 'block_size is no count of tokens', 'Correct it');
    this.blockTokens ??= tokens;
    if (tokens === this.blockTokens) return;
    const isGiven = this.options.blockTokens !== undefined;
    refuse(
      place,
      `a block has ${tokens} tokens here, but ${this.blockTokens} ${isGiven ? 'were given' : 'earlier'}`,
      isGiven ? 'Drop --block-tokens' : 'Replay these files separately',
    );
  }

  /** Keeps a record that is the length of a part of a prompt, and says whether it was one. */
  takeLength({ record, place }: PlacedRecord): boolean {
    const length = partLengthIn(record, place);
    if (length) this.partTokens.set(...length);
    return length !== undefined;
  }

  requestsOf({ record, place }: PlacedRecord): Iterable<PrefixRequest> {
    const layout =
      LAYOUTS.find((each) => each.recognise(record)) ??
      refuse(
        place,
        'the line is no request',
        'Give each request hash_ids, messages or a prompt, and leave out other lines',
      );
    this.#layout ??= layout;
    if (layout !== this.#layout)
      refuse(
        place,
        `this has ${layout.name}, but earlier requests have ${this.#layout.name}`,
        'Replay them separately',
      );
    return layout.read(record, place, this);
  }
}
