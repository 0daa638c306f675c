export { tableCsv } from './csv.js';
export { type Cell, type Table, tableOf, tableText } from './table.js';
export { grouped, printable, rounded } from './text.js';
