// Section 3.6 of the REMARC paper gives the directions. The amounts are ours.
// The paper cited here is "REMARC: Reduction-Modeled Adaptive Replacement".
const REQUESTS_A_ROUND = 1000;
const STEP = 1 / 60;
const HIGH_REVERSAL_RATE = 0.25;
const HIGH_PENALTY_RATE = 0.25;

/** A threshold that rises while its actions get undone, and otherwise falls while many requests miss or are remote. */
export class ReversalFeedback {
  threshold: number;
  #requests = 0;
  #penalties = 0;
  #actions = 0;
  #reversals = 0;

  constructor(threshold: number) {
    this.threshold = threshold;
  }

  acted(): void {
    this.#actions++;
  }

  reversed(): void {
    this.#reversals++;
  }

  requested(penalised: boolean): void {
    if (penalised) this.#penalties++;
    if (++this.#requests < REQUESTS_A_ROUND) return;
    if (this.#reversals > HIGH_REVERSAL_RATE * this.#actions) this.threshold = Math.min(1, this.threshold + STEP);
    else if (this.#penalties > HIGH_PENALTY_RATE * this.#requests) this.threshold = Math.max(0, this.threshold - STEP);
    this.#requests = this.#penalties = this.#actions = this.#reversals = 0;
  }
}
