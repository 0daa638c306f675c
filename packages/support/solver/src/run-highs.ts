import type { Highs, ModelData } from 'highs';
import { failed, NO_BOUND, stopped } from './outcomes.js';
import type { Program, Solution } from './program.js';

const FEASIBLE = 2;
/** WebAssembly memory never shrinks, so an instance that has grown past this is dropped. */
const MOST_KEPT_BYTES = 64 * 2 ** 20;

export function startHighs(module: { default: unknown }): Promise<Highs> {
  return (module.default as (options: object) => Promise<Highs>)({ print() {}, printErr() {} });
}

/** Whether an instance may solve another program. After a failure its heap may be corrupt. */
export function isReusable(highs: Highs, { reason }: Solution): boolean {
  return reason !== 'failed' && highs.memoryBytes <= MOST_KEPT_BYTES;
}

function modelOf({ infinity }: Highs, { cost, upper, integers, rows }: Program): ModelData {
  const shape = { numCols: cost.length, numRows: rows.length };
  const starts = [0];
  for (const row of rows) starts.push(starts[starts.length - 1] + row.columns.length);
  const indices = rows.flatMap((row) => row.columns);
  const values = rows.flatMap((row) => row.values ?? row.columns.map(() => 1));
  return {
    ...shape,
    colCost: cost,
    colLower: cost.map(() => 0),
    colUpper: upper,
    rowLower: rows.map((row) => row.lower ?? -infinity),
    rowUpper: rows.map((row) => row.upper ?? infinity),
    matrix: { ...shape, format: 'csr', starts, indices, values },
    ...(integers > 0 && { integrality: Int32Array.from(cost, (_, column) => (column < integers ? 1 : 0)) }),
  };
}

/** How a run ended, for each of HiGHS's model statuses. */
function endingOf({ constants: { modelStatus: statuses } }: Highs, status: number, program: Program): Solution {
  // A known solution refutes the claim, which can then only be numerical trouble.
  const infeasible: Solution = program.start
    ? failed('HiGHS called a program with a known solution infeasible')
    : { status: 'infeasible', bound: Number.POSITIVE_INFINITY };
  switch (status) {
    case statuses.optimal:
      return { status: 'optimal', bound: NO_BOUND };
    case statuses.infeasible:
      return infeasible;
    case statuses.unboundedOrInfeasible:
      return program.cost.every((cost, column) => cost >= 0 || Number.isFinite(program.upper[column]))
        ? infeasible
        : stopped('unbounded');
    case statuses.unbounded:
      return stopped('unbounded');
    case statuses.empty:
      return program.rows.every(({ lower = 0, upper = 0 }) => lower <= 0 && upper >= 0)
        ? { status: 'optimal', values: new Float64Array(0), bound: 0 }
        : infeasible;
    case statuses.timeLimit:
      return stopped('time-limit');
    default:
      // An error, or a limit that was never set.
      return failed(`HiGHS ended with the status ${Object.entries(statuses).find(([, code]) => code === status)?.[0]}`);
  }
}

/**
 * Solves on the calling thread, and reports each better solution or bound on the way. Bounds are HiGHS's own, with no
 * room for error. If this throws, the instance must not be called again, even to free the model.
 */
export function runHighs(
  highs: Highs,
  program: Program,
  seconds: number,
  onProgress: (found: Partial<Solution>) => void,
): Solution {
  const { callbackType } = highs.constants;
  const model = highs.createModel(modelOf(highs, program));
  let bound = NO_BOUND;
  model.options.set({ output_flag: false, mip_rel_gap: 0, time_limit: seconds });
  if (program.start) model.setSolution({ indices: [...program.start.keys()], values: program.start });
  const { modelStatus } = model.run({
    [callbackType.mipImprovingSolution]: ({ data }) => void onProgress({ values: data.mip_solution }),
    [callbackType.mipInterrupt]({ data: { mip_dual_bound: raw = NO_BOUND } }) {
      if (!(Number.isFinite(raw) && raw > bound)) return;
      bound = raw;
      onProgress({ bound });
    },
  });
  let solution = endingOf(highs, modelStatus, program);
  if (solution.reason === 'failed') return solution;
  if (program.cost.length > 0 && (solution.status === 'optimal' || solution.reason === 'time-limit')) {
    const found = model.info.get('primal_solution_status') === FEASIBLE ? model.getSolution() : undefined;
    if (program.integers > 0) bound = Number(model.info.get('mip_dual_bound'));
    solution = { ...solution, ...(found && { values: found.colValue, duals: found.rowDual }), bound };
  }
  model.dispose();
  return solution;
}
