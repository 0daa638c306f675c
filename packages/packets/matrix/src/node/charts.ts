import type { ChartReport } from '@servicecut/report/html';
import { chartsOf } from '../charts.js';
import { type Deviation, deviationsOf } from '../deviation.js';
import { type MatrixPlan, tasksOf } from '../plan.js';
import type { Result } from '../result.js';
import { checkRun } from './check-run.js';

/** What `chartReport` needs to show the results that `runMatrix` gave for this folder and plan. */
export async function matrixCharts(folder: string, plan: MatrixPlan, results: readonly Result[]): Promise<ChartReport> {
  const deviations: Deviation[] = [];
  for (const [at, task] of tasksOf(plan).entries()) {
    deviations.push(...deviationsOf(await checkRun(folder, task, plan.length, results[at])));
  }
  return chartsOf(results, deviations);
}
