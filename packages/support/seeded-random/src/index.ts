import { badArgument } from '@servicecut/errors';

/** A seeded source of numbers in [0, 1). */
export function seededRandom(seed = 1): () => number {
  if (!Number.isInteger(seed)) throw badArgument('seed', 'a whole number', seed);
  const state = Int32Array.of(seed);
  return () => {
    state[0] += 0x9e3779b9;
    let x = Math.imul(state[0] ^ (state[0] >>> 16), 0x21f0aaad);
    x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
    return ((x ^ (x >>> 15)) >>> 0) / 2 ** 32;
  };
}
