import { type NamedInput, readNetwork } from '@servicecut/formats';
import { decide } from '@servicecut/impact';
import { toNetworkFile } from '@servicecut/network';
import fc from 'fast-check';
import { expect } from 'vitest';
import { seededIntegers, shuffled } from '../../../../tooling/testing/random.js';
import { subsetsOf } from '../../../../tooling/testing/subsets.js';

export type Answer = 'safe' | 'unsafe' | 'cannot-tell';

/** True about once in `times`, and false when shrunk. */
export const onceIn = (times: number) => fc.noBias(fc.nat(times - 1)).map((drawn) => drawn === times - 1);

/** Some of the items, in any order. */
export const someOf = <Item>(items: Item[], minLength: number, maxLength: number) =>
  fc.shuffledSubarray(items, { minLength, maxLength: Math.min(maxLength, items.length) });

/** Larger sets are nearly all unsafe, so they would test little. */
export const smallSetsOf = <Item>(items: Item[]) =>
  subsetsOf([...new Set(items)]).filter(({ length }) => length >= 1 && length <= 3);

/** The names say nothing, since an export is recognised by its content. */
export function filesOf(contents: string[], order = 0): NamedInput[] {
  return shuffled(contents, seededIntegers(order)).map((content, at) => ({ name: `export-${at}`, content }));
}

export function answerOf(network, blocks: (string | number)[], options = {}): Answer {
  try {
    return decide(network, blocks.map(String), options).safe ? 'safe' : 'unsafe';
  } catch (error) {
    if (error.code === 'cannot-tell') return error.code;
    throw error;
  }
}

/** What `convert` writes, read again. */
export const converted = (network) => readNetwork(filesOf([JSON.stringify(toNetworkFile(network))]));

/** Compares answers and counts them, since a property that meets only one answer shows nothing. */
export class Tally {
  readonly #met: Answer[] = [];

  add(answer: Answer): void {
    this.#met.push(answer);
  }

  /** `rule` gives the right answer, or all the right ones where the design leaves a choice. */
  compare<Block extends string | number>(
    network,
    blocks: Block[],
    rule: (evicted: Block[]) => Answer | Answer[],
    options = {},
  ): void {
    for (const evicted of smallSetsOf(blocks)) {
      const answer = answerOf(network, evicted, options);
      const right = [rule(evicted)].flat();
      if (!right.includes(answer)) expect.fail(`evicting ${evicted} is ${right.join(' or ')}, not ${answer}`);
      this.add(answer);
    }
  }

  compareWithFile(network, blocks: (string | number)[], options = {}): void {
    this.compare(converted(network), blocks, (evicted) => answerOf(network, evicted, options), options);
  }

  expectOften(...answers: Answer[]): void {
    for (const answer of answers) {
      const share = this.#met.filter((met) => met === answer).length / this.#met.length;
      expect(share, `the share of ${answer}`).toBeGreaterThan(0.05);
    }
  }
}

/** Checks a property, and that it often met each of these answers. A run asks dozens of questions, so few will do. */
export function forAll<Drawn>(
  arbitraries: { [Key in keyof Drawn]: fc.Arbitrary<Drawn[Key]> },
  check: (drawn: Drawn, tally: Tally) => void,
  often: Answer[] = ['safe', 'unsafe'],
  shareOfRuns = 0.2,
): void {
  const tally = new Tally();
  const numRuns = Math.ceil(fc.readConfigureGlobal().numRuns * shareOfRuns);
  const property = fc.property(fc.record(arbitraries), (drawn) => check(drawn, tally));
  // Biased draws favour tiny clusters, which would use up the few runs.
  fc.assert(property, { numRuns, unbiased: true });
  tally.expectOften(...often);
}
