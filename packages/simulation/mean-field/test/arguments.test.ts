import { expect, test } from 'vitest';
import { leastCapacity, scanMissRatio, solveModel, solveTransient } from '../src/index.js';

test.each([
  () => solveModel(),
  () => leastCapacity(null, 0.5),
  () => solveTransient(undefined, [1]),
  () => scanMissRatio(),
])('wrong argument %# is refused in our words', async (call) => {
  await expect((async () => call())()).rejects.toMatchObject({ name: 'ServicecutError' });
});
