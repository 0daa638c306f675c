import { refuse } from '@servicecut/documents';
import { quote } from '@servicecut/errors';
import { columnsCalled, isCalled, startsWithHeader } from '../tables/header.js';
import { BYTES_FIELD, findField } from '../tables/log-fields.js';
import { detectLogLayout, isBlank, type LogLayout } from '../tables/log-records.js';
import { headerKey, SEPARATOR_HINT, startsWithMarkedId } from '../tables/rows.js';
import type { TraceSettings } from './batch.js';

export const KEY_FIELD =
  /^(key|cachekey|id|(obj|object|item|block|page)(id)?|url|uri|path|lbn|lba|hashed(host)?pathquery)$/;
const NUMBER = /^[+-]?[\d.,]+$/;
const MOST_TITLE_LINES = 5;
const TIME_FIELD = /^(time|timestamp|ts|clocktime|datetime|optime|relativeunix)$/;

/** Whether a cell is a usual name for the column of keys. A URL such as `/page` is a key, and no name. */
export function namesKey(cell: string): boolean {
  return !cell.includes('/') && isCalled(cell, KEY_FIELD);
}

/** The lines above a single column of keys: a hint or a fence, or a title that a blank line parts from the header. */
export function linesOfTitle(sample: readonly string[]): number {
  const lines = sample.map((line) => line.trim());
  const header = lines.slice(0, MOST_TITLE_LINES + 1).findIndex(namesKey);
  if (['', '""'].includes(lines[header - 1]) && lines.lastIndexOf(lines[header]) === header) return header;
  return Number(SEPARATOR_HINT.test(lines[0]) || lines[0].startsWith('```'));
}

/**
 * Whether a line is blank or a comment. A whole row that starts like `//host/path` or `%20` is a request. So is one like
 * `#N/A` under a header; without one, it may be the header, commented out.
 */
export function isRemark(line: string, layout: LogLayout, hasHeader: boolean): boolean {
  if (!isBlank(line)) return false;
  const cells = startsWithMarkedId(line) && (hasHeader || !line.startsWith('#')) ? layout.parse(line) : undefined;
  return !cells || cells.every((cell = '', column) => headerKey(cell) === headerKey(layout.fields[column]));
}

/** The layout and the lines again, with a header that is written as a comment, as libCacheSim's is, made plain. */
export function withPlainHeader(layout: LogLayout, lines: string[], options: TraceSettings): [LogLayout, string[]] {
  const above = layout.firstRow - 1;
  if (above < 0 || options.header === false || !/^\s*#/.test(lines[above])) return [layout, lines];
  const plain = lines[above].replace(/^\s*#+\s*/, '');
  const isName = (cell = ''): boolean => namesKey(cell) || headerKey(cell) === headerKey(options.keyColumn ?? '');
  const isHeader = (cells: readonly (string | undefined)[] = []): boolean =>
    cells.some((cell) => cell && isName(cell)) && !cells.some((cell) => NUMBER.test(cell ?? ''));
  // A sentence has cells too if spaces separate them, so the row below must be no header itself.
  if (!isHeader(layout.parse(plain)) || !layout.fields.some((cell) => NUMBER.test(cell))) return [layout, lines];
  const sample = lines.with(above, plain);
  return [detectLogLayout(sample), sample];
}

/** Where a request's parts are in a line, or -1. */
export interface Columns {
  readonly key: number;
  readonly size: number;
  readonly time: number;
  readonly hasHeader: boolean;
}

function hasHeader(layout: LogLayout, options: TraceSettings, nextRow: readonly (string | undefined)[] = []): boolean {
  const isNumber = (cell = ''): boolean => NUMBER.test(cell);
  const named = [options.keyColumn, options.sizeColumn, options.timeColumn].some(
    (name) => name !== undefined && !isNumber(name),
  );
  const hasData = layout.fields.some(isNumber);
  return startsWithHeader(layout, {
    isHeader: options.header ?? (named || undefined),
    hasData,
    // Words above numbers are names too, even if we do not know them.
    hasNames: layout.fields.some(namesKey) || (!hasData && nextRow.some(isNumber)),
    otherFix: '--format text if each line is one key',
  });
}

export function findColumns(
  layout: LogLayout,
  options: TraceSettings,
  nextRow?: readonly (string | undefined)[],
): Columns {
  const header = hasHeader(layout, options, nextRow);
  const names = layout.kind === 'table' && !header ? [] : layout.fields;
  const repeats = names.find((name) => headerKey(name) === 'opcount');
  if (repeats) options.onWarning?.(`each row counts as one request, whatever its ${repeats}`);
  const find = (what: string, chosen: string | undefined, pattern: RegExp, required: boolean): number => {
    if (chosen !== undefined) return findField(layout, chosen);
    const found = columnsCalled(names, pattern);
    if (found.length === 1 || (found.length === 0 && !required)) return found[0] ?? -1;
    const among = (found.length > 0 ? found.map((field) => names[field]) : layout.fields).map(quote).join(', ');
    return refuse(
      undefined,
      `it is unclear which of ${among} is the ${what}`,
      `Choose with --${what}-column, by name or number`,
    );
  };
  return {
    key: find('key', options.keyColumn ?? (layout.kind === 'access log' ? 'url' : undefined), KEY_FIELD, true),
    size: find('size', options.sizeColumn, BYTES_FIELD, options.pageSize !== undefined),
    time: options.withTimes ? find('time', options.timeColumn, TIME_FIELD, true) : -1,
    hasHeader: header,
  };
}
