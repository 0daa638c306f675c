import { type DeliveryFlags, deliver, Progress } from '@servicecut/command-line/actions';
import { ServicecutError } from '@servicecut/errors';
import { leastCapacity, scanMissRatio, solveModel, solveTransient, zipfPopularities } from '@servicecut/mean-field';
import { type Table, tableOf, tableText } from '@servicecut/report';
import { requestCounts } from '@servicecut/simulator';
import { type TraceFlags, TraceInput } from '../../trace-input.js';

interface ModelFlags extends DeliveryFlags, TraceFlags {
  trace?: string;
  objects?: number;
  zipf?: number;
  arrivals: 'irm' | 'hyperexp';
  capacity?: number;
  k?: number;
  probeCap?: number;
  targetMissRatio?: number;
  transient?: number[];
  scan?: boolean;
}

const HEADINGS: Record<string, string> = { missRatio: 'miss ratio', probesPerMiss: 'probes per miss' };
const SCAN_POINTS = 10;

function required(value: number | undefined, flag: string, fix: string): number {
  if (value === undefined) throw new ServicecutError('bad-argument', `${flag} is missing`, { fix });
  return value;
}

function objectsOf({ objects }: ModelFlags): number {
  return required(objects, '--objects', 'Say how many objects there are, such as --objects 1e6');
}

async function popularitiesOf(flags: ModelFlags): Promise<ArrayLike<number>> {
  if (flags.trace !== undefined)
    return Progress.during((progress) => requestCounts(new TraceInput(flags.trace, flags, progress).open('reading')));
  return zipfPopularities(objectsOf(flags), required(flags.zipf, '--zipf', 'Give the skew, such as --zipf 0.99'));
}

function show(flags: ModelFlags, json: unknown, table: Table): void {
  // Significant digits, so that a small miss ratio does not read as 0.
  const short = (value: number): number => (value >= 1000 ? Math.round(value) : Number(value.toPrecision(4)));
  deliver(flags, {
    json: () => json,
    csv: () => table,
    text: () => [
      tableText({
        columns: table.columns.map((column) => HEADINGS[column] ?? column),
        rows: table.rows.map((row) => row.map((cell) => short(Number(cell)))),
      }),
    ],
  });
}

function showScan(flags: ModelFlags): void {
  const objects = objectsOf(flags);
  const pointAt = (capacity: number): { capacity: number; missRatio: number } => ({
    capacity,
    missRatio: scanMissRatio({ objects, capacity }),
  });
  const spread = Array.from({ length: SCAN_POINTS }, (_, i) => Math.ceil((objects * (i + 1)) / SCAN_POINTS));
  const results = (flags.capacity === undefined ? [...new Set(spread)] : [flags.capacity]).map(pointAt);
  show(flags, { results }, tableOf(results));
}

async function showCache(flags: ModelFlags): Promise<void> {
  const { arrivals, probeCap, targetMissRatio, transient } = flags;
  const k = required(flags.k, '--k', 'Give the largest value of a counter, such as --k 15');
  const model = { popularities: await popularitiesOf(flags), k, arrivals, probeCap };
  const fix = transient ? 'Say how many objects the cache holds' : 'Give it, or --target-miss-ratio to find one';
  const capacity = (): number => required(flags.capacity, '--capacity', fix);
  if (transient) {
    const results = solveTransient({ ...model, capacity: capacity() }, transient);
    show(flags, { results }, tableOf(results));
  } else {
    const solution =
      targetMissRatio === undefined
        ? solveModel({ ...model, capacity: capacity() })
        : leastCapacity(model, targetMissRatio);
    show(flags, solution, tableOf([solution]));
  }
}

export async function modelCommand(flags: ModelFlags): Promise<void> {
  if (flags.scan) showScan(flags);
  else await showCache(flags);
}
