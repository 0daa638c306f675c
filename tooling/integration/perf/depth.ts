import { statSync, writeFileSync } from 'node:fs';
import { entryOf } from '../../testing/commands.js';
import { quorum } from '../../testing/quorums.js';
import { chain, ladder } from '../../testing/shapes.js';
import { type Figure, medians, ms, runNode, timed, workPath } from './measure.js';

const DEEP = { sizes: [10_000, 100_000], ratio: '100,000 deep ÷ 10,000 deep' };
const WIDE = { sizes: [5000, 50_000], ratio: '50,000 servers ÷ 5,000' };
const SHAPES = [
  { name: 'Chain', shape: chain, ...DEEP },
  { name: 'Ladder', shape: ladder, ...DEEP },
  { name: 'Quorum under 200 relays', shape: (servers: number) => quorum({ servers, depth: 200 }), ...WIDE },
  { name: 'Quorum along a chain', shape: (servers: number) => quorum({ servers, depth: servers }), ...WIDE },
  {
    name: 'Quorums of 100 along a ladder',
    shape: (servers: number) => quorum({ servers, depth: servers / 2, rails: 2, width: 100 }),
    ...WIDE,
  },
];

export async function* depthSuite(): AsyncIterable<Figure> {
  for (const { name, shape, sizes, ratio } of SHAPES) {
    const [shallow, deep] = sizes.map((depth) => {
      const [file, proof] = [workPath(`${depth}.json`), workPath(`${depth}.proof`)];
      writeFileSync(file, JSON.stringify(shape(depth)));
      const run = (): number =>
        Math.max(runNode(entryOf('plan'), 'rank', file, '--certificate', proof), runNode(entryOf('verify'), proof));
      return { run, peak: run(), megabytes: statSync(proof).size / 1e6 };
    });
    const time = await medians({ shallow: timed(shallow.run), deep: timed(deep.run) }, 3);
    const growth = (what: string, value: number, note: string): Figure => ({
      what: `${name}, ${ratio}: ${what}`,
      value,
      atMost: 15,
      note,
    });
    yield growth('time to rank and verify', time.deep / time.shallow, `${ms(time.deep)} ÷ ${ms(time.shallow)}`);
    yield growth('peak memory', deep.peak / shallow.peak, `${deep.peak.toFixed()} MB ÷ ${shallow.peak.toFixed()} MB`);
    yield growth(
      'certificate size',
      deep.megabytes / shallow.megabytes,
      `${deep.megabytes.toFixed(1)} MB ÷ ${shallow.megabytes.toFixed(1)} MB`,
    );
  }
}
