// Objects feel one another only through two numbers: the rate z at which each is probed, and with a probe cap the
// rate at which each is evicted whatever its counter (Wang, Desnoyers and Van Houdt, equations 36 to 38).
// The paper cited here is "Performance Analysis of the Randomized SIEVE/CLOCK Cache Replacement Algorithm".
import { findRoot } from './root.js';

/** Expected values, summed over all objects. */
export interface Totals {
  cached: number;
  /** Kept apart from `cached`, since subtracting would lose it when nearly everything fits. */
  absent: number;
  /** Cached with a counter of 0. */
  zeros: number;
  missRatio: number;
}

export interface Balance {
  readonly logProbeRate: number;
  readonly totals: Totals;
}

export interface Problem {
  /** `forced` is the rate of forced evictions over the probe rate. */
  readonly totalsAt: (probeRate: number, forced: number) => Totals;
  /** Grows with the probe rate, and is 0 at the answer. */
  readonly residual: (totals: Totals) => number;
  readonly probeCap: number;
}

const RATE_TOLERANCE = 1e-12;
/** Looser, since this search sees the other's error as noise. */
const SHARE_TOLERANCE = 1e-10;

export function noTotals(): Totals {
  return { cached: 0, absent: 0, zeros: 0, missRatio: 0 };
}

/** The residual for holding `capacity` objects, in log odds, which are close to linear in log z. */
export function filling(capacity: number, objects: number): Problem['residual'] {
  return ({ cached, absent }) => Math.log((absent / cached) * (capacity / (objects - capacity)));
}

/** The mean number of probes until one finds a counter of 0, or the cap is reached. */
export function probesPerMiss({ zeros, cached }: Totals, probeCap: number): number {
  const share = Math.min(1, zeros / cached);
  return -Math.expm1(probeCap * Math.log1p(-share)) / share;
}

function forcedFor(zeroShare: number, probeCap: number): number {
  return zeroShare >= 1 ? 0 : zeroShare / Math.expm1((1 - probeCap) * Math.log1p(-zeroShare));
}

/** Solves a problem, starting from an answer to a similar one. The last call of `totalsAt` is at the answer. */
export function balance({ totalsAt, residual, probeCap }: Problem, near: Balance): Balance {
  let { logProbeRate, totals } = near;
  const logZeroShare = (): number => Math.log(totals.zeros / totals.cached);
  const settle = (forced: number): void => {
    const residualAt = (logRate: number): number => {
      totals = totalsAt(Math.exp(logRate), forced);
      return residual(totals);
    };
    logProbeRate = findRoot(residualAt, logProbeRate, RATE_TOLERANCE);
  };
  const surplus = (logShare: number): number => {
    settle(forcedFor(Math.exp(logShare), probeCap));
    return logShare - logZeroShare();
  };
  if (probeCap === Infinity) settle(0);
  else findRoot(surplus, totals.zeros > 0 ? logZeroShare() : 0, SHARE_TOLERANCE);
  return { logProbeRate, totals };
}
