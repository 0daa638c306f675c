// Chooses a mode and a number of banks, from the collision estimate of Corollary 7.3.
// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import { ServicecutError } from '@servicecut/errors';
import { ResidencyIndex, type Scenario } from '@servicecut/replay-monoid';
import { CELL_BYTES } from './layout.js';
import type { GpuMode, GpuOptions } from './options.js';

export interface Plan {
  readonly mode: GpuMode;
  readonly banks: number;
}

/** Grouping adds a step for every packet, so it needs many lanes to share a block. */
const GROUP_FROM = 1 / 4;
/** Just under the 0.6% of the paper's pilot, where 32 banks beat one. */
const BANK_FROM = 1 / 256;
const USUAL_BANKS = 32;
/** Every dispatch ends by sweeping the banks, so by default they stay small. */
const USUAL_BANK_BYTES = 2 ** 25;
const CLASS_SHARES = [0.9, 0.1];

/** A bound on the share of updates that grouping a warp of this width would save. */
export function collisionEstimate(scenario: Scenario, width: number): number {
  const { half, residents } = new ResidencyIndex(scenario);
  if (residents === 0) return 0;
  const absent = 1 - residents / half;
  // A block is the only resident parent if every route goes to it or to an absent block, and not all to absent ones.
  const [hot, cold] = CLASS_SHARES.map(
    (share) => (absent + share / half) ** scenario.redundancy - absent ** scenario.redundancy,
  );
  return hot + cold > 0 ? (((width - 1) / 2) * (hot ** 2 + cold ** 2)) / (hot + cold) : 0;
}

export function chooseMode(scenario: Scenario, width: number, { mode = 'auto', banks }: GpuOptions): GpuMode {
  if (mode !== 'auto') return mode;
  const collisions = collisionEstimate(scenario, width);
  if (collisions >= GROUP_FROM) return 'grouped';
  if (banks !== undefined) return banks > 1 ? 'banked' : 'direct';
  return collisions >= BANK_FROM ? 'banked' : 'direct';
}

/** Every mode that {@link chooseMode} can give for these options. */
export function possibleModes({ mode = 'auto', banks }: GpuOptions): GpuMode[] {
  if (mode !== 'auto') return [mode];
  if (banks !== undefined) return [banks > 1 ? 'banked' : 'direct', 'grouped'];
  return ['direct', 'banked', 'grouped'];
}

export function planFor(
  scenario: Scenario,
  { width, mostBytes }: { readonly width: number; readonly mostBytes: number },
  options: GpuOptions,
): Plan {
  const mode = chooseMode(scenario, width, options);
  if (mode === 'direct') return { mode, banks: 1 };
  const banksIn = (bytes: number): number => 2 ** Math.floor(Math.log2(bytes / (CELL_BYTES * scenario.blocks)));
  const { banks = Math.min(USUAL_BANKS, banksIn(USUAL_BANK_BYTES)) } = options;
  if (banks > banksIn(mostBytes)) {
    const problem = `${banks} banks of ${scenario.blocks} blocks do not fit the adapter's ${mostBytes}-byte buffers`;
    throw new ServicecutError('limit', problem, { place: 'banks', fix: `Use at most ${banksIn(mostBytes)}` });
  }
  return { mode, banks };
}
