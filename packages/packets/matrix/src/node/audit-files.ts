import { join } from 'node:path';
import { writeAtomically } from '@servicecut/formats/node';
import { tableCsv, tableOf } from '@servicecut/report';
import type { AcceptedMatrix } from './audit.js';

/** Writes an audit's tables and reports into a folder, and returns their names. */
export function writeAuditFiles(folder: string, { rows, deviations, findings, ...verdict }: AcceptedMatrix): string[] {
  const json = (format: string, value: object): string =>
    `${JSON.stringify({ format, version: 1, ...value }, null, 2)}\n`;
  const files = {
    'summary.csv': tableCsv(tableOf(rows)),
    'deviation_summary.csv': tableCsv(tableOf(deviations)),
    'deviation_report.json': json('servicecut-deviations', findings),
    'validation.json': json('servicecut-validation', verdict),
  };
  for (const [name, text] of Object.entries(files)) writeAtomically(join(folder, name), text);
  return Object.keys(files);
}
