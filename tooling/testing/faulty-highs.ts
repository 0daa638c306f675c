// Threads of the solver on which HiGHS fails in a chosen way.
import { Worker, type WorkerOptions } from 'node:worker_threads';

const ending = (status: number): string => `run = () => ({ modelStatus: ${status} })`;

/** Statements that spoil a stand-in for the `highs` package. */
export const FAULTS: Record<string, string> = {
  'a missing package': 'await import("no-such-package")',
  'a refused model': 'load = () => { throw new Error("passModel failed") }',
  'an abort': 'run = () => { throw new WebAssembly.RuntimeError("Aborted()") }',
  'a lack of memory': 'run = () => new ArrayBuffer(2 ** 52)',
  'a dying thread': 'run = () => process.exit(1)',
  'a solve error': ending(4),
  'an unknown status': ending(15),
};

/** The source of the stand-in. Every run first reports a bound that is far too high. */
export function faultyHighs(fault: string): string {
  return `let load = () => {}, run, memoryBytes = 0; ${fault};
    export default async () => ({
      infinity: Infinity,
      memoryBytes,
      constants: { callbackType: { mipInterrupt: 1 }, modelStatus: { solveError: 4, optimal: 7, infeasible: 8, unknown: 15 } },
      createModel: () => (load(), {
        options: { set() {} },
        info: { get: () => 0 },
        setSolution() {},
        dispose() {},
        run: (callbacks) => (callbacks[1]({ data: { mip_dual_bound: 1e18 } }), run()),
      }),
    });`;
}

/** Runs `work` with that stand-in on every new thread, and returns its result and the threads started. */
export async function withFault<Result>(fault: string, work: () => Promise<Result>): Promise<[Result, Worker[]]> {
  const started: Worker[] = [];
  class FaultyWorker extends Worker {
    constructor(source: string, options: WorkerOptions) {
      super(source, { ...options, workerData: `data:text/javascript,${encodeURIComponent(faultyHighs(fault))}` });
      started.push(this);
    }
  }
  const real = process.getBuiltinModule;
  process.getBuiltinModule = ((id: string) =>
    id === 'node:worker_threads' ? { Worker: FaultyWorker } : real(id)) as typeof real;
  try {
    return [await work(), started];
  } finally {
    process.getBuiltinModule = real;
  }
}
