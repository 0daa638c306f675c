import { POLICY_NAMES } from '@servicecut/policies';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { LineageCache } from '../src/index.js';
import { Lineage } from '../src/lineage.js';

test('a key is let go once nothing needs it, under any policy', () => {
  const steps = fc.array(fc.tuple(fc.nat(30), fc.option(fc.nat(30)), fc.nat(5)), { minLength: 50, maxLength: 300 });
  fc.assert(
    fc.property(settings, steps, (options, schedule) => {
      const lineage = new Lineage(undefined, options);
      const { graph, policy } = lineage.entries;
      for (const [own, parent, action] of schedule) {
        if (action === 0) lineage.invalidate(`${own}`, 'delete');
        else lineage.set(`${own}`, 1, 1, { parents: parent !== null && parent < own ? [`${parent}`] : [] });
      }
      lineage.remover.flush();
      const isNeeded = (slot) =>
        policy.remembers?.(slot) || graph.closureOf(slot).slots.some((each) => lineage.entries.values[each]);
      expect(graph.keys.filter((each, slot) => each !== undefined && !isNeeded(slot))).toEqual([]);
    }),
  );
});

test.each(POLICY_NAMES.filter((name) => name !== 'belady'))(
  'under %s, max bounds the keys that are remembered, however large maxSize is',
  (policy) => {
    for (const maxSize of [300, 1e9, Infinity]) {
      const lineage = new Lineage(undefined, { max: 20, maxSize, policy });
      for (let at = 0; at < 5000; at++) lineage.set(`${at % 3 ? at : at % 40}`, 1, at % 7 ? 1 : 100);
      expect(lineage.entries.count).toBeGreaterThan(0);
      expect(lineage.entries.graph.keys.length).toBeLessThan(500);
    }
  },
);

/** The rules with no cleverness. It is told which entries the real cache evicted, and checks that it was allowed to. */
class NaiveCache {
  /** By key: a value, parents, a deadline, a pin and a load, any of which may be missing. */
  nodes = new Map();

  node(key) {
    return this.nodes.get(key) ?? this.nodes.set(key, { parents: [], expires: Infinity }).get(key);
  }

  below(key) {
    const found = new Set([key]);
    for (const each of found)
      for (const [child, { parents }] of this.nodes) if (parents.includes(each)) found.add(child);
    return [...found];
  }

  invalidate(key) {
    for (const each of this.below(key)) this.nodes.delete(each);
  }

  evict(key) {
    for (const each of this.below(key)) Object.assign(this.node(each), { value: undefined, wasEvicted: true });
  }

  /** What nothing needs any more is forgotten, lineage and all. */
  tidy(now) {
    for (const [key, { expires }] of [...this.nodes]) if (expires <= now) this.invalidate(key);
    for (const key of [...this.nodes.keys()]) {
      if (!this.below(key).some((each) => this.nodes.get(each)?.value !== undefined || this.nodes.get(each)?.load))
        this.nodes.delete(key);
    }
  }
}

const KEYS = [...'abcdefg'];
const key = fc.constantFrom(...KEYS);
const entry = {
  key,
  parents: fc.subarray(KEYS, { maxLength: 2 }),
  ttl: fc.constantFrom(undefined, undefined, undefined, 3),
};
const step = fc.oneof(
  { weight: 5, arbitrary: fc.record({ action: fc.constantFrom('set', 'set', 'fetch'), ...entry }) },
  {
    weight: 4,
    arbitrary: fc.record({
      action: fc.constantFrom('delete', 'get', 'pin', 'unpin', 'tick', 'resolve', 'resolve', 'resolve', 'fail'),
      key,
    }),
  },
);
const settings = fc.record({
  max: fc.constantFrom(1, 3, 4, 100),
  policy: fc.constantFrom(undefined, 'lru', 'arc', 's3-fifo', 'w-tinylfu'),
  cascade: fc.constantFrom({}, { mode: 'staged' }),
  onRemove: fc.constantFrom(undefined, () => {}),
});

test('with loads interleaved, the cache holds just what a naive one does', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  await fc.assert(
    fc.asyncProperty(settings, fc.array(step, { minLength: 30, maxLength: 80 }), async (options, steps) => {
      let now = 0;
      const cache = new LineageCache({ ...options, now: () => now });
      const model = new NaiveCache();
      const pending = [];
      const store = (name, value, ttl) => {
        Object.assign(model.node(name), {
          value,
          load: undefined,
          wasEvicted: false,
          expires: Math.min(model.node(name).expires, now + (ttl ?? Infinity)),
        });
        model.tidy(now);
        // Which entries make room is the policy's choice; that they may, and how many, is not.
        const gone = [...model.nodes.keys()].filter((each) => model.node(each).value !== undefined && !cache.has(each));
        const count = [...model.nodes.values()].filter((node) => node.value !== undefined).length;
        expect(gone.length > 0).toBe(count > options.max);
        for (const each of gone.filter((other) => other !== name)) {
          expect(model.below(each).some((other) => model.node(other).isPinned)).toBe(false);
          if (!options.policy) expect(model.below(each)).toEqual([each]);
          model.evict(each);
        }
        if (gone.includes(name))
          Object.assign(model.node(name), { value: undefined, wasEvicted: true, isPinned: false });
      };

      for (const [value, { action, key: name, parents = [], ttl }] of steps.entries()) {
        const node = model.node(name);
        const isCycle = parents.some((parent) => model.below(name).includes(parent));
        if (action === 'set' && isCycle) expect(() => cache.set(name, value, { parents })).toThrow(/cycle/);
        else if (action === 'set') {
          cache.set(name, value, { parents, ttl });
          if (node.value !== undefined || node.load || node.wasEvicted || node.parents.length > 0)
            model.invalidate(name);
          Object.assign(model.node(name), { parents, isPinned: node.isPinned });
          store(name, value, ttl);
        } else if (action === 'fetch' && !isCycle && !node.load && node.value === undefined) {
          const load = { name, value, ttl };
          const loader = () => new Promise((resolve, reject) => Object.assign(load, { resolve, reject }));
          load.result = cache.fetch(name, loader, { parents, ttl }).catch(() => 'failed');
          Object.assign(node, { load, parents: [...node.parents, ...parents] });
          pending.push(load);
        } else if ((action === 'resolve' || action === 'fail') && pending.length > 0) {
          const [load] = pending.splice(KEYS.indexOf(name) % pending.length, 1);
          if (action === 'resolve') load.resolve(load.value);
          else load.reject(new Error('no'));
          expect(await load.result).toBe(action === 'resolve' ? load.value : 'failed');
          if (model.node(load.name).load === load && action === 'resolve') store(load.name, load.value, load.ttl);
          else if (model.node(load.name).load === load) model.node(load.name).load = undefined;
        } else if (action === 'delete') {
          expect(cache.impactOf(name).sort()).toEqual(
            model
              .below(name)
              .slice(1)
              .filter((each) => model.node(each).value !== undefined)
              .sort(),
          );
          expect(cache.delete(name)).toBe(node.value !== undefined);
          model.invalidate(name);
        } else if (action === 'pin' || action === 'unpin') node.isPinned = cache[action](name) && action === 'pin';
        else if (action === 'get') cache.get(name);
        else if (action === 'tick') now++;

        model.tidy(now);
        expect(KEYS.map((each) => cache.peek(each))).toEqual(KEYS.map((each) => model.nodes.get(each)?.value));
        expect(cache.size).toBe([...cache.keys()].length);
        if (value % 7 === 0) vi.runAllTimers();
      }
    }),
    { numRuns: 1500 },
  );
  vi.useRealTimers();
}, 600_000);
