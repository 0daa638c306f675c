/** Zipf popularities that sum to 1, the most popular first. */
export function zipfWeights(keys: number, theta: number): Float64Array {
  const weights = new Float64Array(keys).map((_, key) => (key + 1) ** -theta);
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  return weights.map((weight) => weight / total);
}

/** Draws from a distribution in constant time, by Walker's alias method. */
export function sampler(weights: Float64Array, random: () => number): () => number {
  const { length } = weights;
  const keep = weights.map((weight) => weight * length);
  const alias = new Int32Array(length).map((_, key) => key);
  // A typed stack, since a list of tens of millions of keys would fill the heap.
  const small = new Int32Array(length);
  let waiting = 0;
  for (let key = 0; key < length; key++) if (keep[key] < 1) small[waiting++] = key;
  for (let large = 0; large < length; large++) {
    if (weights[large] * length < 1) continue;
    while (keep[large] >= 1 && waiting > 0) {
      const short = small[--waiting];
      alias[short] = large;
      keep[large] -= 1 - keep[short];
    }
    if (keep[large] < 1) small[waiting++] = large;
  }
  return () => {
    const key = Math.floor(random() * length);
    return random() < keep[key] ? key : alias[key];
  };
}
