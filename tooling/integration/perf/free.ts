import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createNetwork } from '@servicecut/network';
import { free } from '@servicecut/routed-separation';
import { type Figure, ms } from './measure.js';

/** The generator's arguments, the size to free, and the impact that 2 s of plain annealing by swaps reached. */
const ROWS: readonly [network: string, size: number, trial: number][] = [
  ['replicas 30 1000 4 6', 1200, 403],
  ['replicas 100 5000 2 3', 1500, 521],
  ['replicas 100 5000 4 6', 3000, 122],
  ['replicas 500 50000 4 6', 30_000, 3452],
  ['replicas 200 10000 4 6 10', 10_800, 0],
  ['replicas 500 50000 4 6 10', 54_000, 0],
  ['cdn 200', 236, 535],
  ['cdn 200', 472, 3516],
  ['cdn 2000', 2255, 4012],
  ['cdn 20000', 22_649, 47_833],
];

export async function* freeSuite(): AsyncIterable<Figure> {
  const generator = join(process.env.SERVICECUT_CORPUS ?? '', 'tools', 'networks.py');
  if (!existsSync(generator)) {
    console.error('Skipped: SERVICECUT_CORPUS does not name a folder with tools/networks.py.');
    return;
  }
  for (const [name, size, trial] of ROWS) {
    const text = execFileSync('python3', [generator, ...name.split(' ')], { encoding: 'utf8', maxBuffer: 2 ** 28 });
    const network = createNetwork(JSON.parse(text));
    const began = performance.now();
    let metAfter: number | undefined;
    const plan = await free(network, {
      size,
      onProgress({ impact }) {
        if (impact !== null && impact <= trial) metAfter ??= performance.now() - began;
      },
    });
    const took = performance.now() - began;
    const value = plan.impact ?? Number.POSITIVE_INFINITY;
    const bound = plan.optimal ? 'optimal' : `bound ${plan.lowerBound}`;
    const met = value <= trial ? `, target met after ${ms(metAfter ?? took)}` : '';
    yield {
      what: `Impact of freeing ${size} in ${name}`,
      value,
      atMost: trial,
      note: `${value}, ${bound}, in ${ms(took)}${met}`,
    };
  }
}
