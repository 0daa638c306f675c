/** Several times what bisection alone needs to exhaust a double. */
const MOST_STEPS = 300;

/**
 * Where an increasing function is within `tolerance` of 0, by secant steps that fall back on bisection.
 * The function may be infinite far from its root. Its last call is at the point returned.
 */
export function findRoot(residual: (x: number) => number, start: number, tolerance: number): number {
  let [low, high] = [-Infinity, Infinity];
  let [lastStep, stepBefore] = [Infinity, Infinity];
  let x = start;
  let value = residual(x);
  let slope = 1;
  let stride = 1;
  for (let steps = 0; steps < MOST_STEPS && Math.abs(value) > tolerance; steps++) {
    if (value < 0) low = x;
    else high = x;
    let step = -value / slope;
    const inside = x + step > low && x + step < high;
    if (Number.isFinite(high - low)) {
      if (!inside || Math.abs(step) > stepBefore / 2) step = (low + high) / 2 - x;
    } else if (!inside || Math.abs(step) > stride) {
      step = -Math.sign(value) * stride;
      stride *= 2;
    }
    if (Math.abs(step) <= Number.EPSILON * (1 + Math.abs(x))) break;
    x += step;
    const next = residual(x);
    slope = (next - value) / step;
    value = next;
    [lastStep, stepBefore] = [Math.abs(step), lastStep];
  }
  return x;
}
