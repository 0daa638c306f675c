// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import { badArgument, ServicecutError } from '@servicecut/errors';
import { checkShape } from '@servicecut/errors/internal';
import { packetAt, type Scenario, validateStream } from '@servicecut/replay-monoid';

/** An experiment: every combination of the three lists, each run `replicates` times. */
export interface MatrixPlan {
  readonly blocks: readonly number[];
  readonly redundancy: readonly number[];
  readonly resident: readonly number[];
  readonly replicates: number;
  readonly seed: bigint;
  /** The length of each run. Only a number of packets gives the same summaries every time. */
  readonly length: { readonly packets: bigint } | { readonly seconds: number };
}

/** The paper's 36 configurations with 4 replicates, at a length that two CPU cores finish in about a minute. */
export const PAPER_PLAN: MatrixPlan = {
  blocks: [4096, 16_384, 65_536],
  redundancy: [1, 2, 4, 8],
  resident: [0.5, 0.7, 0.9],
  replicates: 4,
  seed: 1n,
  length: { packets: 200_000_000n },
};

/** One run of a plan. `scenario` numbers its configuration. */
export interface Task extends Scenario {
  readonly scenario: number;
  readonly replicate: number;
}

const MOST_TASKS = 65_536;

function refuse(place: string, problem: string): never {
  throw new ServicecutError('bad-argument', problem, { place });
}

function validatePlan(plan: MatrixPlan): void {
  checkShape('plan', plan, { length: { 'seconds?': 'numeric' } });
  const { replicates, length } = plan;
  for (const name of ['blocks', 'redundancy', 'resident'] as const) {
    if (!Array.isArray(plan[name]) || plan[name].length === 0) refuse(name, 'expected a list of one or more values');
    if (new Set(plan[name]).size < plan[name].length) refuse(name, 'a value is listed twice');
  }
  if (!Number.isInteger(replicates) || replicates < 1) throw badArgument('replicates', '1 or more', replicates);
  if (!(('packets' in length ? length.packets : length.seconds) > 0))
    refuse('length', 'expected more than 0 packets or seconds');
  if (plan.blocks.length * plan.redundancy.length * plan.resident.length * replicates > MOST_TASKS) {
    throw new ServicecutError('limit', `the plan has more than ${MOST_TASKS} runs`, {
      fix: 'Split it over several folders',
    });
  }
}

/** The runs of a plan, in order. A run's seed depends on its own configuration alone, not on the rest of the plan. */
export function tasksOf(plan: MatrixPlan): Task[] {
  validatePlan(plan);
  const packets = 'packets' in plan.length ? plan.length.packets : 0n;
  const configurations = plan.blocks.flatMap((blocks) =>
    plan.redundancy.flatMap((redundancy) =>
      plan.resident.map((resident) => ({ blocks, redundancy, resident, seed: plan.seed })),
    ),
  );
  return configurations.flatMap((configuration, scenario) => {
    validateStream(configuration, { from: 0n, packets });
    const { blocks, redundancy, resident } = configuration;
    const key = ((Math.log2(blocks) * 256 + redundancy) * 2 ** 20 + Math.round(resident * 1e6)) * MOST_TASKS;
    return Array.from({ length: plan.replicates }, (_, replicate) => {
      const seed = packetAt(configuration, BigInt(key + replicate)).event;
      return { scenario, replicate, blocks, redundancy, resident, seed };
    });
  });
}
