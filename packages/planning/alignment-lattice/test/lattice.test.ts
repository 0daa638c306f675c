import { createNetwork } from '@servicecut/network';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { arbitraryNetwork } from '../../../../tooling/testing/arbitrary-networks.js';
import { blockOf, locationsIn } from '../../../../tooling/testing/oracle.js';
import { subsetsOf } from '../../../../tooling/testing/subsets.js';
import { closure, join, leastReclamation, meet, reclaimableCapacity } from '../src/index.js';

const cases = arbitraryNetwork({ blocks: 7 }).chain((file) => {
  const some = fc.subarray(file.locations.map(({ id }) => id));
  return fc.tuple(fc.constant(file), some, some, some);
});
const sizeOf = (locations) => locations.reduce((sum, { size }) => sum + size, 0);

test('closure is extensive, monotone and idempotent', () => {
  fc.assert(
    fc.property(cases, ([file, x, y]) => {
      const network = createNetwork(file);
      const closed = closure(network, x);
      expect(closed.locations).toEqual(expect.arrayContaining(x));
      expect(closure(network, [...x, ...y]).locations).toEqual(expect.arrayContaining(closed.locations));
      expect(closure(network, closed.locations)).toEqual(closed);
    }),
  );
});

test('meet and join are intersection and union, and obey the lattice laws', () => {
  fc.assert(
    fc.property(cases, ([file, ...sets]) => {
      const network = createNetwork(file);
      const [a, b, c] = sets.map((set) => closure(network, set));
      const [and, or] = [meet, join].map((operation) => (p, q) => operation(network, p, q));
      expect(and(a, b).locations).toEqual(a.locations.filter((id) => b.locations.includes(id)));
      expect(or(a, b)).toEqual(closure(network, [...sets[0], ...sets[1]]));
      for (const [f, g] of [
        [and, or],
        [or, and],
      ]) {
        expect([f(a, b), f(a, f(b, c)), f(a, g(a, b)), f(a, g(b, c))]).toEqual([
          f(b, a),
          f(f(a, b), c),
          a,
          g(f(a, b), f(a, c)),
        ]);
      }
    }),
  );
});

test('the least reclamation and the reclaimable capacity equal exhaustive search', () => {
  fc.assert(
    fc.property(cases, ([file, targets]) => {
      const network = createNetwork(file);
      const aligned = subsetsOf([...new Set(file.locations.map(blockOf))]);
      const reclaiming = aligned.filter((blocks) =>
        file.locations.every((each) => !targets.includes(each.id) || blocks.includes(each.block)),
      );
      const least = leastReclamation(network, targets);
      expect(least.blocks).toEqual(reclaiming[0]);
      expect(least.collapse).toBe(reclaiming.length === 1);
      expect(least.overEvictedSize).toBe(
        sizeOf(locationsIn(file, least.blocks).filter(({ id }) => !targets.includes(id))),
      );
      const allowed = aligned
        .map((blocks) => locationsIn(file, blocks))
        .filter((gone) => !gone.some((each) => each.protected));
      const capacity = reclaimableCapacity(network);
      expect(capacity.reclaimable).toBe(Math.max(...allowed.map(sizeOf)));
      expect(capacity.reclaimable + capacity.protected + capacity.stranded).toBe(capacity.resident);
    }),
  );
});
