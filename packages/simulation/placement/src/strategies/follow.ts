import type { Layout } from '../layout.js';
import type { Problem } from '../model.js';

/**
 * The rule that the counting strategies share. `weights` estimates each key's demand from each node, and a key goes
 * where that demand is served most cheaply, net of what a displaced key loses. The saving must be over `margin` times
 * the most that one request can save by that move. Between like nodes this is a lead of `margin` over the holder; and
 * between tiers, over the displaced key.
 */
export function follower(
  { nodeCount, latencies, remotePenalty }: Problem,
  layout: Layout,
  { weights, margin }: { readonly weights: Float64Array; readonly margin: number },
): (key: number) => void {
  const totalOf = (key: number): number => {
    let total = 0;
    for (let cell = key * nodeCount, end = cell + nodeCount; cell < end; cell++) total += weights[cell];
    return total;
  };
  const saving = (key: number, node: number, other: number, total: number = totalOf(key)): number =>
    total * (latencies[other] - latencies[node]) +
    remotePenalty * (weights[key * nodeCount + node] - weights[key * nodeCount + other]);
  return (key) => {
    const from = layout.holder[key];
    const total = totalOf(key);
    let best = 0;
    let target = -1;
    let displaced = -1;
    for (let to = 0; to < nodeCount; to++) {
      if (to === from) continue;
      const needed = Math.max(best, margin * (latencies[from] - latencies[to] + remotePenalty));
      let gain = saving(key, to, from, total);
      if (gain <= needed) continue;
      let victim = -1;
      if (layout.isFull(to)) {
        victim = layout.weakest(to, saving, from);
        if (victim < 0) continue;
        gain -= saving(victim, to, from);
        if (gain <= needed) continue;
      }
      best = gain;
      target = to;
      displaced = victim;
    }
    if (target >= 0) layout.move(key, target, displaced);
  };
}
