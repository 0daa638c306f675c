/** Places in sorted order, with ties sharing their mean. */
function ranksOf(values: readonly number[]): number[] {
  const order = [...values.keys()].sort((a, b) => values[a] - values[b]);
  const ranks: number[] = new Array(values.length);
  for (let first = 0, end = 0; first < order.length; first = end) {
    while (end < order.length && values[order[end]] === values[order[first]]) end++;
    for (let at = first; at < end; at++) ranks[order[at]] = (first + end - 1) / 2;
  }
  return ranks;
}

/** Spearman's rank correlation, or undefined where either list is constant. */
export function rankCorrelation(xs: readonly number[], ys: readonly number[]): number | undefined {
  const [a, b] = [xs, ys].map((values) => ranksOf(values).map((rank) => rank - (values.length - 1) / 2));
  const dot = (p: number[], q: number[]): number => p.reduce((sum, value, at) => sum + value * q[at], 0);
  const spread = Math.sqrt(dot(a, a) * dot(b, b));
  return spread > 0 ? dot(a, b) / spread : undefined;
}
