import { ArcKernel } from './arc.js';
import type { Kernel } from './kernel.js';
import { LruKernel } from './lru.js';
import { S3FifoKernel } from './s3-fifo.js';
import { SieveKernel } from './sieve.js';

const KERNELS = new Map<unknown, new (capacity: number) => Kernel>([
  ['lru', LruKernel],
  ['sieve', SieveKernel],
  ['arc', ArcKernel],
  ['s3-fifo', S3FifoKernel],
]);
/** A line may have 16 places for each of twice this many ids, and a place has 28 bits. */
const MOST_IN_LINES = 2 ** 22;
const MOST_OBJECTS = 2 ** 27;

interface Cache {
  readonly policy: unknown;
  readonly capacity: number;
  readonly unit?: string;
}

export function hasKernel({ policy, capacity, unit }: Cache): boolean {
  const most = policy === 'lru' || policy === 'sieve' ? MOST_OBJECTS : MOST_IN_LINES;
  return KERNELS.has(policy) && unit !== 'bytes' && Number.isInteger(capacity) && capacity >= 1 && capacity <= most;
}

export function kernelFor(cache: Cache): Kernel | undefined {
  const Kind = hasKernel(cache) ? KERNELS.get(cache.policy) : undefined;
  try {
    return Kind && new Kind(cache.capacity);
  } catch {
    // A page may forbid WebAssembly, and a process may lack the address space. The policy itself gives the same counts.
    return undefined;
  }
}
