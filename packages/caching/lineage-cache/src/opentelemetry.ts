// Metrics and spans for either cache. Keys may be private, so they are left out unless asked for.
import {
  type Attributes,
  type BatchObservableCallback,
  type MeterProvider,
  metrics,
  SpanStatusCode,
  type TracerProvider,
  trace,
} from '@opentelemetry/api';
import { badArgument } from '@servicecut/errors';
import { checkShape } from '@servicecut/errors/internal';
import { type LoaderWrapper, loaderWrappers } from './diagnostics.js';
import type { CacheStats } from './options.js';
import type { TieredStats } from './tiered/options.js';

/** Options of {@link instrument}. */
export interface InstrumentOptions {
  /** Tells caches apart, as the attribute `cache.name`. Defaults to `default`. */
  readonly name?: string;
  /** Puts each load's key on its span, as `cache.key`. */
  readonly recordKeys?: boolean;
  /** Defaults to the global one, which must be set by then. */
  readonly meterProvider?: MeterProvider;
  readonly tracerProvider?: TracerProvider;
}

const SCOPE = '@servicecut/lineage-cache';
const COUNTS = {
  hits: 'hits',
  misses: 'misses',
  staleHits: 'stale_hits',
  loads: 'loads',
  sharedLoads: 'shared_loads',
  discardedLoads: 'discarded_loads',
  promotions: 'promotions',
  storeErrors: 'store_errors',
} as const;
const SECONDS = [0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];

/**
 * Reports a cache's counts as metrics, and runs each of its loaders in a span. Returns the function that stops that.
 *
 * @example
 * ```js
 * import { LineageCache } from '@servicecut/lineage-cache';
 * import { instrument } from '@servicecut/lineage-cache/opentelemetry';
 *
 * const cache = new LineageCache({ max: 100 });
 * const stop = instrument(cache, { name: 'users' });
 * console.log(await cache.fetch('user:1', () => 'Ada')); // => Ada
 * stop();
 * ```
 */
export function instrument(
  cache: { readonly stats: CacheStats } & ({ readonly size: number } | { readonly fastSize: number }),
  options: InstrumentOptions = {},
): () => void {
  if (typeof cache?.stats?.hits !== 'number') throw badArgument('cache', 'a LineageCache or a TieredCache', cache);
  checkShape('options', options, { 'name?': 'text', 'recordKeys?': 'flag' });
  const { name = 'default', recordKeys = false, meterProvider = metrics, tracerProvider = trace } = options;
  checkShape('meterProvider', meterProvider, { getMeter: 'function' });
  checkShape('tracerProvider', tracerProvider, { getTracer: 'function' });
  const [meter, tracer] = [meterProvider.getMeter(SCOPE), tracerProvider.getTracer(SCOPE)];
  const named: Attributes = { 'cache.name': name };

  const counters = Object.entries(COUNTS)
    .filter(([field]) => field in cache.stats)
    .map(([field, suffix]) => [field, meter.createObservableCounter(`servicecut.cache.${suffix}`)] as const);
  const removals = meter.createObservableCounter('servicecut.cache.removals');
  const entries = meter.createObservableGauge('servicecut.cache.entries');
  const instruments = [...counters.map(([, counter]) => counter), removals, entries];
  const observe: BatchObservableCallback = (result) => {
    const stats = cache.stats as TieredStats;
    for (const [field, counter] of counters) result.observe(counter, stats[field as keyof typeof COUNTS], named);
    for (const [reason, count] of Object.entries(stats.removals)) result.observe(removals, count, { ...named, reason });
    result.observe(entries, 'size' in cache ? cache.size : cache.fastSize, named);
  };
  meter.addBatchObservableCallback(observe, instruments);

  const duration = meter.createHistogram('servicecut.cache.load.duration', {
    unit: 's',
    advice: { explicitBucketBoundaries: SECONDS },
  });
  const wrap: LoaderWrapper = (key, run) =>
    tracer.startActiveSpan(
      'cache load',
      { attributes: recordKeys ? { ...named, 'cache.key': key } : named },
      async (span) => {
        const began = performance.now();
        let attributes = named;
        try {
          return await run();
        } catch (error) {
          attributes = { ...named, 'error.type': error instanceof Error ? error.name : '_OTHER' };
          span.setAttributes(attributes).setStatus({ code: SpanStatusCode.ERROR });
          throw error;
        } finally {
          duration.record((performance.now() - began) / 1000, attributes);
          span.end();
        }
      },
    );
  loaderWrappers.set(cache, wrap);

  return (): void => {
    meter.removeBatchObservableCallback(observe, instruments);
    if (loaderWrappers.get(cache) === wrap) loaderWrappers.delete(cache);
  };
}
