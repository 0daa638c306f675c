import { quote, ServicecutError } from '@servicecut/errors';
import { POLICY_NAMES, type PolicyFactory } from '@servicecut/policies';
import { beladyCache } from './belady-cache.js';
import { ImpactCache } from './impact/impact-cache.js';
import { arcCache, ServingCache, touchingCache } from './ordinary-caches.js';
import type { CacheSettings, PrefixCache } from './prefix-cache.js';

const KNOWN = new Map<string, (settings: CacheSettings, future: () => Int32Array) => PrefixCache>([
  ['impact', (settings) => new ImpactCache(settings)],
  ['lru-tail-first', (settings) => touchingCache('lru', settings, true)],
  ['arc-tail-first', (settings) => arcCache(settings, true)],
  ['lru', (settings) => touchingCache('lru', settings)],
  ['arc', (settings) => arcCache(settings, false)],
  ['belady', (settings, future) => beladyCache(settings, future())],
]);

export function cacheFor(
  policy: string | PolicyFactory,
  settings: CacheSettings,
  future: () => Int32Array,
): PrefixCache {
  const name = typeof policy === 'string' ? policy.trim().toLowerCase() : undefined;
  const known = name === undefined ? undefined : KNOWN.get(name);
  if (known) return known(settings, future);
  if (name !== undefined && !POLICY_NAMES.includes(name.split(':')[0])) {
    throw new ServicecutError('bad-argument', `unknown policy ${quote(policy)}`, {
      fix: `Use ${[...new Set([...KNOWN.keys(), ...POLICY_NAMES])].join(', ')}`,
    });
  }
  return settings.serving ? new ServingCache(policy, settings) : touchingCache(policy, settings);
}
