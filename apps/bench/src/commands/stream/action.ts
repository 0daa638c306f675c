import { type DeliveryFlags, deliver, Progress } from '@servicecut/command-line/actions';
import {
  type Interval,
  type Scenario,
  type Summary,
  summaryToJson,
  validateStream,
  victimOf,
} from '@servicecut/replay-monoid';
import { grouped, rounded, type Table, tableText } from '@servicecut/report';
import { type BackendFlags, withBackend } from '../../backend.js';

interface StreamFlags extends Scenario, Interval, BackendFlags, DeliveryFlags {}

function parentsTable(
  { packets, zeroParents, oneParent, manyParents }: Summary,
  shown: (percent: number) => number,
): Table {
  const share = (count: bigint): number => (packets > 0n ? shown((100 * Number(count)) / Number(packets)) : 0);
  const counts = { none: zeroParents, one: oneParent, several: manyParents };
  return {
    columns: ['resident parents', 'packets', '%'],
    rows: Object.entries(counts).map(([name, count]) => [name, count, share(count)]),
  };
}

function describe(summary: Summary, seconds: number, device: string): string[] {
  const { packets, packetImpact } = summary;
  const victim = victimOf(summary);
  const dearest = packetImpact.toSorted()[packetImpact.length - 1];
  return [
    victim === null
      ? 'No block is resident, so there is nothing to evict.'
      : `Evict block ${victim}: it cuts off ${grouped(packetImpact[victim])} packets. The dearest would cut off ${grouped(dearest)}.`,
    tableText(parentsTable(summary, (percent) => rounded(percent, 3))),
    `${grouped(packets)} packets in ${seconds.toFixed(2)} s, ${(Number(packets) / seconds / 1e6).toFixed(1)} million a second, with ${device}.`,
  ];
}

export async function streamCommand(flags: StreamFlags): Promise<void> {
  const { blocks, redundancy, resident, seed, from, packets } = flags;
  const scenario = { blocks, redundancy, resident, seed };
  validateStream(scenario, { from, packets });
  const progress = new Progress();
  const update = progress.of('packets');
  await withBackend(flags, async (accumulator) => {
    const began = performance.now();
    const onProgress = (done: bigint): void => update(Number(done) / Number(packets));
    const summary = await accumulator
      .accumulate(scenario, { from, packets }, { onProgress })
      .finally(() => progress.clear());
    const seconds = (performance.now() - began) / 1000;
    const { backend, device } = accumulator;
    deliver(flags, {
      json: () => ({ ...summaryToJson(summary), victim: victimOf(summary), backend, device, seconds }),
      csv: () => parentsTable(summary, (percent) => percent),
      text: () => describe(summary, seconds, device),
    });
  });
}
