import { checkOutput, type DeliveryFlags, deliver } from '@servicecut/command-line/actions';
import { counted } from '@servicecut/errors/internal';
import { loadPrefixTrace } from '@servicecut/formats/node';
import { grouped, rounded, tableOf, tableText } from '@servicecut/report';
import { type PrefixResult, simulatePrefixes } from '@servicecut/simulator';
import { needsFuture } from '@servicecut/simulator/internal';
import { seriesByPolicy } from '../../curves.js';
import { findingOf } from '../../finding.js';
import { writeCharts } from '../../page.js';
import { Warnings } from '../../warnings.js';

interface Flags extends DeliveryFlags {
  policy?: string[];
  capacity: number[];
  seed: number;
  report?: string;
}

const hitRatio = ({ hits, blockRequests }: PrefixResult): number => hits / (blockRequests || 1);

export async function prefixCommand(file: string, flags: Flags): Promise<void> {
  checkOutput(flags.report, file);
  const warnings = new Warnings();
  const { policy: policies = ['lru-tail-first', 'impact', 'belady'], seed } = flags;
  const simulations = policies.flatMap((policy) => flags.capacity.map((capacity) => ({ policy, capacity, seed })));
  const results = await warnings.during((progress) => {
    const onProgress = progress.of(simulations.some(needsFuture) ? 'reading' : 'simulating');
    const trace = loadPrefixTrace(file, { onWarning: progress.warn, onProgress });
    return simulatePrefixes(trace, simulations, { onProgress: progress.of('simulating') });
  });
  const summary = `${grouped(results[0].blockRequests)} blocks requested.`;
  const table = {
    columns: ['policy', 'capacity', 'hits', 'hit ratio', 'unusable when requested', 'unusable at the end'],
    rows: results.map((each) => [
      each.policy,
      each.capacity,
      each.hits,
      rounded(hitRatio(each), 4),
      each.unusableRequested,
      each.unusableResident,
    ]),
  };
  const series = seriesByPolicy(results, (result) => ({ x: result.capacity, y: hitRatio(result) }));
  await writeCharts({ report: flags.report, file, warnings: warnings.given }, () => ({
    title: `servicecut-bench prefix: ${file}`,
    verdict: findingOf(
      results.map((each) => ({
        policy: each.policy,
        capacity: counted(each.capacity, 'block'),
        value: hitRatio(each),
      })),
      { name: 'hit ratio', moreIsBetter: true },
    ),
    charts: [
      {
        title: 'Hit ratio',
        kind: 'line',
        x: { label: 'capacity in blocks', log: true },
        y: { label: 'hit ratio' },
        series,
      },
    ],
    tables: [{ title: 'Results', ...table }],
    notes: [summary],
  }));
  deliver(flags, { json: () => ({ results }), csv: () => tableOf(results), text: () => [summary, tableText(table)] });
}
