import type { Highs, ModelData } from 'highs';
import type { Program, Solution } from './program.js';

const FEASIBLE = 2;
/** HiGHS works in doubles with tolerances, so the last digits of a large bound mean nothing. */
const RELATIVE_ERROR = 1e-9;
const ABSOLUTE_ERROR = 1e-4;

export function startHighs(module: { default: unknown }): Promise<Highs> {
  return (module.default as (options: object) => Promise<Highs>)({ print() {} });
}

function wholeBound(raw: number | undefined): number {
  if (raw === undefined || !Number.isFinite(raw)) return Number.NEGATIVE_INFINITY;
  return Math.ceil(raw - ABSOLUTE_ERROR - RELATIVE_ERROR * Math.abs(raw));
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

/** Solves on the calling thread, and reports each better solution or bound on the way. */
export function runHighs(
  highs: Highs,
  program: Program,
  seconds: number,
  onProgress: (found: Partial<Solution>) => void,
): Solution {
  const { callbackType, modelStatus: statuses } = highs.constants;
  const model = highs.createModel(modelOf(highs, program));
  let bound = Number.NEGATIVE_INFINITY;
  try {
    model.options.set({ output_flag: false, mip_rel_gap: 0, time_limit: seconds });
    if (program.start) model.setSolution({ indices: [...program.start.keys()], values: program.start });
    const { modelStatus } = model.run({
      [callbackType.mipImprovingSolution]: ({ data }) => void onProgress({ values: data.mip_solution }),
      [callbackType.mipInterrupt]({ data }) {
        if (wholeBound(data.mip_dual_bound) <= bound) return;
        bound = wholeBound(data.mip_dual_bound);
        onProgress({ bound });
      },
    });
    if (modelStatus === statuses.infeasible) return { status: 'infeasible', bound: Number.POSITIVE_INFINITY };
    const found = model.info.get('primal_solution_status') === FEASIBLE ? model.getSolution() : undefined;
    if (program.integers > 0) bound = wholeBound(Number(model.info.get('mip_dual_bound')));
    return {
      status: modelStatus === statuses.optimal ? 'optimal' : 'stopped',
      values: found?.colValue,
      duals: found?.rowDual,
      bound,
    };
  } finally {
    model.dispose();
  }
}
