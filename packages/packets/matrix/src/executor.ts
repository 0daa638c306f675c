import { checkShape } from '@servicecut/errors/internal';
import type { Accumulator } from '@servicecut/replay-monoid';
import type { MatrixPlan, Task } from './plan.js';
import type { Measurement } from './result.js';

/** Runs tasks, and yields their measurements in order. */
export type Executor = (tasks: readonly Task[], length: MatrixPlan['length']) => AsyncIterable<Measurement>;

/** More than any timed run reaches, and within the overflow limit. */
const ENDLESS = 10n ** 16n;

/** Runs one interval of a task. A timed run always does some work, however short its time. */
export async function measure(
  accumulator: Accumulator,
  task: Task,
  from: bigint,
  length: MatrixPlan['length'],
): Promise<Measurement> {
  const stopper = new AbortController();
  const savedBefore = accumulator.savedUpdates ?? 0n;
  const began = performance.now();
  const elapsed = (): number => (performance.now() - began) / 1000;
  const summary = await accumulator.accumulate(
    task,
    { from, packets: 'packets' in length ? length.packets : ENDLESS },
    {
      stop: stopper.signal,
      onProgress(done) {
        if ('seconds' in length && done > 0n && elapsed() >= length.seconds) stopper.abort();
      },
    },
  );
  const { backend, device, savedUpdates = 0n } = accumulator;
  return {
    task,
    summary,
    impactGroups: summary.oneParent - (savedUpdates - savedBefore),
    seconds: elapsed(),
    backend,
    device,
  };
}

/**
 * Runs tasks one after another on this machine.
 *
 * @example
 * ```js
 * import { localExecutor } from '@servicecut/matrix';
 * import { createReferenceAccumulator } from '@servicecut/replay-monoid';
 *
 * const execute = localExecutor(createReferenceAccumulator());
 * const task = { scenario: 0, replicate: 0, blocks: 8, redundancy: 1, resident: 0.5, seed: 1n };
 * for await (const { summary } of execute([task], { packets: 1000n })) console.log(summary.oneParent); // => 510n
 * ```
 */
export function localExecutor(accumulator: Accumulator): Executor {
  checkShape('accumulator', accumulator, { accumulate: 'function' });
  return async function* (tasks, length) {
    for (const task of tasks) yield await measure(accumulator, task, 0n, length);
  };
}
