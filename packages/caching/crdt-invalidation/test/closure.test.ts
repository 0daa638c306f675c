import { forwardClosure } from '@servicecut/crdt-invalidation';
import { createNetwork } from '@servicecut/network';
import fc from 'fast-check';
import { expect, test } from 'vitest';

const ids = ['a', 'b', 'c', 'd', 'e', 'f', 'g'];

test('the closure is the fixed point of F, whatever is resident', () => {
  const node = fc.constantFrom('origin', ...ids);
  const link = fc.tuple(node, fc.constantFrom(...ids)).filter(([from, to]) => from !== to);
  fc.assert(
    fc.property(
      fc.uniqueArray(link, { selector: String }),
      fc.array(node, { maxLength: 3 }),
      fc.subarray(ids),
      (links, seeds, absent) => {
        const locations = ids.map((id) => ({ id, resident: !absent.includes(id) }));
        const reached = new Set(seeds);
        for (const _ of ids) for (const [from, to] of links) if (reached.has(from)) reached.add(to);
        const closure = forwardClosure(createNetwork({ origin: 'origin', locations, links }), seeds);
        expect(closure).toEqual([...ids, 'origin'].filter((id) => reached.has(id)));
      },
    ),
  );
});

test('unknown seeds are refused', () => {
  const network = createNetwork({ origin: 'origin', locations: [{ id: 'edge' }] });
  expect(() => forwardClosure(network, ['edgy'])).toThrow(/unknown location or origin "edgy".*"edge"/);
  expect(() => forwardClosure(network, 'edge')).toThrow(/expected a list/);
});

test('what is not a network is refused', () => {
  for (const network of [undefined, { origin: 'db', locations: [], links: [] }])
    expect(() => forwardClosure(network, [])).toThrow(expect.objectContaining({ code: 'bad-argument' }));
});
