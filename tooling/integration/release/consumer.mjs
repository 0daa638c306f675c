// A user's program, which is run from installed packages and again as one bundled file.
import { createThreadedAccumulator } from '@servicecut/cpu-accumulator/node';
import { solve } from '@servicecut/solver';

const cpu = await createThreadedAccumulator({ threads: 2 });
const { oneParent } = await cpu.accumulate(
  { blocks: 8, redundancy: 1, resident: 0.5, seed: 1n },
  { from: 0n, packets: 1000n },
);
await cpu.close();
const { bound } = await solve({ cost: [3], upper: [9], integers: 1, rows: [{ columns: [0], lower: 1.5 }] }, 60);
console.log(`${oneParent} ${bound}`);
