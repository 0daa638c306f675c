import { writeFileSync } from 'node:fs';
import { entryOf } from '../../testing/commands.js';
import { tiered } from '../../testing/shapes.js';
import { type Figure, medians, ms, runNode, timed, workPath } from './measure.js';

function tieredFile(locations: number): string {
  const path = workPath(`tiered-${locations}.json`);
  writeFileSync(path, JSON.stringify(tiered(locations)));
  return path;
}

export async function* rankCommandSuite(): AsyncIterable<Figure> {
  const [small, middle, large] = [100_000, 300_000, 1_000_000].map(tieredFile);
  const proof = workPath('proof.json');
  const rank = (file: string, ...flags: string[]): number => runNode(entryOf('plan'), 'rank', file, '--json', ...flags);
  const time = await medians(
    {
      parse: timed(() => runNode('-e', 'JSON.parse(fs.readFileSync(process.argv[1], "utf8"))', middle)),
      plain: timed(() => rank(middle)),
      certified: timed(() => rank(middle, '--certificate', proof)),
      verified: timed(() => runNode(entryOf('verify'), proof)),
      small: timed(() => rank(small)),
      large: timed(() => rank(large)),
    },
    3,
  );
  const overParse = (what: string, taken: number, atMost?: number): Figure => ({
    what: `${what} ÷ read and JSON.parse`,
    value: taken / time.parse,
    atMost,
    note: `${ms(taken)} ÷ ${ms(time.parse)}`,
  });
  yield overParse('`rank` on 300,000 locations', time.plain, 5);
  yield overParse('The same with `--certificate`', time.certified, 5);
  yield overParse('`servicecut-verify` on that certificate', time.verified);
  yield {
    what: '`rank` on 1,000,000 ÷ on 100,000',
    value: time.large / time.small,
    atMost: 15,
    note: `${ms(time.large)} ÷ ${ms(time.small)}`,
  };
  yield {
    what: 'Peak MB of `rank --certificate` on 1,000,000',
    value: rank(large, '--certificate', proof),
    atMost: 1500,
  };
}
