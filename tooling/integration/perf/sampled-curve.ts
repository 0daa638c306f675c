import { appendFileSync } from 'node:fs';
import { LruCurve, workload } from '@servicecut/simulator';
import { entryOf } from '../../testing/commands.js';
import { oracleGeneralBytes } from '../../testing/oracle-general.js';
import { type Figure, runNode, workPath } from './measure.js';

/** As `--sampled` takes. */
const SAMPLED_KEYS = 1 << 16;
/** Each asks for about a million distinct keys. */
const WORKLOADS = [
  'zipf:keys=5e6:theta=0.99',
  'zipf:keys=1.1e6:theta=0.6',
  'scan:keys=1e6',
  'shift:keys=1.5e6:theta=0.9',
];
const CAPACITIES = 50;

/** Heavy-tailed, as on the web: from 1 KB, with half below 2 KB and one in a thousand at 1 MB. */
const sizeOf = (id: number): number => Math.round(1000 / Math.max(0.001, (Math.imul(id, 0x9e3779b1) >>> 0) / 2 ** 32));

function errorOn(spec: string, unit: 'objects' | 'bytes'): Figure {
  const [exact, sampled] = [undefined, SAMPLED_KEYS].map((sampledKeys) => new LruCurve({ unit, sampledKeys }));
  for (const { ids } of workload(`${spec}:requests=5e6`)) {
    const batch = { ids, sizes: new Float64Array(ids).map(sizeOf) };
    exact.add(batch);
    sampled.add(batch);
  }
  const end = exact.points().at(-1)?.capacity as number;
  const errors = Array.from({ length: CAPACITIES }, (_, at) => {
    const capacity = (end * (at + 1)) / CAPACITIES;
    return 100 * Math.abs(sampled.missRatioAt(capacity) - exact.missRatioAt(capacity));
  });
  return {
    what: `Mean error of the sampled curve, in points: ${spec}, in ${unit}`,
    value: errors.reduce((sum, error) => sum + error) / CAPACITIES,
    atMost: 1,
    note: `${exact.keys.toLocaleString('en')} keys, at worst ${Math.max(...errors).toFixed(2)}`,
  };
}

function peakFor(keys: number): number {
  const file = workPath(`loop-${keys}.bin`);
  for (const { ids } of workload(`loop:keys=${keys}:requests=8e6`)) appendFileSync(file, oracleGeneralBytes(ids));
  return runNode(entryOf('bench'), 'trace', file, '--sampled');
}

export async function* sampledCurveSuite(): AsyncIterable<Figure> {
  for (const spec of WORKLOADS) for (const unit of ['objects', 'bytes'] as const) yield errorOn(spec, unit);
  const [few, many] = [1e6, 8e6].map(peakFor);
  yield {
    what: 'Peak memory of --sampled for 8 million keys ÷ 1 million',
    value: many / few,
    atMost: 1.2,
    note: `${many.toFixed()} MB ÷ ${few.toFixed()} MB`,
  };
}
