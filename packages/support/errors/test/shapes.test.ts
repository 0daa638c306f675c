import { expect, test } from 'vitest';
import { checkShape, oneOf } from '../src/internal.js';

const CHART = { kind: oneOf('line', 'bar'), 'log?': 'flag', series: [{ points: ['numeric'] }] };
const chart = (changes) => ({ kind: 'line', series: [{ points: Float64Array.of(1, 2) }], ...changes });

test.each([{}, { log: null }, { log: 1 }, { log: 'true' }, { series: [] }, { series: [{ points: ['1.5'] }] }])(
  'a value with %j fits',
  (changes) => {
    expect(() => checkShape('chart', chart(changes), CHART)).not.toThrow();
  },
);

test.each([
  [{ kind: 'pie' }, 'chart.kind: expected one of line, bar, found "pie".'],
  [{ log: 'false' }, 'chart.log: expected true or false, found "false".'],
  [{ series: null }, 'chart.series: expected a list, found null.'],
  [{ series: [[]] }, 'chart.series[0]: expected an object, found a list.'],
  [{ series: [{ points: [1, ' '] }] }, 'chart.series[0].points[1]: expected a number, found " ".'],
])('a value with %j is refused at the part that does not fit', (changes, message) => {
  expect(() => checkShape('chart', chart(changes), CHART)).toThrow(
    expect.objectContaining({ code: 'bad-argument', message }),
  );
});

test('an option is called by its own name', () => {
  expect(() => checkShape('options', { stop: {} }, { 'stop?': 'signal' })).toThrow(/^stop: expected an AbortSignal/);
});
