import { ServicecutError } from '@servicecut/errors';
import lruBytes from '../../assembly/lru.ts?wasm';
import { AT_A_TIME, type Kernel } from './kernel.js';

interface Exports {
  readonly memory: WebAssembly.Memory;
  open(at: number, capacity: number, numbers: number): void;
  reserve(count: number): number;
  run(ids: number, count: number, missed: number): number;
}

// Where things are in the kernel's memory.
const IDS = 64;
const MISSED = IDS + 4 * AT_A_TIME;
const OWN = MISSED + AT_A_TIME;
/** Renumbering visits every key, so it is put off for about this many requests. */
const SPARE_NUMBERS = 2 ** 26;

let compiled: WebAssembly.Module | undefined;

export class LruKernel implements Kernel {
  readonly #kernel: Exports;

  /** `spareNumbers` is a multiple of 64, and above {@link AT_A_TIME}. */
  constructor(capacity: number, spareNumbers: number = SPARE_NUMBERS) {
    compiled ??= new WebAssembly.Module(lruBytes);
    this.#kernel = new WebAssembly.Instance(compiled).exports as unknown as Exports;
    this.#kernel.open(OWN, capacity, 64 * Math.ceil(capacity / 64) + spareNumbers);
  }

  reserve(count: number): void {
    if (this.#kernel.reserve(count)) return;
    throw new ServicecutError('limit', `there is no memory for ids up to ${count}`, {
      fix: 'Number the keys in order of appearance, or use part of the trace',
    });
  }

  run(ids: Int32Array, missed: Uint8Array): number {
    const { buffer } = this.#kernel.memory;
    new Int32Array(buffer, IDS, ids.length).set(ids);
    const misses = this.#kernel.run(IDS, ids.length, MISSED);
    missed.set(new Uint8Array(buffer, MISSED, ids.length));
    return misses;
  }
}
