import { ServicecutError } from '@servicecut/errors';
import { checkShape } from '@servicecut/errors/internal';
import {
  type AccumulateOptions,
  type Accumulator,
  type Interval,
  mergeSummaries,
  type Scenario,
  type Summary,
  summarize,
  validateStream,
} from '@servicecut/replay-monoid';
import { type AdapterSource, Device } from './device.js';
import { DeviceLostError } from './device-lost-error.js';
import { testKnownAnswers } from './known-answers.js';
import { emptyLedger, TOTAL, totalsOf } from './layout.js';
import { type GpuMode, type GpuOptions, validateOptions } from './options.js';
import { Pace } from './pace.js';
import { chooseMode, planFor } from './plan.js';
import { DeviceRun } from './run.js';

/** The WebGPU back end. It reports progress at checkpoints, so what it reports is never lost. */
export interface GpuAccumulator extends Accumulator {
  readonly backend: 'webgpu';
  /** True if its speed is not a GPU's: the adapter runs on the CPU, or the fallback has taken over. */
  readonly software: boolean;
  /** Updates that grouped mode has saved so far: a group of n packets saves n - 1. */
  readonly savedUpdates: bigint;
  /** The mode in which this scenario runs. */
  modeFor(scenario: Scenario): GpuMode;
}

/** Devices that may fail in a row, with no checkpoint between them, before WebGPU is given up. */
const MOST_FAILURES = 3;

const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

class RecoveringAccumulator implements GpuAccumulator {
  readonly backend = 'webgpu';
  readonly #options: GpuOptions;
  /** Dawn's instance must outlive its devices, and must then be let go for Node to exit. */
  #source: AdapterSource | undefined;
  #device: Device;
  /** Why `#device` is gone, if it is. */
  #loss: { readonly cause: unknown } | undefined;
  #fallbackOpening: Promise<Accumulator> | undefined;
  #fallback: Accumulator | undefined;
  #saved = 0n;
  #lastJob: Promise<unknown> = Promise.resolve();
  #closing: Promise<void> | undefined;

  constructor(source: AdapterSource, device: Device, options: GpuOptions) {
    this.#source = source;
    this.#device = device;
    this.#options = options;
  }

  get device(): string {
    return this.#fallback ? `${this.#fallback.device}, after losing ${this.#device.name}` : this.#device.name;
  }

  get software(): boolean {
    return this.#fallback !== undefined || this.#device.software;
  }

  get savedUpdates(): bigint {
    return this.#saved;
  }

  modeFor(scenario: Scenario): GpuMode {
    validateStream(scenario, { from: 0n, packets: 0n });
    return chooseMode(scenario, this.#device.width, this.#options);
  }

  async accumulate(scenario: Scenario, interval: Interval, options: AccumulateOptions = {}): Promise<Summary> {
    if (this.#closing)
      throw new ServicecutError('bad-argument', 'the accumulator is closed', { fix: 'Create another' });
    validateStream(scenario, interval);
    checkShape('options', options, { 'onProgress?': 'function', 'stop?': 'signal' });
    const job = this.#lastJob.then(async () => {
      const done = await this.#runOnDevices(scenario, interval, options);
      return done.packets === interval.packets || options.stop?.aborted ? done : this.#finish(done, interval, options);
    });
    this.#lastJob = job.catch(() => {});
    return job;
  }

  close(): Promise<void> {
    this.#closing ??= this.#lastJob.then(async () => {
      await this.#device.close();
      this.#source = undefined;
      await this.#fallback?.close();
    });
    return this.#closing;
  }

  /** Goes from checkpoint to checkpoint until it is done, is stopped, or runs out of devices. */
  async #runOnDevices(scenario: Scenario, interval: Interval, options: AccumulateOptions): Promise<Summary> {
    const { onProgress, stop } = options;
    const leg = BigInt(this.#options.checkpointPackets ?? Number.MAX_SAFE_INTEGER);
    let ledger = emptyLedger(scenario);
    let run: DeviceRun | undefined;
    let failures = 0;
    try {
      while (ledger[TOTAL.packets] < interval.packets && !stop?.aborted && failures < MOST_FAILURES) {
        if (this.#loss && !(await this.#replaceDevice())) break;
        const plan = planFor(scenario, this.#device, this.#options);
        const before = ledger;
        const left = interval.packets - before[TOTAL.packets];
        const next = { from: interval.from + before[TOTAL.packets], packets: left < leg ? left : leg };
        try {
          run ??= await DeviceRun.begin(this.#device, { scenario, plan, ledger, pace: new Pace(failures) });
          ledger = await run.advance(next, stop);
        } catch (cause) {
          run = undefined;
          failures++;
          this.#loss = { cause };
          await this.#device.close();
          this.#options.onWarning?.(`lost ${this.#device.name} at counter ${next.from}: ${messageOf(cause)}`);
          continue;
        }
        failures = 0;
        this.#saved += ledger[TOTAL.saved] - before[TOTAL.saved];
        onProgress?.(ledger[TOTAL.packets]);
      }
    } finally {
      run?.release();
    }
    return summarize(scenario, { from: interval.from, packets: ledger[TOTAL.packets] }, [totalsOf(ledger, scenario)]);
  }

  async #replaceDevice(): Promise<boolean> {
    if (this.#fallback || !this.#source) return false;
    // A browser may answer a GPU crash with a software adapter, which must not displace the caller's own fallback.
    const hardwareOnly = !this.#device.software && this.#options.fallback !== undefined;
    const device = await Device.open(this.#source, hardwareOnly).catch(() => undefined);
    if (!device) return false;
    try {
      await testKnownAnswers(device, this.#options);
    } catch (cause) {
      this.#loss = { cause };
      this.#options.onWarning?.(messageOf(cause));
      return false;
    }
    this.#device = device;
    this.#loss = undefined;
    return true;
  }

  /** Hands the packets after `done` to the fallback. */
  async #finish(done: Summary, interval: Interval, { onProgress, stop }: AccumulateOptions): Promise<Summary> {
    const { fallback, onWarning } = this.#options;
    if (!fallback) throw new DeviceLostError(done, this.#loss?.cause);
    const { blocks, redundancy, resident, seed } = done;
    const rest = { from: done.from + done.packets, packets: interval.packets - done.packets };
    const options = { stop, onProgress: onProgress && ((packets: bigint) => onProgress(done.packets + packets)) };
    try {
      if (!this.#fallback) {
        this.#fallbackOpening ??= fallback();
        this.#fallback = await this.#fallbackOpening;
        onWarning?.(`no WebGPU device is left, so the work continues with ${this.#fallback.device}`);
      }
      return mergeSummaries(
        done,
        await this.#fallback.accumulate({ blocks, redundancy, resident, seed }, rest, options),
      );
    } catch (cause) {
      throw new DeviceLostError(done, cause);
    }
  }
}

/** Opens the back end on the first adapter that `source` offers. `fix` is the advice if there is none. */
export async function openOn(
  source: AdapterSource | undefined,
  options: GpuOptions,
  fix: string,
): Promise<GpuAccumulator> {
  // A browser without WebGPU has no `navigator.gpu`, which is no mistake of the caller's.
  if (source !== undefined && source !== null) checkShape('gpu', source, { requestAdapter: 'function' });
  validateOptions(options);
  const refuse = (cause: unknown): never => {
    throw new ServicecutError('unavailable', `the WebGPU adapter gave no device: ${messageOf(cause)}`, { fix, cause });
  };
  const device = source && (await Device.open(source, false).catch(refuse));
  if (!source || !device) throw new ServicecutError('unavailable', 'there is no WebGPU adapter', { fix });
  await testKnownAnswers(device, options);
  return new RecoveringAccumulator(source, device, options);
}

/**
 * Generates and accumulates the stream on a device of `gpu`, such as `navigator.gpu`. For Node, see `/node`.
 * It rejects with a `KnownAnswerError` if the device does not reproduce known results.
 *
 * @example
 * ```js
 * import { createCpuAccumulator } from '@servicecut/cpu-accumulator';
 * import { createGpuAccumulator } from '@servicecut/gpu-accumulator';
 *
 * const gpu = await createGpuAccumulator(navigator.gpu, { fallback: createCpuAccumulator });
 * const scenario = { blocks: 8, redundancy: 1, resident: 0.5, seed: 1n };
 * const summary = await gpu.accumulate(scenario, { from: 0n, packets: 1000n });
 * console.log(summary.oneParent); // => 510n
 * await gpu.close();
 * ```
 */
export function createGpuAccumulator(gpu: GPU, options: GpuOptions = {}): Promise<GpuAccumulator> {
  return openOn(
    gpu,
    options,
    'Use a browser that has WebGPU turned on, and a page served over HTTPS or from localhost',
  );
}
