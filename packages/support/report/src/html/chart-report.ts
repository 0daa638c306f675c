import { badArgument, quote, ServicecutError } from '@servicecut/errors';
import script from '../page/chart-page.ts?page';
import { type Chart, type ChartReport, hasCategories } from './chart.js';
import { pageOf } from './document.js';

function validate(chart: Chart): void {
  const refuse = (problem: string, fix: string): never => {
    throw new ServicecutError('bad-argument', problem, { place: `chart ${quote(chart.title)}`, fix });
  };
  if (chart.x.log && hasCategories(chart)) refuse('categories cannot lie on a log axis', 'Leave out x.log');
  if (chart.kind === 'bar' && chart.series.some(({ reference }) => reference))
    refuse('a bar chart has no reference lines', 'Give the reference its own bars');
}

/** A self-contained HTML page of charts and tables. */
export function chartReport(report: ChartReport): string {
  if (!Array.isArray(report?.charts)) throw badArgument('charts', 'a list', report?.charts);
  const { title, verdict, charts, tables = [], notes = [] } = report;
  charts.forEach(validate);
  const json = JSON.stringify({ charts, tables, notes }, (_, value) =>
    typeof value === 'bigint' ? { bigint: String(value) } : value,
  );
  return pageOf({ title, verdict, json, script });
}
