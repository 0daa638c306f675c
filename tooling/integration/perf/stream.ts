// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { createThreadedAccumulator } from '@servicecut/cpu-accumulator/node';
import { type Accumulator, type Summary, summaryToJson } from '@servicecut/replay-monoid';
import { entryOf, ROOT } from '../../testing/commands.js';
import { type Figure, geometricMean, medians, runNode, workPath } from './measure.js';

const BLOCKS = 16_384;
const RESIDENT = 0.7;
/** The paper's. The means are over these alone, since more routes would flatter a kernel that drops packets. */
const USUAL_ROUTES = [1, 2, 4, 8];
const ROUTES = [1, 2, 3, 4, 5, 6, 8, 16, 64];
/** Where almost no packet can be dropped. */
const HARDEST = { redundancy: 16, resident: 0.02 };

interface Build {
  readonly name: string;
  readonly path: string;
}

function build(name: string, ...flags: string[]): Build {
  const path = workPath(name.replaceAll(' ', '-'));
  const source = join(ROOT, 'tooling/integration/perf/accumulate.c');
  execFileSync('gcc', ['-O3', '-march=native', ...flags, source, '-o', path]);
  return { name, path };
}

/** The baseline at each vector width that this processor has. Both builds may use all its instructions. */
function builds(): { narrow: Build; wide?: Build } {
  const macros = execFileSync('gcc', ['-march=native', '-dM', '-E', '-x', 'c', '-'], { input: '', encoding: 'utf8' });
  if (!macros.includes('__AVX2__')) return { narrow: build('C without 256-bit vectors') };
  const atWidth = (bits: number): Build => build(`${bits}-bit C`, `-mprefer-vector-width=${bits}`);
  return { narrow: atWidth(256), wide: macros.includes('__AVX512F__') ? atWidth(512) : undefined };
}

/** A summary in the fields that the baseline prints. */
function asPrinted(summary: Summary): Record<string, unknown> {
  const checksum = summary.packetImpact.reduce((sum, packets, block) => sum + packets * BigInt(block + 1), 0n);
  return { ...summaryToJson(summary), impactChecksum: String(checksum) };
}

/** The millions of packets a second of each runner, by its name. All must give the same answer. */
async function ratesOf(
  natives: Build[],
  ours: Record<string, Accumulator>,
  { redundancy, resident }: typeof HARDEST,
): Promise<Record<string, number>> {
  const packets = redundancy <= 8 ? 1e8 : 3e7;
  const scenario = { blocks: BLOCKS, redundancy, resident, seed: 1n };
  const answers: Record<string, Record<string, unknown>> = {};
  const jobs: Record<string, () => number | Promise<number>> = {};
  for (const { name, path } of natives) {
    jobs[name] = () => {
      const args = ['staged', BLOCKS, redundancy, resident, scenario.seed, packets].map(String);
      const { seconds, ...answer } = JSON.parse(execFileSync(path, args, { encoding: 'utf8' }));
      answers[name] = answer;
      return packets / seconds / 1e6;
    };
  }
  for (const [name, accumulator] of Object.entries(ours)) {
    jobs[name] = async () => {
      const began = performance.now();
      const summary = await accumulator.accumulate(scenario, { from: 0n, packets: BigInt(packets) });
      const milliseconds = performance.now() - began;
      const printed = asPrinted(summary);
      for (const [native, answer] of Object.entries(answers)) {
        const wrong = Object.keys(answer).find((field) => answer[field] !== printed[field]);
        if (wrong) throw new Error(`the kernel and ${native} disagree on ${wrong}`);
      }
      return packets / milliseconds / 1000;
    };
  }
  return medians(jobs, 7);
}

function against({ name }: Build, rates: Record<string, number>, where: string): Figure {
  const note = `${rates.one.toFixed()} ÷ ${rates[name].toFixed()} million packets/s`;
  return { what: `One thread ÷ ${name}, ${where}`, value: rates.one / rates[name], note };
}

export async function* streamSuite(): AsyncIterable<Figure> {
  const { narrow, wide } = builds();
  const natives = wide ? [narrow, wide] : [narrow];
  const [one, two] = await Promise.all([1, 2].map((threads) => createThreadedAccumulator({ threads })));
  const usual: Record<string, number>[] = [];
  for (const redundancy of ROUTES) {
    const isUsual = USUAL_ROUTES.includes(redundancy);
    const ours: Record<string, Accumulator> = isUsual ? { one, two } : { one };
    const rates = await ratesOf(isUsual ? natives : [narrow], ours, { redundancy, resident: RESIDENT });
    yield { ...against(narrow, rates, `r = ${redundancy}`), atLeast: 1 };
    if (isUsual) usual.push(rates);
  }
  const over = `geometric mean of r = ${USUAL_ROUTES.join(', ')}`;
  const mean = (top: string, bottom: string): number => geometricMean(usual.map((rates) => rates[top] / rates[bottom]));
  yield {
    what: `One thread ÷ ${narrow.name}, ${over}`,
    value: mean('one', narrow.name),
    note: wide ? '' : 'This processor has no 512-bit vectors, so nothing is measured against 512-bit C',
  };
  if (wide) {
    for (const [at, rates] of usual.entries()) yield against(wide, rates, `r = ${USUAL_ROUTES[at]}`);
    yield { what: `One thread ÷ ${wide.name}, ${over}`, value: mean('one', wide.name), atLeast: 0.65 };
  }
  const hardest = await ratesOf(natives, { one }, HARDEST);
  for (const native of natives) {
    yield against(native, hardest, `r = ${HARDEST.redundancy} with only ${100 * HARDEST.resident}% resident`);
  }
  await Promise.all([one.close(), two.close()]);
  yield { what: `Two threads ÷ one, ${over}`, value: mean('two', 'one'), atLeast: 1.6 };
  const [short, long] = ['2e7', '2e9'].map((packets) => runNode(entryOf('bench'), 'stream', '--packets', packets));
  yield {
    what: 'Peak memory for 2 billion packets ÷ 20 million',
    value: long / short,
    atMost: 1.1,
    note: `${long.toFixed()} MB ÷ ${short.toFixed()} MB`,
  };
}
