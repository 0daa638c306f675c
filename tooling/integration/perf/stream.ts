import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { createThreadedAccumulator } from '@servicecut/cpu-accumulator/node';
import type { Accumulator } from '@servicecut/replay-monoid';
import { entryOf, ROOT } from '../../testing/commands.js';
import { type Figure, geometricMean, medians, runNode, timed, workPath } from './measure.js';

const PACKETS = 100_000_000;
const BLOCKS = 16_384;
const rate = (milliseconds: number): string => (PACKETS / milliseconds / 1000).toFixed(0);

export async function* streamSuite(): AsyncIterable<Figure> {
  const native = workPath('accumulate');
  execFileSync('gcc', ['-O3', '-march=native', join(ROOT, 'tooling/integration/perf/accumulate.c'), '-o', native]);
  const [one, two] = await Promise.all([1, 2].map((threads) => createThreadedAccumulator({ threads })));
  const againstNative: number[] = [];
  const scaling: number[] = [];
  for (const redundancy of [1, 2, 4, 8]) {
    let expected = '';
    const ours = (accumulator: Accumulator): (() => Promise<number>) =>
      timed(async () => {
        const scenario = { blocks: BLOCKS, redundancy, resident: 0.7, seed: 1n };
        const { oneParentBytes } = await accumulator.accumulate(scenario, { from: 0n, packets: BigInt(PACKETS) });
        if (String(oneParentBytes) !== expected) throw new Error('the kernel and the baseline disagree');
      });
    const staged = (): number => {
      const result = JSON.parse(
        execFileSync(native, ['staged', BLOCKS, redundancy, 0.7, 1, PACKETS].map(String)).toString(),
      );
      expected = result.oneParentBytes;
      return 1000 * result.seconds;
    };
    const time = await medians({ staged, one: ours(one), two: ours(two) });
    againstNative.push(time.staged / time.one);
    scaling.push(time.one / time.two);
    const note = `${rate(time.one)} ÷ ${rate(time.staged)} million packets/s`;
    yield { what: `One thread ÷ native \`staged\`, r = ${redundancy}`, value: time.staged / time.one, note };
  }
  await Promise.all([one.close(), two.close()]);
  yield { what: 'One thread ÷ native `staged`, geometric mean', value: geometricMean(againstNative), atLeast: 0.33 };
  yield { what: 'Two threads ÷ one, geometric mean', value: geometricMean(scaling), atLeast: 1.6 };
  const [short, long] = ['2e7', '2e9'].map((packets) => runNode(entryOf('bench'), 'stream', '--packets', packets));
  yield {
    what: 'Peak memory for 2 billion packets ÷ 20 million',
    value: long / short,
    atMost: 1.1,
    note: `${long.toFixed()} MB ÷ ${short.toFixed()} MB`,
  };
}
