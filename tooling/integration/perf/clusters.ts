import { writeFileSync } from 'node:fs';
import { cephExports, kafkaExports, kubernetesExport } from '../../testing/cluster-exports.js';
import { entryOf } from '../../testing/commands.js';
import { type Figure, medians, ms, runNode, timed, workPath } from './measure.js';

interface Question {
  /** The export whose parse is the baseline. */
  readonly json: string;
  readonly args: readonly string[];
  /** The same question, put to an export in text. */
  readonly text?: { readonly name: string; readonly args: readonly string[] };
}

function saved(name: string, content: string): string {
  const path = workPath(name);
  writeFileSync(path, content);
  return path;
}

function ceph(groups: number): Question {
  const { pgDump, osdDump, osdTree } = cephExports(groups);
  const json = saved(`pg-dump-${groups}.json`, pgDump);
  const others = [saved(`osd-dump-${groups}.json`, osdDump), saved(`osd-tree-${groups}.json`, osdTree)];
  return { json, args: [json, ...others, '--evict', 'store-1'] };
}

function kafka(partitions: number): Question {
  const { kcat, describe } = kafkaExports(partitions);
  const json = saved(`kcat-${partitions}.json`, kcat);
  return {
    json,
    args: [json, '--need', '2', '--max-impact', '0', '--evict', '1'],
    text: { name: '`kafka-topics --describe`', args: [saved(`describe-${partitions}.txt`, describe), '--evict', '1'] },
  };
}

function kubernetes(pods: number): Question {
  const json = saved(`kubectl-${pods}.json`, kubernetesExport(pods));
  return { json, args: [json, '--evict', 'node-1'] };
}

function ratio(what: string, taken: number, baseline: number, atMost?: number): Figure {
  return { what, value: taken / baseline, atMost, note: `${ms(taken)} ÷ ${ms(baseline)}` };
}

async function* figuresOf(size: number, items: string, questionOf: (size: number) => Question): AsyncIterable<Figure> {
  const [{ json, args, text }, tenth] = [size, Math.round(size / 10)].map(questionOf);
  const check = (flags: readonly string[]): number => runNode(entryOf('plan'), 'check', ...flags);
  const time = await medians(
    {
      parse: timed(() => runNode('-e', 'JSON.parse(fs.readFileSync(process.argv[1], "utf8"))', json)),
      full: timed(() => check(args)),
      tenth: timed(() => check(tenth.args)),
      text: timed(() => text && check(text.args)),
    },
    3,
  );
  const what = `\`check\` on ${size.toLocaleString('en')} ${items}`;
  yield ratio(`${what} ÷ read and JSON.parse`, time.full, time.parse, 2);
  if (text) yield ratio(`The same from ${text.name} ÷ that parse`, time.text, time.parse);
  yield ratio(`${what} ÷ on a tenth`, time.full, time.tenth, 15);
}

export async function* clustersSuite(): AsyncIterable<Figure> {
  yield* figuresOf(32_768, 'placement groups', ceph);
  yield* figuresOf(200_000, 'partitions', kafka);
  yield* figuresOf(150_000, 'pods', kubernetes);
}
