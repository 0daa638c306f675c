import { expect, test } from 'vitest';
import { PolicyCache, policyNamed } from '../src/index.js';

const cache = () => new PolicyCache('lru', { capacity: 2, sized: true });

test.each([
  () => new PolicyCache('lru'),
  () => new PolicyCache('lru', { capacity: null }),
  () => new PolicyCache(() => ({}), { capacity: 1 }),
  () => new PolicyCache('random', { capacity: 1, seed: 'a' }),
  () => policyNamed('arc')(),
  () => cache().request('key'),
  () => cache().request(-1),
  () => cache().request(1e12),
  () => cache().request(0, Number.NaN),
  () => cache().requestTogether(3),
])('wrong argument %# is refused in our words', async (call) => {
  await expect((async () => call())()).rejects.toMatchObject({ name: 'ServicecutError' });
});
