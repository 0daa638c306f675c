// A driver can miscompile a shader and report nothing, so each device must first reproduce some known results.
import { ServicecutError } from '@servicecut/errors';
import type { Interval, Scenario } from '@servicecut/replay-monoid';
import type { Device } from './device.js';
import { emptyLedger, TOTAL } from './layout.js';
import type { GpuMode, GpuOptions } from './options.js';
import { Pace } from './pace.js';
import { planFor, possibleModes } from './plan.js';
import { DeviceRun } from './run.js';

/**
 * An adapter did not reproduce a known result, so nothing was run on it. Its code is `unavailable`.
 *
 * @example
 * ```js
 * import { createCpuAccumulator } from '@servicecut/cpu-accumulator';
 * import { createGpuAccumulator, KnownAnswerError } from '@servicecut/gpu-accumulator';
 *
 * const accumulator = await createGpuAccumulator(navigator.gpu).catch((error) => {
 *   if (!(error instanceof KnownAnswerError)) throw error;
 *   console.log(`${error.device} computes wrongly, so the CPU takes over.`);
 *   return createCpuAccumulator();
 * });
 * ```
 */
export class KnownAnswerError extends ServicecutError {
  /** The adapter, for a person. */
  readonly device: string;

  constructor(device: string, mode: GpuMode, cause: unknown) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    super('unavailable', `${device} failed its known-answer test in ${mode} mode: ${reason}`, {
      fix: 'Use the CPU back end, or update the driver',
      cause,
    });
    this.device = device;
  }
}

interface KnownAnswer {
  readonly scenario: Scenario;
  readonly interval: Interval;
  /** Of the ledger that the reference back end gives. A test derives it again. */
  readonly checksum: bigint;
}

export const KNOWN_ANSWERS: readonly KnownAnswer[] = [
  // Lanes contend for a few counters, over two dispatches, and the last workgroup is part empty.
  {
    scenario: { blocks: 8, redundancy: 1, resident: 0.75, seed: 1n },
    interval: { from: 2n ** 32n - 30_000n, packets: 70_001n },
    checksum: 0x9cecaf31a89b104dn,
  },
  // Blocks outnumber the slots of grouped mode, and lanes leave the routes at different times.
  {
    scenario: { blocks: 2048, redundancy: 5, resident: 0.4, seed: 2n ** 64n - 59n },
    interval: { from: 2n ** 64n - 20_000n, packets: 20_000n },
    checksum: 0x2e7f17383ed56226n,
  },
  // A whole workgroup runs the longest loops there are, which some drivers cut short.
  {
    scenario: { blocks: 256, redundancy: 64, resident: 0.02, seed: 2n ** 63n + 7n },
    interval: { from: 0n, packets: 16_385n },
    checksum: 0x1b3ed45528bdcfd1n,
  },
];

/** The ledger's words and the first bank's bytes start here, so that a first addition carries into the high half. */
export const FIRST_WORD: bigint = 2n ** 32n - 1n;

/** Changes whenever one word does. It leaves out the saved updates, which depend on the adapter. */
export function checksumOf(ledger: BigUint64Array): bigint {
  return ledger.reduce((sum, word, at) => {
    if (at === TOTAL.saved) return sum;
    const mixed = BigInt.asUintN(64, (sum ^ word) * 0x9e3779b97f4a7c15n);
    return mixed ^ (mixed >> 32n);
  }, 0n);
}

async function check(
  device: Device,
  options: GpuOptions,
  { scenario, interval, checksum }: KnownAnswer,
): Promise<void> {
  let ledger = emptyLedger(scenario).fill(FIRST_WORD);
  const firstBank = Uint32Array.from({ length: 3 * scenario.blocks }, (_, at) =>
    at % 3 === 1 ? Number(FIRST_WORD) : 0,
  );
  const plan = planFor(scenario, device, options);
  const run = await DeviceRun.begin(device, { scenario, plan, ledger, firstBank, pace: new Pace(0) });
  for (let done = 0n; done < interval.packets; done = ledger[TOTAL.packets] - FIRST_WORD) {
    ledger = await run.advance({ from: interval.from + done, packets: interval.packets - done });
  }
  run.release();
  if (checksumOf(ledger) !== checksum) throw new Error('it gave wrong totals');
}

/** Tests each mode that `options` can lead to, with their banks. A device that fails is closed. */
export async function testKnownAnswers(device: Device, options: GpuOptions): Promise<void> {
  for (const mode of possibleModes(options)) {
    try {
      for (const known of KNOWN_ANSWERS) await check(device, { ...options, mode }, known);
    } catch (cause) {
      await device.close();
      throw new KnownAnswerError(device.name, mode, cause);
    }
  }
}
