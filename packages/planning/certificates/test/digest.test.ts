import { createHash } from 'node:crypto';
import { createNetwork, toNetworkFile } from '@servicecut/network';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { arbitraryNetwork } from '../../../../tooling/testing/arbitrary-networks.js';
import { withOddIds } from '../../../../tooling/testing/json-styles.js';
import { seededIntegers } from '../../../../tooling/testing/random.js';
import { tiered } from '../../../../tooling/testing/shapes.js';
import { networkDigest } from '../src/index.js';

/** "The canonical form" in docs/reference/certificates.md, word for word. */
function slowDigest(network) {
  const { origin, locations, links, demands, blocks = [] } = toNetworkFile(network);
  const count = (value) => (value < 128 ? [value] : [128 + (value % 128), ...count(Math.floor(value / 128))]);
  const text = (id) => [...count(id.length), ...id.split('').flatMap((unit) => count(unit.charCodeAt(0)))];
  const amount = (value = 1) => [...new Uint8Array(Float64Array.of(value).buffer)];
  const byId = (entries) => entries.toSorted((a, b) => (a.id < b.id ? -1 : 1));
  const nodes = byId([...locations, ...[origin].flat().map((id) => ({ id, isOrigin: true }))]);
  const place = new Map(nodes.map(({ id }, at) => [id, at + 1]));
  const set = (ids) => [...[...new Set(ids.map((id) => place.get(id)))].sort((a, b) => a - b).flatMap(count), 0];
  const parts = [text('servicecut network 1'), count(nodes.length)];
  for (const { id, isOrigin, block = id, size, resident = true, protected: guarded = false } of nodes) {
    parts.push(text(id), count(isOrigin ? 4 : resident + 2 * guarded));
    if (!isOrigin) parts.push(text(block), amount(size), amount(blocks.find((each) => each.id === block)?.cost));
    parts.push(set(links.filter(([from]) => from === id).map(([, to]) => to)));
  }
  parts.push(count(demands.length));
  for (const { id, protected: guarded = false, need = 1, weight, servedBy } of byId(demands))
    parts.push(text(id), count(Number(guarded)), count(need), amount(weight), set(servedBy));
  return createHash('sha256').update(Uint8Array.from(parts.flat())).digest('hex');
}

test('the digest is that of the canonical form, whatever the ids', () => {
  fc.assert(
    fc.property(arbitraryNetwork({ locations: 120 }), fc.integer(), (file, seed) => {
      file.blocks = [{ id: file.locations[0].block, cost: 0.5 }];
      const network = createNetwork(withOddIds(file, seededIntegers(seed)));
      expect(networkDigest(network)).toBe(slowDigest(network));
    }),
    { numRuns: 150 },
  );
});

test("a long form has the same digest with the platform's SHA-256 and without", () => {
  const network = createNetwork(tiered(2500));
  const expected = slowDigest(network);
  const builtIn = vi.spyOn(process, 'getBuiltinModule');
  expect(networkDigest(network)).toBe(expected);
  expect(builtIn).toHaveBeenCalledWith('node:crypto');
  builtIn.mockReturnValue(undefined);
  expect(networkDigest(network)).toBe(expected);
  builtIn.mockRestore();
});
