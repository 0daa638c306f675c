export type { Cell } from './cell.js';
export { tableCsv } from './csv.js';
export { type Table, tableOf, tableText } from './table.js';
export { grouped, printable, rounded } from './text.js';
