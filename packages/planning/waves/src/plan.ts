/** The wave of each block. Waves are numbered from 0, and none is empty. */
export type Plan = Int32Array;

/** A search that yields now and then, so that it can be stopped. Only its caller looks at the clock, so a seed fixes it. */
export type Steps<Result> = Generator<void, Result>;

/** The steps of work between two yields: a few milliseconds. */
export const SLICE = 1e6;

export function waveCount(plan: Plan): number {
  return plan.reduce((most, wave) => Math.max(most, wave + 1), 0);
}

/** The blocks of each wave that has any. */
export function wavesOf(plan: Plan): number[][] {
  const waves = Array.from({ length: waveCount(plan) }, (): number[] => []);
  for (let block = 0; block < plan.length; block++) waves[plan[block]].push(block);
  return waves.filter((wave) => wave.length > 0);
}

export function planOf(waves: readonly (readonly number[])[], blockCount: number): Plan {
  const plan = new Int32Array(blockCount);
  for (const [index, wave] of waves.entries()) for (const block of wave) plan[block] = index;
  return plan;
}

export function shuffled<Entry>(entries: Entry[], random: () => number): Entry[] {
  for (let at = entries.length - 1; at > 0; at--) {
    const other = Math.floor(random() * (at + 1));
    [entries[at], entries[other]] = [entries[other], entries[at]];
  }
  return entries;
}
