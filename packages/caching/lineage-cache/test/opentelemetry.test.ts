import { SpanStatusCode } from '@opentelemetry/api';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { expect, test } from 'vitest';
import { instrument } from '../src/opentelemetry.js';
import { BOTH, settle } from './helpers.js';

class OnDemand extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}

const exporter = new InMemorySpanExporter();
const tracerProvider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
tracerProvider.register();

test.each(BOTH)('%s gives its counts as metrics, and its loads as nested spans', async (_, cacheWith) => {
  exporter.reset();
  const [cache, reader] = [cacheWith(), new OnDemand()];
  const stop = instrument(cache, { name: 'pages', meterProvider: new MeterProvider({ readers: [reader] }) });
  const user = cache.memoize(() => settle().then(() => 'Ada'), { key: () => 'secret user' });
  const page = cache.memoize(user, { key: () => 'secret page' });
  await tracerProvider.getTracer('app').startActiveSpan('request', (span) => page().finally(() => span.end()));
  await page();
  await cache.fetch('bad', () => Promise.reject(new TypeError('secret'))).catch(() => {});
  await cache.delete('secret page');

  const [inner, outer, request, failed] = exporter.getFinishedSpans();
  expect([inner, outer].map((span) => span.parentSpanContext.spanId)).toEqual(
    [outer, request].map((span) => span.spanContext().spanId),
  );
  expect([outer.name, outer.attributes]).toEqual(['cache load', { 'cache.name': 'pages' }]);
  expect([failed.status, failed.attributes['error.type']]).toEqual([{ code: SpanStatusCode.ERROR }, 'TypeError']);

  const { metrics } = (await reader.collect()).resourceMetrics.scopeMetrics[0];
  const total = ({ dataPoints }) => dataPoints.reduce((sum, { value }) => sum + (value.count ?? value), 0);
  const totals = Object.fromEntries(
    metrics.map((metric) => [metric.descriptor.name.replace('servicecut.cache.', ''), total(metric)]),
  );
  expect(totals).toMatchObject({ hits: 1, misses: 3, loads: 3, removals: 1, entries: 1, 'load.duration': 3 });
  expect(JSON.stringify(metrics)).not.toContain('secret');

  stop();
  await page();
  expect(exporter.getFinishedSpans()).toHaveLength(4);
});
