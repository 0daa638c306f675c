// The script of a page of charts.
import type { ChartReport } from '../html/chart.js';
import { chartFigure } from './chart-figure.js';
import { dataTable } from './data-table.js';
import { embeddedJson, html, show } from './dom.js';

const { charts, tables, notes }: Required<ChartReport> = JSON.parse(embeddedJson(), (_, value) =>
  typeof value?.bigint === 'string' ? BigInt(value.bigint) : value,
);

show(...charts.map((chart) => chartFigure(chart, charts.length === 1)));
for (const table of tables) {
  const rows = dataTable(table, { label: table.title, pageRows: 40 });
  show(html('section', { class: 'wide' }, html('h2', {}, table.title), rows));
}
if (notes.length > 0) {
  show(html('section', { class: 'wide' }, html('h2', {}, 'Notes'), ...notes.map((note) => html('p', {}, note))));
}
