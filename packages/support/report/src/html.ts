// Apart from the index because it carries its pages' scripts, which a command that prints text should not load.
export type { Axis, Chart, ChartReport, Point, Series } from './html/chart.js';
export { chartReport } from './html/chart-report.js';
export type { NetworkReport } from './html/network-data.js';
export { networkReport } from './html/network-report.js';
