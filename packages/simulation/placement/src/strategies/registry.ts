// The paper cited here is "REMARC: Reduction-Modeled Adaptive Replacement".
import { type Named, parseSpec } from '@servicecut/policies/internal';
import { MOST_REQUESTS } from '../model.js';
import { ALPHA, LAMBDA, MAX } from '../remarc/state.js';
import { ema, slidingWindow } from './counting.js';
import { desire } from './desire.js';
import { PROJECTIONS, projected, remarc } from './remarc.js';
import type { StrategyFactory } from './strategy.js';

type Entry = Named<StrategyFactory | undefined>;
type Parameter = NonNullable<Entry['parameters']>[string];

const real = (initial: number, most: number): Parameter => ({ initial, least: 0, most, real: true });
const rate = (initial: number): Parameter => ({ initial, least: 0.001, most: 0.999, real: true });
const count = (initial: number): Parameter => ({ initial, least: 1, most: MOST_REQUESTS });
const flag = (initial: number): Parameter => ({ initial, least: 0, most: 1 });

/** Three levels, which is what the sweep in section 11.2 of the REMARC paper favours. */
const margin = real(3 / MAX, 1);
const state = { alpha: rate(ALPHA), lambda: rate(LAMBDA) };
const projection = (name: keyof typeof PROJECTIONS): Entry => ({
  parameters: { ...state, quantized: flag(0), margin },
  create: (values) => projected(PROJECTIONS[name], values),
});

const STRATEGIES: Readonly<Record<string, Entry>> = {
  static: { create: () => () => () => {} },
  majority: { parameters: { margin: real(0, 1e9) }, create: (values) => slidingWindow({ ...values, size: Infinity }) },
  window: { parameters: { size: count(20_000), margin: real(2, 1e9) }, create: slidingWindow },
  ema: { parameters: { alpha: rate(1 - LAMBDA), margin }, create: ema },
  desire: { parameters: { ratio: real(1.3, 1e9), every: count(64) }, create: desire },
  remarc: { parameters: { ...state, quantized: flag(1), threshold: margin, feedback: flag(1) }, create: remarc },
  'remarc-linear': projection('linear'),
  'remarc-log': projection('log'),
  'remarc-product': projection('product'),
  oracle: { create: () => undefined },
};

/** Undefined for the oracle, which is computed and not replayed. */
export function strategyNamed(spec: string): StrategyFactory | undefined {
  return parseSpec('strategy', spec, STRATEGIES);
}
