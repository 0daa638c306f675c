import { statSync, writeFileSync } from 'node:fs';
import { entryOf } from '../../testing/commands.js';
import { chain, ladder } from '../../testing/shapes.js';
import { type Figure, medians, ms, runNode, timed, workPath } from './measure.js';

export async function* depthSuite(): AsyncIterable<Figure> {
  for (const [name, shape] of Object.entries({ Chain: chain, Ladder: ladder })) {
    const [shallow, deep] = [10_000, 100_000].map((depth) => {
      const [file, proof] = [workPath(`${depth}.json`), workPath(`${depth}.proof`)];
      writeFileSync(file, JSON.stringify(shape(depth)));
      const run = (): number =>
        Math.max(runNode(entryOf('plan'), 'rank', file, '--certificate', proof), runNode(entryOf('verify'), proof));
      return { run, peak: run(), megabytes: statSync(proof).size / 1e6 };
    });
    const time = await medians({ shallow: timed(shallow.run), deep: timed(deep.run) }, 3);
    const growth = (what: string, value: number, note: string): Figure => ({
      what: `${name}, 100,000 deep ÷ 10,000 deep: ${what}`,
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
