import type { Network } from './network.js';

/** Stands in parsed JSON for a network file that was read straight from its bytes. No JSON can pose as one. */
export class ScannedNetwork {
  readonly #outcome: Network | Error;

  constructor(outcome: Network | Error) {
    this.#outcome = outcome;
  }

  /** Gives the network, or throws what `createNetwork` would have. */
  open(): Network {
    if (this.#outcome instanceof Error) throw this.#outcome;
    return this.#outcome;
  }
}
