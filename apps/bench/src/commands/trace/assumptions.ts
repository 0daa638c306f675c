// What an answer rests on, and what the trace says that it left out.
import { quote } from '@servicecut/errors';
import { counted } from '@servicecut/errors/internal';
import type { OperationCounts, TraceReading } from '@servicecut/formats/node';
import { grouped, printable } from '@servicecut/report';
import type { LruCurve, ReplayRules } from '@servicecut/simulator';

/** The flags that decide what counts. */
export interface Counting extends Pick<ReplayRules, 'onResize'> {
  operations?: boolean;
}

/** Those kinds of row besides reads that the trace has. */
function otherRows({ writes, deletes, others }: OperationCounts): string[] {
  const kinds = { write: writes, delete: deletes, 'other operation': others };
  return Object.entries(kinds).flatMap(([name, count]) => (count > 0 ? counted(count, name) : []));
}

function columnsText({ format, keyColumns, sizeColumn }: TraceReading): string {
  const key = keyColumns.length > 0 ? keyColumns.map(quote).join(' + ') : 'each line';
  return printable(`Read as ${format}. Key: ${key}. Size: ${sizeColumn === null ? 'none' : quote(sizeColumn)}.`);
}

function operationsText(
  { operations: counts, operationColumn, ttlColumn }: TraceReading,
  { operations }: Counting,
): string {
  if (!counts || (!operations && otherRows(counts).length + counts.ttls === 0)) return '';
  const rows = [counted(counts.reads, 'read'), ...otherRows(counts)].join(', ');
  const ttls = counts.ttls > 0 ? ` TTLs in ${quote(ttlColumn)}: ${grouped(counts.ttls)}.` : '';
  const found = `${operationColumn === null ? '' : `Operations in ${quote(operationColumn)}: ${rows}.`}${ttls}`;
  return printable(`${found} ${operations ? 'Only reads are requests.' : 'Each row counts as a read.'}`.trim());
}

function curveText({ exactFrom, unit }: LruCurve): string {
  if (exactFrom === null) return 'The LRU curve is an estimate; --capacity simulates a size exactly.';
  return exactFrom > 0 ? `The LRU curve is exact from ${grouped(exactFrom)} ${unit}, the largest object.` : '';
}

export function assumptionsOf(
  { reading, curve, warmUp }: { reading?: TraceReading; curve?: LruCurve; warmUp: number },
  flags: Counting,
): string[] {
  const changes = reading?.sizeChanges ?? 0;
  const onResize = flags.onResize === 'miss' ? 'The object is fetched again.' : 'The stored copy is kept.';
  return [
    reading ? columnsText(reading) : '',
    reading ? operationsText(reading, flags) : '',
    changes > 0 ? `Changes of size: ${grouped(changes)}. ${onResize}` : '',
    warmUp > 0 ? `Warm-up: ${counted(warmUp, 'request')} before those, not counted.` : '',
    curve ? curveText(curve) : '',
  ].filter(Boolean);
}

/** Warnings of what the defaults ignore, and of flags that found nothing to act on. */
export function ignoredIn(reading: TraceReading | undefined, { operations, onResize }: Counting): string[] {
  const counts = reading?.operations;
  const ignored = counts ? [...otherRows(counts), ...(counts.ttls > 0 ? [counted(counts.ttls, 'TTL')] : [])] : [];
  const changes = reading?.sizeChanges ?? 0;
  return [
    !operations &&
      ignored.length > 0 &&
      `every row counts as a read and nothing expires, but the trace has ${ignored.join(', ')}; add --operations`,
    operations && !counts && 'no operations or TTLs were found, so every row is a read; --operation-column names them',
    operations && counts?.reads === 0 && 'the trace has no reads, so nothing hits or misses',
    onResize === undefined &&
      changes > 0 &&
      `objects change size ${counted(changes, 'time')}, and still hit at the size first stored; add --on-resize miss or keep`,
    onResize === 'miss' && !reading?.sizeColumn && 'the trace has no sizes, so --on-resize changes nothing',
  ].filter((message) => typeof message === 'string');
}
