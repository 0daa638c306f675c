import { ServicecutError } from '@servicecut/errors';
import lruBytes from '../../assembly/lru.ts?wasm';
import { AT_A_TIME, boundOf, type Counts, type Kernel } from './kernel.js';

interface Exports {
  readonly memory: WebAssembly.Memory;
  readonly bytes: WebAssembly.Global;
  readonly byteMisses: WebAssembly.Global;
  open(at: number, capacity: number, numbers: number): void;
  run(ids: number, count: number, sizes: number): number;
}

// Where things are in the kernel's memory.
const IDS = 64;
const SIZES = IDS + 4 * AT_A_TIME;
const OWN = SIZES + 8 * AT_A_TIME;
/** Renumbering visits every key, so it is put off for about this many requests. */
const SPARE_NUMBERS = 2 ** 26;

let compiled: WebAssembly.Module | undefined;

export class LruKernel implements Kernel {
  readonly #kernel: Exports;

  /** `spareNumbers` is a multiple of 64, and above {@link AT_A_TIME}. */
  constructor(capacity: number, spareNumbers: number = SPARE_NUMBERS) {
    compiled ??= new WebAssembly.Module(lruBytes);
    this.#kernel = new WebAssembly.Instance(compiled).exports as unknown as Exports;
    this.#kernel.memory.grow(1);
    this.#kernel.open(OWN, capacity, 64 * Math.ceil(capacity / 64) + spareNumbers);
  }

  add(ids: Int32Array, sizes: Float64Array | undefined, counts: Counts): void {
    const kernel = this.#kernel;
    const { buffer } = kernel.memory;
    // Copying would round ids of another type, and so hide a wrong one.
    if (!(ids instanceof Int32Array)) boundOf(ids);
    new Int32Array(buffer, IDS, ids.length).set(ids);
    if (sizes) new Float64Array(buffer, SIZES, sizes.length).set(sizes);
    const misses = kernel.run(IDS, ids.length, SIZES);
    if (misses < 0) {
      throw new ServicecutError('limit', `there is no memory for ids up to ${boundOf(ids)}`, {
        fix: 'Number the keys in order of appearance, or use part of the trace',
      });
    }
    counts.misses += misses;
    if (!sizes) return;
    counts.bytes += kernel.bytes.value;
    counts.byteMisses += kernel.byteMisses.value;
  }
}
