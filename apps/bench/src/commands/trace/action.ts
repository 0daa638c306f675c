import { answer, checkOutput, type DeliveryFlags, deliver } from '@servicecut/command-line/actions';
import { ServicecutError } from '@servicecut/errors';
import { grouped, rounded, type Table, tableOf, tableText } from '@servicecut/report';
import type { Chart } from '@servicecut/report/html';
import {
  type Cliff,
  type CurvePoint,
  curvePoints,
  findCliffs,
  LruCurve,
  type SimulationResult,
  type Trace,
  type TraceBatch,
} from '@servicecut/simulator';
import { needsFuture } from '@servicecut/simulator/internal';
import { simulateOnThreads } from '@servicecut/simulator/node';
import { seriesByPolicy } from '../../curves.js';
import { writeCharts } from '../../page.js';
import { type TraceFlags, TraceInput } from '../../trace-input.js';
import { type Reporter, Warnings } from '../../warnings.js';
import { traceFinding } from './finding.js';

interface Flags extends TraceFlags, DeliveryFlags {
  policy?: string[];
  capacity?: string[];
  curve?: boolean;
  targetMissRatio?: number;
  threads?: number;
  report?: string;
}

/** Belady holds each request's key, and the position of the next twice. */
const HELD_BYTES = 12;

const pointOf = ({ capacity, misses, requests }: SimulationResult): CurvePoint => ({
  capacity,
  missRatio: misses / requests,
});

async function* through(trace: Trace, curve: LruCurve): AsyncGenerator<TraceBatch> {
  for await (const batch of trace) {
    curve.add(batch);
    yield batch;
  }
}

/** Logs give a size of 0 for a 304 or a failed lookup, and an object stored at that size then hits for free. */
async function* warningOfEmpty(trace: Trace, progress: Reporter): AsyncGenerator<TraceBatch> {
  let empty = 0;
  for await (const batch of trace) {
    const { sizes = [] } = batch;
    for (let at = 0; at < sizes.length; at++) if (sizes[at] === 0) empty++;
    yield batch;
  }
  if (empty > 0)
    progress.warn(`requests of size 0: ${grouped(empty)}. An object that one of them brings in takes no room`);
}

async function run(
  file: string | undefined,
  flags: Flags,
  curve: LruCurve | undefined,
  progress: Reporter,
): Promise<SimulationResult[]> {
  const { policy: policies = ['lru'], seed, threads } = flags;
  const input = new TraceInput(file, flags, progress);
  const holds = policies.some((policy) => needsFuture({ policy }));
  if (holds) input.checkHolding(HELD_BYTES);
  const capacities = await input.capacities(flags.capacity ?? []);
  const simulations = policies.flatMap((policy) => capacities.map((capacity) => ({ policy, seed, ...capacity })));
  let trace: Trace = input.open(holds ? 'reading' : 'simulating');
  if (capacities.some(({ unit }) => unit === 'bytes')) trace = warningOfEmpty(trace, progress);
  if (curve) trace = through(trace, curve);
  return simulateOnThreads(trace, simulations, { threads, onProgress: progress.of('simulating') });
}

function cliffsOf(results: SimulationResult[], lru?: CurvePoint[]): (Cliff & { policy: string })[] {
  const groups = new Map<string, SimulationResult[]>();
  for (const result of results)
    groups.set(`${result.policy} ${result.unit}`, [...(groups.get(`${result.policy} ${result.unit}`) ?? []), result]);
  if (lru) groups.delete('lru objects');
  const curves = Array.from(groups.values(), (group) => ({
    policy: group[0].policy,
    points: group.map(pointOf).sort((a, b) => a.capacity - b.capacity),
  }));
  return [{ policy: 'lru', points: lru ?? [] }, ...curves].flatMap(({ policy, points }) =>
    findCliffs(points).map((cliff) => ({ policy, ...cliff })),
  );
}

function cliffText({ policy, from, to }: Cliff & { policy: string }): string {
  const side = ({ capacity, missRatio }: CurvePoint): string => `${missRatio.toFixed(3)} at ${grouped(capacity)}`;
  return `${policy} has a cliff: its miss ratio falls from ${side(from)} to ${side(to)}`;
}

function resultTable(results: SimulationResult[]): Table {
  const sized = results.some(({ bytes }) => bytes);
  return {
    columns: ['policy', 'capacity', 'unit', 'misses', 'miss ratio', ...(sized ? ['byte miss ratio'] : [])],
    rows: results.map(({ policy, capacity, unit, misses, requests, bytes, byteMisses }) => [
      policy,
      capacity,
      unit,
      misses,
      rounded(misses / requests, 4),
      ...(sized ? [rounded(Number(byteMisses) / Number(bytes), 4)] : []),
    ]),
  };
}

function curveTable(points: CurvePoint[]): Table {
  const brief = points.filter((_, at) => (points.length - 1 - at) % Math.ceil(points.length / 16) === 0);
  return {
    columns: ['capacity', 'LRU miss ratio'],
    rows: brief.map((point) => [point.capacity, rounded(point.missRatio, 4)]),
  };
}

function charts(results: SimulationResult[], lru: CurvePoint[]): Chart[] {
  const xy = ({ capacity, missRatio }: CurvePoint): { x: number; y: number } => ({ x: capacity, y: missRatio });
  return (['objects', 'bytes'] as const).flatMap((unit) => {
    const series = seriesByPolicy(
      results.filter((result) => result.unit === unit),
      (result) => xy(pointOf(result)),
    );
    if (unit === 'objects') series.push({ name: 'lru, exact curve', points: lru.map(xy), reference: true });
    return series.length === 0
      ? []
      : {
          title: `Miss ratio by ${unit}`,
          kind: 'line',
          x: { label: `capacity in ${unit}`, log: true },
          y: { label: 'miss ratio' },
          series,
        };
  });
}

function targetText(curve: LruCurve, target: number): string {
  const capacity = curve.capacityFor(target);
  if (capacity !== null) return `LRU reaches a miss ratio of ${target} at ${grouped(capacity)} objects.`;
  return `No capacity reaches a miss ratio of ${target}: first requests alone are ${(curve.keys / curve.requests).toFixed(4)}.`;
}

export async function traceCommand(file: string | undefined, flags: Flags): Promise<void> {
  const { targetMissRatio: target } = flags;
  if (!flags.capacity && (flags.policy || !(flags.curve || flags.report || target !== undefined))) {
    throw new ServicecutError('bad-argument', 'there is no capacity to simulate', {
      fix: 'Add --capacity, or ask for --curve alone',
    });
  }
  if (target !== undefined && target > 1)
    throw new ServicecutError('bad-argument', 'a miss ratio is at most 1', { fix: 'Write 10% as 0.1' });
  checkOutput(flags.report, file);
  const warnings = new Warnings();
  const curve = flags.curve || flags.report || target !== undefined ? new LruCurve() : undefined;
  const results = await warnings.during((progress) => run(file, flags, curve, progress));
  const points = curve && curvePoints(curve.misses(), curve.requests);
  const cliffs = cliffsOf(results, points);
  for (const cliff of cliffs) warnings.warn(cliffText(cliff));
  const targetCapacity = target === undefined ? undefined : curve?.capacityFor(target);
  const summary = `${grouped(results[0]?.requests ?? curve?.requests)} requests.${curve && target !== undefined ? ` ${targetText(curve, target)}` : ''}`;
  await writeCharts({ report: flags.report, file, warnings: warnings.given }, () => ({
    title: `servicecut-bench trace: ${file ?? flags.workload}`,
    verdict: [traceFinding(results, curve as LruCurve), curve && target !== undefined && targetText(curve, target)]
      .filter(Boolean)
      .join(' '),
    charts: charts(results, points ?? []),
    tables:
      results.length > 0
        ? [{ title: 'Results', ...resultTable(results) }]
        : [{ title: 'Points on the curve', ...curveTable(points ?? []) }],
    notes: [`${grouped(curve?.requests ?? 0)} requests for ${grouped(curve?.keys ?? 0)} keys.`],
  }));
  answer(targetCapacity !== null);
  const shown = flags.curve ? points : undefined;
  deliver(flags, {
    json: () => ({ results, cliffs, curve: shown, targetCapacity }),
    csv: () => (results.length > 0 ? tableOf(results) : tableOf(points ?? [])),
    text: () => [summary, results.length > 0 && tableText(resultTable(results)), shown && tableText(curveTable(shown))],
  });
}
